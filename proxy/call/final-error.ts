import type { Dropped, DropReason } from '../../policy/plan/types.ts';
import type { FailureClass } from '../../policy/plan/walk.ts';
import { modelId } from '../../policy/snapshot.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import { asText, parseObject } from '../json/values.ts';
import type { Attempt } from './attempt.ts';
import type { Call } from './call.ts';
import type { Route } from './route.ts';

const RETRY_AFTER_MS = 1000;
const MAX_NAMED = 8;
const SHORTEST_SECRET = 8;

const nameOf = (dropped: Dropped) => ('alias' in dropped ? `alias ${dropped.alias}` : modelId(dropped));

/** For a plan in which no step may open the call. It leads with the objection that came nearest to passing. */
export function noRouteError({ terms: { alias }, plan: { dropped } }: Route): GatewayError {
  const first = (reason: DropReason) => dropped.find((entry) => entry.reason === reason);
  const reasons = dropped.slice(0, MAX_NAMED).map((entry) => `${nameOf(entry)}: ${entry.detail}`);
  const message = `No model of "${alias.name}" can take this call. ${reasons.join('; ') || 'It has no candidates'}.`;
  const fields = { dropped };

  if ((['suspended', 'retired', 'noCredential', 'costCeiling', 'noPrice'] as const).some(first))
    return new GatewayError('NO_ROUTE_AVAILABLE', message, { fields });
  if (first('contextWindow'))
    return new GatewayError('context_length_exceeded', message, { param: 'messages', fields });
  const param = first('inexpressible')?.field;
  return new GatewayError(param ? 'INVALID_REQUEST' : 'NO_ROUTE_AVAILABLE', message, { param, fields });
}

const PASSING: readonly (FailureClass | undefined)[] = ['providerError', 'timeout', 'rateLimit', 'invalidOutput'];

/** For a call whose attempts have all failed. */
export function exhaustedError(call: Call): GatewayError {
  const fields = { attempts: call.attempts.map(outcomeOf) };
  const { error: interruption } = call.interruption ?? {};
  if (interruption) return new GatewayError(interruption.code, interruption.message, { fields });

  if (call.attempts.length === 0) return skippedError(call);

  const last = call.decisive;
  const lastClass = last?.failure?.class;
  const relayed = (code: GatewayError['code'], otherwise: string) =>
    new GatewayError(code, (last && explanationOf(call, last)) || otherwise, { param: last?.failure?.param, fields });
  if (lastClass === 'request')
    return relayed('INVALID_REQUEST', `The provider refused the request with status ${last?.status}.`);
  if (lastClass === 'safety') return relayed('CONTENT_BLOCKED', "The provider's content filter refused the request.");

  // Each model's last word. If any of them may recover, so may the call.
  const verdicts = [...new Map(call.attempts.map(({ step, failure }) => [step, failure])).values()];
  const summary = fields.attempts
    .slice(-MAX_NAMED)
    .map((outcome) => `${modelId(outcome)}: ${outcome.class} (${outcome.code})`)
    .join('; ');
  const broken = call.skipped.some(({ reason }) => reason === 'breakerOpen');
  if (!broken && verdicts.every((failure) => failure?.class === 'rateLimit')) {
    const retryAfterMs = Math.min(...verdicts.map((failure) => failure?.retryAfterMs ?? RETRY_AFTER_MS));
    return new GatewayError('PROVIDER_RATE_LIMITED', `Every route is rate limited. ${summary}.`, {
      retryAfterMs,
      fields,
    });
  }
  if (!broken && !verdicts.some((failure) => PASSING.includes(failure?.class))) {
    if (lastClass === 'contextLength')
      return relayed('context_length_exceeded', 'The prompt is too long for the model.');
    if (lastClass === 'providerAuth') {
      return new GatewayError('PROVIDER_AUTH_FAILED', `The provider rejected the gateway's key. ${summary}.`, {
        fields,
      });
    }
    if (lastClass === 'providerQuota') {
      return new GatewayError('PROVIDER_QUOTA_EXHAUSTED', `The provider account has no credit. ${summary}.`, {
        fields,
      });
    }
    return new GatewayError('UPSTREAM_UNCLASSIFIED', `The provider's answer was not understood. ${summary}.`, {
      fields,
    });
  }
  return unavailable(call, summary, RETRY_AFTER_MS);
}

const unavailable = ({ plan, attempts, skipped }: Call, summary: string, retryAfterMs: number) =>
  new GatewayError('MODEL_UNAVAILABLE_TRY_LATER', `No model could answer. ${summary}.`, {
    retryAfterMs,
    refusal: plan?.refusal,
    fields: { attempts: attempts.map(outcomeOf), ...(skipped.length > 0 && { dropped: skipped }) },
  });

/** For a call in which every step was passed over. */
function skippedError(call: Call): GatewayError {
  const { skipped } = call;
  const reasons = skipped.slice(0, MAX_NAMED).map((entry) => `${nameOf(entry)}: ${entry.detail}`);
  const retryAfterMs = Math.min(...skipped.map((entry) => entry.retryAfterMs ?? RETRY_AFTER_MS), 3_600_000);
  // With a breaker open, the next call may be the probe, so there is no need to wait out the cooldown.
  if (skipped.some(({ reason }) => reason === 'breakerOpen'))
    return unavailable(call, reasons.join('; '), RETRY_AFTER_MS);
  return new GatewayError('PROVIDER_RATE_LIMITED', `Every route is at its limit. ${reasons.join('; ')}.`, {
    retryAfterMs,
    fields: { dropped: skipped },
  });
}

/** For a stream that failed after its first content. */
export function interruptedError(call: Call): GatewayError {
  const attempts = call.attempts.map(outcomeOf);
  const cause =
    call.interruption?.error?.message ?? `The provider's stream broke off (${call.decisive?.failure?.code}).`;
  return new GatewayError('STREAM_INTERRUPTED', `The answer is incomplete. ${cause}`, { fields: { attempts } });
}

const outcomeOf = ({ step, status, failure }: Attempt) => ({
  provider: step.provider.name,
  model: step.model,
  status: status ?? null,
  class: failure?.class,
  code: failure?.code,
});

/** The provider's own words, less the key and the address that it may have repeated. */
function explanationOf({ policy }: Call, { failure, credentialId, step }: Attempt): string {
  const { host, hostname } = new URL(step.provider.baseURL);
  const key = credentialId && policy.credentials.get(credentialId);
  let text = failure?.explanation ?? '';
  const parts = Object.values(parseObject(key ?? '') ?? {}).map(asText);
  const secrets = [...parts, ...Object.values(step.provider.headers ?? {})].filter(
    ({ length }) => length >= SHORTEST_SECRET,
  );
  for (const hidden of [key, ...secrets, host, hostname]) if (hidden) text = text.replaceAll(hidden, '[redacted]');
  return text;
}
