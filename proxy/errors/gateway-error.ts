import { CATALOGUE, type ErrorCode, type ErrorKind } from './catalogue.ts';

interface Details {
  /** The field or header at fault. */
  readonly param?: string;
  readonly retryAfterMs?: number;
  readonly fields?: Readonly<Record<string, unknown>>;
  /** Policy's own code and hint, which are shown in place of the catalogue's. */
  readonly refusal?: { readonly code?: string; readonly humanHint?: string } | undefined;
}

/** An error for the caller. All of it is shown, so it holds no secret, prompt or internal address. */
export class GatewayError extends Error {
  readonly code: ErrorCode;
  readonly kind: ErrorKind;
  readonly details: Details;

  constructor(code: ErrorCode, message: string, details: Details = {}) {
    super(message);
    this.code = code;
    this.kind = CATALOGUE[code];
    this.details = details;
  }

  get shownCode(): string {
    return this.details.refusal?.code ?? this.code;
  }
}

const MAX_ECHO = 200;

/** Shortens a caller's own text for an error that repeats it. */
export const clip = (text: string): string => (text.length > MAX_ECHO ? `${text.slice(0, MAX_ECHO)}…` : text);

export const invalidField = (field: string, why: string): GatewayError =>
  new GatewayError('INVALID_REQUEST', `${clip(field)} ${why}.`, { param: clip(field) });
