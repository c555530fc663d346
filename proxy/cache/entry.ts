import { formatUsd } from '../../policy/money.ts';
import type { Plan, Step } from '../../policy/plan/types.ts';
import type { ModelRef } from '../../policy/snapshot.ts';
import type { Answer } from '../call/answer.ts';
import type { Call } from '../call/call.ts';
import type { Ending } from '../dialects/answer.ts';
import type { CallRequest } from '../dialects/dialect.ts';
import { asObject } from '../json/values.ts';

/** A stored format. The text is in the caller's dialect, as it was before any redacted value was put back. */
export interface Entry extends ModelRef, Ending {
  readonly version: 1;
  readonly baseURL: string;
  readonly region: string | undefined;
  readonly storedAt: number;
  readonly costUsd: string | undefined;
  readonly form: 'whole' | 'stream' | 'streamWithUsage';
  readonly text: string;
}

function formOf({ request, body }: Call): Entry['form'] {
  if (!request?.stream) return 'whole';
  return asObject(body?.value.stream_options).include_usage === true ? 'streamWithUsage' : 'stream';
}

/** Gives nothing for an answer that is not worth repeating. */
export function toEntry(call: Call, text: string): Entry | undefined {
  const { decisive, error, cache } = call;
  if (!decisive?.finish || error || cache.served || cache.repaired) return undefined;
  const { step, finish, progress, usage, cost } = decisive;
  if (step.degraded || finish === 'length' || finish === 'content_filter' || progress.refused || !progress.hasContent)
    return undefined;
  const { name: provider, baseURL, region } = step.provider;
  const costUsd = cost === undefined ? undefined : formatUsd(cost);
  return {
    version: 1,
    provider,
    model: step.model,
    baseURL,
    region,
    storedAt: Date.now(),
    costUsd,
    finish,
    usage,
    form: formOf(call),
    text,
  };
}

export function parseEntry(stored: string | undefined): Entry | undefined {
  const entry: Entry | undefined = stored ? JSON.parse(stored) : undefined;
  return entry?.version === 1 ? entry : undefined;
}

const made = (entry: Entry, { provider, model }: Step) =>
  provider.name === entry.provider && model === entry.model && provider.baseURL === entry.baseURL;

/** Whether its model is one that this call could be sent to first. */
export const isFromFirstChoice = (entry: Entry, { steps }: Plan): boolean =>
  steps.some((step) => made(entry, step) && step.reason !== 'standby' && step.reason !== 'chain');

export const isFromPlan = (entry: Entry, { steps }: Plan): boolean =>
  steps.some((step) => made(entry, step) && !step.degraded);

/** The answer in the form that this call asks for, or nothing when it cannot be put in that form whole. */
export function replay(call: Call, request: CallRequest, entry: Entry): Answer | undefined {
  const identity = { id: call.id, model: entry.model, createdMs: call.receivedAt };
  const text =
    entry.form === formOf(call)
      ? entry.text
      : request.recast?.({ ...entry, streamed: entry.form !== 'whole' }, identity);
  if (text === undefined) return undefined;
  return request.stream ? { opening: text } : { body: text };
}
