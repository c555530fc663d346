import type { Budget } from '../../policy/limits/types.ts';
import { modelsInUse } from '../../policy/models-in-use.ts';
import { keysOf, modelId, quotasOf, type Snapshot } from '../../policy/snapshot.ts';
import type { Deployment } from '../health/breakers.ts';

/** A policy as the console lists it, in order of name. */
export interface Inventory {
  readonly aliases: readonly string[];
  readonly keys: readonly string[];
  /** By `provider/model`. */
  readonly models: ReadonlyMap<string, Deployment>;
  /** By tenant, with those of its keys after its own. Every tenant has an entry. */
  readonly budgets: ReadonlyMap<string, readonly Budget[]>;
}

const made = new WeakMap<Snapshot, Inventory>();

/** It is made once for each revision, because a page asks every few seconds and a policy may be large. */
export function inventoryOf(snapshot: Snapshot): Inventory {
  const inventory = made.get(snapshot) ?? takeInventory(snapshot);
  made.set(snapshot, inventory);
  return inventory;
}

function takeInventory(snapshot: Snapshot): Inventory {
  const budgets = new Map([...snapshot.tenants.keys()].sort().map((tenant) => [tenant, [] as Budget[]]));
  for (const { tenant, quota } of quotasOf(snapshot)) budgets.get(tenant)?.push(...(quota.budgets ?? []));
  const models = new Map<string, Deployment>();
  for (const ref of modelsInUse(snapshot)) {
    const provider = snapshot.providers.get(ref.provider);
    if (provider) models.set(modelId(ref), { provider, model: ref.model });
  }
  const keys = keysOf(snapshot).map(({ name }) => name);
  return { aliases: [...snapshot.aliases.keys()].sort(), keys: keys.sort(), models, budgets };
}
