// What proxies and the operator tell each other through the store. These are stored formats.

import { type Backend, type Change, GLOBAL_SCOPE } from './backend.ts';

const SERVING = 'serving';
const servingKey = (revision: string) => `${SERVING}:${revision}`;

/** Changes that begin, renew or end one proxy's report of the revision that it serves. */
export const servingChanges = (kind: 'lease' | 'free', proxy: string, revision: string): Change[] =>
  [SERVING, servingKey(revision)].map((key) => ({ kind, key, hold: proxy }));

/** How many proxies are live, and how many of them serve the revision. */
export async function countServing(backend: Backend, revision: string): Promise<{ live: number; current: number }> {
  const claims = [SERVING, servingKey(revision)].map((key) => ({ kind: 'slots', key, hold: '', limit: 0 }) as const);
  const [live, current] = (await backend.read(GLOBAL_SCOPE, claims)).states;
  return { live: live?.level ?? 0, current: current?.level ?? 0 };
}

export const FLEET_HEALTH_KEY = 'fleet-health';

/** How a model is doing across all proxies. */
export interface FleetSignal {
  readonly errorRatio: number;
  /** Its recent wait for first content, as a multiple of its usual one. */
  readonly slowdown: number;
}

export interface FleetHealth {
  readonly version: 1;
  /** By `provider/model`. */
  readonly models: readonly (readonly [string, FleetSignal])[];
}
