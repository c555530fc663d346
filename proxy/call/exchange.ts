import type { IncomingHttpHeaders } from 'node:http';
import type { Ending, FinishReason } from '../dialects/answer.ts';
import type { Binding } from '../dialects/dialect.ts';
import { asText } from '../json/values.ts';
import type { OutputCheck } from '../output/check.ts';
import { Transcript } from '../output/transcript.ts';
import { classifyResponse, transportFailure } from '../providers/classify.ts';
import { Failure } from '../providers/failure.ts';
import type { ProviderResponse } from '../providers/response.ts';
import type { Answer } from './answer.ts';
import type { Attempt } from './attempt.ts';
import type { Call } from './call.ts';
import type { Gateway } from './gateway.ts';
import { remember } from './recall.ts';
import { Relay } from './relay.ts';
import type { Route } from './route.ts';

export interface Exchange {
  readonly call: Call;
  readonly route: Route;
  readonly attempt: Attempt;
  readonly binding: Binding;
  readonly check: OutputCheck;
  readonly onHeaders: (headers: IncomingHttpHeaders) => void;
}

const MAX_ANSWER_BYTES = 256 * 1024 * 1024;
const MAX_ERROR_BYTES = 1024 * 1024;
const ERROR_BODY_TIMEOUT_MS = 1000;
const CONCURRENT_PARTS = 8;
const REQUEST_ID_HEADERS = ['x-request-id', 'request-id', 'x-amzn-requestid', 'apim-request-id'];

/** Makes one attempt. */
export async function exchange(gateway: Gateway, parts: Exchange): Promise<Answer | Failure> {
  const { call, route, attempt, binding, check } = parts;
  const { stream } = route.request;
  const { alias } = route.terms;
  if (check.readsContent || route.terms.tenant.logContent) attempt.progress.transcript = new Transcript();

  /** Accepts the model's finish, and returns the last of the answer. */
  function conclude<Last>(finish: FinishReason, write: (ending: Ending) => Last): Last {
    check.judge(attempt, finish);
    const last = write({ finish, usage: attempt.progress.usage(route.request.inputTokens) });
    attempt.succeed(finish);
    remember(gateway, call, attempt);
    return last;
  }

  try {
    const [first = Buffer.alloc(0), ...others] = binding.bodies;
    const codec = stream ? await binding.openStream?.() : undefined;
    const response = await send(gateway, parts, first);
    if (codec && !asText(response.headers['content-type']).includes('json')) {
      const rest = new Relay({ attempt, response, ...codec, conclude, idleMs: alias.timeouts.idleMs });
      return alias.buffered || route.terms.buffered || check.readsContent
        ? { opening: await rest.readAll() }
        : { opening: await rest.open(), rest };
    }

    const { events, finish, write } = binding.readWhole(
      await gather(response, others, attempt, (body) => send(gateway, parts, body)),
    );
    attempt.progress.observe(events);
    const body = conclude(finish, write);
    return stream ? { opening: body.toString() } : { body };
  } catch (cause) {
    return attempt.fail(cause instanceof Failure ? cause : transportFailure(cause));
  }
}

/** Resolves with a response that has a good status. */
async function send(
  { client }: Gateway,
  { call, route, attempt, binding, onHeaders }: Exchange,
  body: Buffer,
): Promise<ProviderResponse> {
  const { step, credentialId } = attempt;
  const { stream } = route.request;
  const onSend = () => attempt.markSent();
  const response = await client.send({
    step,
    stream,
    headers: binding.headers,
    body,
    secrets: call.policy.credentials,
    credentialId,
    onStop: (stop) => attempt.onStop(stop),
    onSend,
  });

  const { statusCode, headers } = response;
  onHeaders(headers);
  attempt.status = statusCode;
  attempt.providerRequestId =
    asText(REQUEST_ID_HEADERS.map((name) => headers[name]).find(Boolean)).slice(0, 128) || undefined;
  if (statusCode >= 200 && statusCode < 300) return response;

  // The status is enough to go on when the body is slow or cannot be read.
  const timer = setTimeout(() => response.destroy(), ERROR_BODY_TIMEOUT_MS);
  const text = await response.readAll(MAX_ERROR_BYTES).then(String, () => '');
  clearTimeout(timer);
  throw classifyResponse(statusCode, headers, text, Date.now());
}

/** Reads the first answer, and gets those to any further parts of a batch. */
async function gather(
  first: ProviderResponse,
  others: readonly Buffer[],
  attempt: Attempt,
  ask: (body: Buffer) => Promise<ProviderResponse>,
): Promise<Buffer[]> {
  let room = MAX_ANSWER_BYTES;
  let begun = 0;
  async function read(response: ProviderResponse): Promise<Buffer> {
    begun++;
    const bytes = await response.readAll(room);
    room -= bytes.length;
    return bytes;
  }

  const queue = others.entries();
  try {
    const answers = [await read(first)];
    const work = async () => {
      for (const [index, body] of queue) answers[index + 1] = await read(await ask(body));
    };
    if (others.length > 0) await Promise.all(Array.from({ length: CONCURRENT_PARTS }, work));
    return answers;
  } catch (cause) {
    // The provider had begun to answer, so it did that much of the work.
    attempt.progress.started = true;
    attempt.progress.partDone = begun / (others.length + 1);
    throw cause;
  }
}
