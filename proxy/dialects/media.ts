import { CannotExpress, type MediaPart } from './prompt.ts';

/** Reads a link or a data URL. The gateway never fetches a link itself. */
export function mediaSource(url: string, field: string): MediaPart['source'] {
  if (/^https?:\/\//i.test(url)) return { url };
  const [prefix, mediaType] = /^data:([\w.+-]{1,64}\/[\w.+-]{1,128})(?:;[^;,]{1,256}){0,4};base64,/i.exec(url) ?? [];
  if (!prefix || !mediaType) throw new CannotExpress(field, 'must be an http link or a base64 data URL');
  return { mediaType: mediaType.toLowerCase().replace('image/jpg', 'image/jpeg'), base64: url.slice(prefix.length) };
}
