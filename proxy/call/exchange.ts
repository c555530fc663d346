import { outputCap } from '../../policy/plan/params.ts';
import type { Step } from '../../policy/plan/types.ts';
import { PROVIDER_TYPES } from '../../policy/provider-types.ts';
import type { FinishReason } from '../dialects/answer.ts';
import type { CallRequest, Target } from '../dialects/dialect.ts';
import { PROVIDER_DIALECTS } from '../dialects/translation.ts';
import { asText } from '../json/values.ts';
import { classifyResponse, transportFailure } from '../providers/classify.ts';
import { type ProviderResponse, readBody } from '../providers/client.ts';
import { Failure } from '../providers/failure.ts';
import type { Attempt } from './attempt.ts';
import type { Call } from './call.ts';
import type { Gateway } from './gateway.ts';
import { Relay } from './relay.ts';
import type { Route } from './route.ts';

/** In the caller's dialect. A stream's `rest` throws a `Failure` when it breaks off. */
export type Answer = { readonly body: string | Buffer } | { readonly opening: string; readonly rest: Relay };

const MAX_ANSWER_BYTES = 64 * 1024 * 1024;
const MAX_ERROR_BYTES = 1024 * 1024;

const utf8 = new TextDecoder();

/** Makes one provider call. An empty answer counts as a failure only when another model could do better. */
export async function exchange(
  { client }: Gateway,
  call: Call,
  { alias, request, translations }: Route,
  attempt: Attempt,
  refuseEmpty: boolean,
): Promise<Answer | Failure> {
  const { step, credentialId, signal, progress } = attempt;
  const dialect = PROVIDER_DIALECTS[step.dialect];
  const body = translations.bodyFor(step.dialect, targetOf(step, request));
  const key = credentialId && call.policy.credentials.get(credentialId);
  const native = step.dialect === request.dialect;
  const identity = { id: call.id, model: step.model, createdMs: call.receivedAt };

  function conclude(finish: FinishReason): void {
    if (refuseEmpty && finish === 'stop' && !progress.hasContent) throw new Failure('invalidOutput', 'empty_answer');
    attempt.succeed(finish);
  }

  try {
    const response = await client.send({ provider: step.provider, dialect, key, body, signal });
    await checkStatus(response, attempt);

    if (request.stream && !asText(response.headers['content-type']).includes('json')) {
      const writer = native ? request.forwardStream() : request.writeStream(identity);
      const rest = new Relay({
        attempt,
        response,
        reader: dialect.readStream(),
        writer,
        conclude,
        idleMs: alias.timeouts.idleMs,
      });
      return { opening: await rest.open(), rest };
    }

    const bytes = await readBody(response, MAX_ANSWER_BYTES);
    const { events, finish } = dialect.readAnswer(utf8.decode(bytes));
    progress.observe(events);
    if (request.stream) throw new Failure('providerError', 'not_a_stream');
    conclude(finish);
    return { body: native ? bytes : request.writeAnswer(identity, events, { finish, usage: attempt.usage }) };
  } catch (cause) {
    return attempt.fail(cause instanceof Failure ? cause : transportFailure(cause));
  }
}

function targetOf(step: Step, request: CallRequest): Target {
  const { max_tokens: _, ...defaults } = step.params.defaults ?? {};
  return {
    model: step.model,
    stream: request.stream,
    outputCap: outputCap(step, request.outputCap),
    capField: PROVIDER_TYPES[step.provider.type].capField,
    modelMaxOutput: step.facts?.maxOutputTokens,
    defaults,
  };
}

async function checkStatus(response: ProviderResponse, attempt: Attempt): Promise<void> {
  const { statusCode, headers } = response;
  attempt.status = statusCode;
  attempt.providerRequestId = asText(headers['x-request-id'] ?? headers['request-id']).slice(0, 128) || undefined;
  if (statusCode >= 200 && statusCode < 300) return;
  // The status is enough to go on when the body cannot be read.
  const text = await readBody(response, MAX_ERROR_BYTES).then(String, () => '');
  throw classifyResponse(statusCode, headers, text, Date.now());
}
