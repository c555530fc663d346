export interface Unsigned {
  readonly url: URL;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Buffer;
}

/** Returns the headers that prove who sends a request. It keeps its own token fresh. */
export type Signer = (request: Unsigned) => Promise<Readonly<Record<string, string>>>;
