import type { Pin } from '../../policy/plan/types.ts';
import type { CallRequest } from '../dialects/dialect.ts';
import { GatewayError, invalidField } from '../errors/gateway-error.ts';
import { type Origin, pinKey } from '../state/pins.ts';
import type { Attempt } from './attempt.ts';
import type { Call, Terms } from './call.ts';
import type { Gateway } from './gateway.ts';

/** What is known of the state that a request carries. */
export interface Recollection {
  /** By state id. */
  readonly origins: ReadonlyMap<string, Origin>;
  readonly pin?: Pin & Origin;
}

const NOTHING: Recollection = { origins: new Map() };
const MAX_REFERENCES = 1024;

export async function recall({ pins }: Gateway, { state }: CallRequest, { tenant }: Terms): Promise<Recollection> {
  if (state.length === 0) return NOTHING;
  const required = state.filter(({ requiredBy }) => requiredBy);
  if (required.length > MAX_REFERENCES)
    throw invalidField('input', `must refer to at most ${MAX_REFERENCES} stored items`);
  const references = [...state.filter(({ requiredBy }) => !requiredBy).slice(-MAX_REFERENCES), ...required];
  const found = await pins.find(references.map(({ id }) => pinKey(tenant.name, id)));

  const origins = new Map<string, Origin>();
  let pin: Recollection['pin'];
  for (const [index, { id, requiredBy }] of references.entries()) {
    const origin = found[index];
    if (origin) {
      origins.set(id, origin);
      pin = { ...origin, required: requiredBy !== undefined };
    } else if (requiredBy) {
      const message = `${requiredBy} names nothing that a provider stored for this tenant. Send the whole history, with store: false.`;
      throw new GatewayError('NOT_FOUND', message, { param: requiredBy });
    }
  }
  return { origins, pin };
}

/** Notes where an answer's state came from, before the caller can send it back. */
export function remember({ pins }: Gateway, { terms }: Call, { progress, step, credentialId }: Attempt): void {
  if (!terms || progress.state.length === 0) return;
  const origin = {
    provider: step.provider.name,
    model: step.model,
    credential: credentialId,
    dataClasses: terms.dataClasses,
  };
  pins.save(
    progress.state.map((id) => pinKey(terms.tenant.name, id)),
    origin,
  );
}
