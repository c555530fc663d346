import { createHash } from 'node:crypto';
import type { Pin } from '../../policy/plan/types.ts';
import type { ModelRef } from '../../policy/snapshot.ts';
import { promptTokens } from '../../policy/usage.ts';
import type { CallRequest } from '../dialects/dialect.ts';
import { GatewayError, invalidField } from '../errors/gateway-error.ts';
import { storeUnavailable } from '../limits/refusal.ts';
import type { Attempt } from './attempt.ts';
import type { Call, Terms } from './call.ts';
import type { Gateway } from './gateway.ts';

/** Where a piece of state came from, and what went into it. This is a stored format. */
interface Origin extends ModelRef {
  readonly credential?: string | undefined;
  readonly dataClasses: readonly string[];
  readonly tokens: number;
}

/** What is known of the state that a request carries. */
export interface Recollection {
  /** By state id. */
  readonly origins: ReadonlyMap<string, Origin>;
  readonly pin?: Pin & Origin;
}

export const NO_RECOLLECTION: Recollection = { origins: new Map() };
const MAX_REFERENCES = 1024;
/** As long as OpenAI stores a response. */
const KEEP_MS = 30 * 86_400_000;

/** The tenant is part of the key, so that one tenant's state is unknown to every other. */
const pinKey = (tenant: string, stateId: string) =>
  `pin:${createHash('sha256').update(`${tenant}\n${stateId}`).digest('base64url').slice(0, 27)}`;

export async function recall(
  { state: { link } }: Gateway,
  { state }: CallRequest,
  { tenant }: Terms,
): Promise<Recollection> {
  if (state.length === 0) return NO_RECOLLECTION;
  const required = state.filter(({ requiredBy }) => requiredBy);
  if (required.length > MAX_REFERENCES)
    throw invalidField('input', `must refer to at most ${MAX_REFERENCES} stored items`);
  const references = [...state.filter(({ requiredBy }) => !requiredBy).slice(-MAX_REFERENCES), ...required];
  const found = await link.records.get(references.map(({ id }) => pinKey(tenant.name, id)));

  const origins = new Map<string, Origin>();
  let pin: Recollection['pin'];
  for (const [index, { id, requiredBy }] of references.entries()) {
    const origin: Origin | undefined = found[index] && JSON.parse(found[index]);
    if (origin) {
      // Encrypted reasoning is in the request, and counted there.
      origins.set(id, requiredBy ? origin : { ...origin, tokens: 0 });
      pin = { ...origin, required: requiredBy !== undefined };
    } else if (requiredBy) {
      if (link.outage) throw storeUnavailable();
      const message = `${requiredBy} names nothing that a provider stored for this tenant. Send the whole history, with store: false.`;
      throw new GatewayError('NOT_FOUND', message, { param: requiredBy });
    }
  }
  return { origins, pin };
}

/** Notes where an answer's state came from, before the caller can send it back. */
export function remember(
  { state }: Gateway,
  { terms, side }: Call,
  { progress, step, credentialId, usage }: Attempt,
): void {
  if (!terms || side || progress.state.length === 0) return;
  const origin = {
    provider: step.provider.name,
    model: step.model,
    credential: credentialId,
    dataClasses: terms.dataClasses,
    tokens: promptTokens(usage) + usage.output,
  };
  for (const id of progress.state)
    void state.link.records.put(pinKey(terms.tenant.name, id), JSON.stringify(origin), KEEP_MS);
}
