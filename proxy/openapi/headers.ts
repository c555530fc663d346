import { z } from 'zod';
import { label } from '../../crds/schema/fields.ts';
import { workload } from '../../crds/schema/limits.ts';
import { strategy } from '../../crds/schema/model-alias.ts';
import { MAX_USER_LENGTH } from '../call/request-headers.ts';

export type Fields = Readonly<Record<string, z.ZodType>>;

const text = z.string();
const name = text.max(MAX_USER_LENGTH);
const count = z.int().min(0);

export const CALL_HEADERS = {
  'x-sluice-feature': label.describe('The feature to record, unless the key pins one.'),
  'x-sluice-user': name.describe("The end user. Default: the body's safety_identifier, user or metadata.user_id."),
  'x-sluice-conversation': name.describe('Keeps the calls that share it on one candidate.'),
  'x-sluice-strategy': strategy.describe("Orders the candidates, in place of the alias's strategy."),
  'x-sluice-data-class': text.describe("Classes of data to add to the tenant's, separated by commas."),
  'x-sluice-deadline-ms': z.int().min(1).describe("A deadline, if it is tighter than policy's."),
  'x-sluice-max-cost-usd': z.number().positive().describe("A cost ceiling, if it is tighter than policy's."),
  'x-sluice-workload': workload.describe('Default: interactive.'),
  'x-sluice-cache-version': text.describe('Only calls with the same one share cached answers.'),
  'cache-control': text.describe('no-cache asks the model and stores its answer. no-store neither reads nor stores.'),
  'idempotency-key': text.describe('Makes the call safe to repeat.'),
  prefer: text.describe('respond-async queues the call as a job.'),
  traceparent: text.describe('The W3C trace that the call belongs to.'),
  'anthropic-version': text.describe("Goes to a provider that speaks Anthropic's API."),
  'anthropic-beta': text.describe("Goes to a provider that speaks Anthropic's API."),
} satisfies Fields;

export const IDENTITY_HEADERS: Fields = {
  'x-request-id': text.describe('The request_id of the audit record.'),
  'request-id': text.describe("The same, where Anthropic's SDKs look for it."),
  'x-sluice-revision': text.describe('The revision of the policy that was used.'),
};

const rateHeaders = (unit: string): Fields => ({
  [`x-ratelimit-limit-${unit}`]: count.describe(`The caller's tightest limit on ${unit} a minute.`),
  [`x-ratelimit-remaining-${unit}`]: count.describe('What is left of it.'),
  [`x-ratelimit-reset-${unit}`]: text.describe('The time until it is full again, such as 1.5s.'),
});

export const ANSWER_HEADERS: Fields = {
  'x-sluice-provider': text.describe('The provider that answered, or was tried last.'),
  'x-sluice-model': text.describe('Its model.'),
  'x-sluice-attempts': count.describe('How many provider calls were made.'),
  'x-sluice-fallback-step': count.describe("That model's place in the plan. 0 is the first choice."),
  'x-sluice-fallback-reason': text.describe('The class of failure that led to it, or breakerOpen or hedge.'),
  'x-sluice-degraded': z.boolean().describe('Whether the answer is second best.'),
  'x-sluice-cache': z.enum(['miss', 'exact', 'semantic', 'stale', 'bypass']).describe('What the cache did.'),
  'x-sluice-cost-usd': text.describe('The exact cost of all attempts. Absent on a stream, and with no price.'),
  age: count.describe('The seconds since a cached answer was made.'),
  'idempotent-replayed': z.boolean().describe('True when this answer was given before, for the same idempotency-key.'),
  ...rateHeaders('requests'),
  ...rateHeaders('tokens'),
};

export const JOB_HEADERS: Fields = {
  location: text.describe('Where to read the job.'),
  'preference-applied': z.literal('respond-async').describe('Confirms that the call was queued.'),
};

export const ERROR_HEADERS: Fields = {
  'www-authenticate': text.describe('Comes with a 401.'),
  'x-should-retry': z.boolean().describe("The error's retriable."),
  'retry-after': count.describe('The seconds to wait.'),
  'retry-after-ms': z.number().describe('The same in milliseconds.'),
};
