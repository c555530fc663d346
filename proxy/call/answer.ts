/** In the caller's dialect. */
export type Answer = { readonly body: string | Buffer } | { readonly opening: string; readonly rest?: Rest };

export interface Rest {
  /** Gives nothing at the end of the stream, and throws when it breaks off. */
  next(): Promise<string | undefined>;
}

/** The same answer, and its text once all of that has been read. The text is cut soon after `limit` characters. */
export function recorded(answer: Answer, limit: number): { answer: Answer; text(): string | undefined } {
  if ('body' in answer) return { answer, text: () => answer.body.toString() };
  const { opening, rest } = answer;
  let text = opening;
  let whole = !rest;
  async function next(): Promise<string | undefined> {
    const more = await rest?.next();
    if (more === undefined) whole = true;
    else if (text.length <= limit) text += more;
    return more;
  }
  return { answer: rest ? { opening, rest: { next } } : answer, text: () => (whole ? text : undefined) };
}
