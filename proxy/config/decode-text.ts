/** Text as editors and shells save it: UTF-8, or UTF-16 in either byte order, with or without a mark. */
export function decodeText(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0))
    return new TextDecoder('utf-16be').decode(bytes);
  // A legacy code page's accents become U+FFFD. That is harmless in a comment, and every field refuses it.
  return new TextDecoder().decode(bytes);
}
