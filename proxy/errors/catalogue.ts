export interface ErrorKind {
  readonly status: number;
  /** Whether the same call could succeed later with nobody changing anything. */
  readonly retriable: boolean;
  /** Fit to show to an end user. */
  readonly humanHint: string;
  /** Fit to hand to an agent that made the call. */
  readonly modelAction: string;
}

const permanent = (status: number, humanHint: string, modelAction: string): ErrorKind => ({
  status,
  retriable: false,
  humanHint,
  modelAction,
});
const passing = (...kind: Parameters<typeof permanent>): ErrorKind => ({ ...permanent(...kind), retriable: true });

const TELL_OPERATOR = 'Do not retry. Report this to whoever runs the gateway.';
const WAIT = 'Wait, then send the same request again.';

/** Every error that a caller can get. The codes are public names. */
export const CATALOGUE = {
  INVALID_REQUEST: permanent(400, 'The request was not valid.', 'Correct the request as the message says.'),
  CONTENT_BLOCKED: permanent(400, "The provider's content filter refused the request.", 'Do not retry or rephrase.'),
  GUARDRAIL_BLOCKED: permanent(400, 'That is not allowed here.', 'Do not retry or rephrase.'),
  context_length_exceeded: permanent(400, 'The conversation is too long.', 'Shorten the messages and try again.'),
  UNAUTHENTICATED: permanent(401, 'The key is missing, wrong or expired.', TELL_OPERATOR),
  BUDGET_EXCEEDED: permanent(
    402,
    'The budget for this period is spent.',
    'Ask for less output, or wait until the budget resets.',
  ),
  FORBIDDEN: permanent(403, 'This key is not allowed to do that.', TELL_OPERATOR),
  MODEL_NOT_FOUND: permanent(404, 'There is no such model.', 'Choose a model from GET /v1/models.'),
  NOT_FOUND: permanent(404, 'There is nothing at that address.', 'Check the method and the path.'),
  CONFLICT: passing(409, 'The same request is already being served.', WAIT),
  REQUEST_TOO_LARGE: permanent(413, 'The request is too large.', 'Send less in one request.'),
  NO_ROUTE_AVAILABLE: permanent(422, 'Policy allows no model for this request.', TELL_OPERATOR),
  IDEMPOTENCY_KEY_REUSED: permanent(422, 'The request was not valid.', 'Use a new idempotency-key for a new request.'),
  TOOL_CALL_REJECTED: permanent(
    422,
    'The assistant tried something that is not allowed.',
    'Do not make that tool call.',
  ),
  TOOL_LOOP_EXCEEDED: permanent(
    422,
    'The assistant was going round in circles, and was stopped.',
    'Stop calling tools, and ask the user how to go on.',
  ),
  RATE_LIMIT_EXCEEDED: passing(429, 'Too many requests. Try again shortly.', WAIT),
  PROVIDER_RATE_LIMITED: passing(429, 'The service is busy. Try again shortly.', WAIT),
  INTERNAL_ERROR: permanent(500, 'Something went wrong in the gateway.', TELL_OPERATOR),
  PROVIDER_AUTH_FAILED: permanent(502, "The provider rejected the gateway's key.", TELL_OPERATOR),
  PROVIDER_QUOTA_EXHAUSTED: permanent(502, 'The account with the provider is out of credit.', TELL_OPERATOR),
  STREAM_INTERRUPTED: passing(502, 'The answer was cut short.', 'Discard the partial answer and ask again.'),
  UPSTREAM_UNCLASSIFIED: permanent(502, 'The provider answered in an unexpected way.', TELL_OPERATOR),
  MODEL_UNAVAILABLE_TRY_LATER: passing(503, 'The model is unavailable. Try again shortly.', WAIT),
  GUARDRAIL_UNAVAILABLE: passing(503, 'The request could not be checked. Try again shortly.', WAIT),
  OVERLOADED: passing(503, 'The gateway cannot take the request now. Try again shortly.', WAIT),
  STORE_UNAVAILABLE: passing(503, 'The gateway cannot take the request now. Try again shortly.', WAIT),
  DEADLINE_EXCEEDED: passing(504, 'The answer took too long.', 'Allow more time, or ask for less.'),
} satisfies Record<string, ErrorKind>;

export type ErrorCode = keyof typeof CATALOGUE;
