import type { IncomingHttpHeaders } from 'node:http';
import type { Caller } from '../../policy/access.ts';
import { keyDigest } from '../../policy/gateway-key.ts';
import { type Key, keysOf, type Snapshot } from '../../policy/snapshot.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import type { Job } from '../queue/job.ts';
import type { Call } from './call.ts';
import type { Gateway } from './gateway.ts';

/** Clients that want a key of their own kind often send a placeholder beside the real one, so each is tried. */
const presentedKeys = (headers: IncomingHttpHeaders): string[] =>
  [/^bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1], headers['x-api-key'], headers['api-key']].filter(
    (key): key is string => typeof key === 'string' && key !== '',
  );

const JWT = /^eyJ[\w-]+\.[\w-]+\.[\w-]+$/;

export async function authenticate({ tokens }: Gateway, call: Call): Promise<Caller> {
  if (call.run) return submitterOf(call, call.run.job);
  const { keys } = call.policy.snapshot;
  const presented = presentedKeys(call.channel.headers);
  if (presented.length === 0) {
    throw new GatewayError(
      'UNAUTHENTICATED',
      'No key was sent. Put it in Authorization: Bearer, x-api-key or api-key.',
    );
  }
  const plain = presented.map((text) => keys.get(keyDigest(text))).find(Boolean);
  const token = !plain && presented.find((text) => JWT.test(text));
  const { key, subject } = token
    ? await tokens.verify(token, call.policy.snapshot)
    : { key: plain, subject: undefined };
  if (!key) throw new GatewayError('UNAUTHENTICATED', 'The key is not valid.');
  return callerFor(call, key, subject);
}

const keysByName = new WeakMap<Snapshot, ReadonlyMap<string, Key>>();

/** A job's key was proved when it was submitted, and must still be good. */
function submitterOf(call: Call, { key: name, tenant, subject }: Job): Caller {
  const { snapshot } = call.policy;
  const keys = keysByName.get(snapshot) ?? new Map(keysOf(snapshot).map((key) => [key.name, key]));
  keysByName.set(snapshot, keys);
  const key = keys.get(name);
  if (key?.tenant !== tenant)
    throw new GatewayError('UNAUTHENTICATED', `The key "${name}" that submitted the job is gone.`);
  return callerFor(call, key, subject);
}

/** The caller behind a key that has been proved, if it may call at all. */
export function callerFor(call: Call, key: Key, subject?: string): Caller {
  call.key = key;
  if (key.expiresAt !== undefined && key.expiresAt <= call.receivedAt) {
    throw new GatewayError('UNAUTHENTICATED', `The key expired at ${new Date(key.expiresAt).toISOString()}.`);
  }
  const tenant = call.policy.snapshot.tenants.get(key.tenant);
  if (!tenant) throw new GatewayError('FORBIDDEN', `Tenant "${key.tenant}" has no valid TenantQuota.`);
  if (tenant.suspended) throw new GatewayError('FORBIDDEN', `Tenant "${key.tenant}" is suspended.`);
  return { key, tenant, subject };
}
