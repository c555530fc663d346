import { mayCall } from '../access.ts';
import { plan } from '../plan/plan.ts';
import { type Alias, keysOf, modelId, type Snapshot, type Tenant } from '../snapshot.ts';

/** A model that some keys of a tenant can reach through an alias only before a change, or only after it. */
export interface AccessChange {
  readonly change: 'gained' | 'lost';
  readonly tenant: string;
  readonly keys: string[];
  readonly alias: string;
  /** As `provider/model`. */
  readonly route: string;
  /** Why the policy that lacks it does. */
  readonly reason: string;
}

interface Reach {
  readonly routes: ReadonlySet<string>;
  readonly whyNot: (route: string) => string;
}

const nothing = (why: string): Reach => ({ routes: new Set(), whyNot: () => why });

/** What a short call can reach, for any key and alias of one policy. */
function reachIn(snapshot: Snapshot, now: number): (key: string, alias: string) => Reach {
  const keys = new Map(keysOf(snapshot).map((key) => [key.name, key]));
  const planned = new Map<string, Reach>();

  function planFor(tenant: Tenant, asked: Alias, budgeted: boolean): Reach {
    const aliases = new Set([asked]);
    for (const { routes = [], classifier } of tenant.strict?.alias ? [] : aliases) {
      const rules = [
        ...routes.filter(({ shadow }) => !shadow),
        ...(classifier?.shadow === false ? classifier.tiers : []),
      ];
      for (const target of rules.flatMap(({ alias }) => snapshot.aliases.get(alias) ?? [])) aliases.add(target);
    }
    const call = {
      tenant,
      budgeted,
      dataClasses: tenant.dataClasses,
      dialect: 'chat',
      needs: [],
      inputTokens: 1,
      inputBound: 1,
      outputCap: 1,
      choices: 1,
      inexpressibleBy: () => undefined,
    } as const;
    const plans = [...aliases].map((alias) => plan(snapshot, { ...call, alias }, { random: () => 0.5, now }));
    const dropped = plans.flatMap(({ dropped }) => dropped);
    return {
      routes: new Set(
        plans.flatMap(({ steps }) => steps.map(({ provider, model }) => modelId({ provider: provider.name, model }))),
      ),
      whyNot: (route) =>
        dropped.find((entry) => 'model' in entry && modelId(entry) === route)?.detail ??
        'the alias does not lead to it',
    };
  }

  return (keyName, aliasName) => {
    const key = keys.get(keyName);
    const tenant = key && snapshot.tenants.get(key.tenant);
    if (!key || !tenant) return nothing(key ? 'the tenant does not exist' : 'the key does not exist');
    if (tenant.suspended) return nothing('the tenant is suspended');
    if ((key.expiresAt ?? Infinity) <= now) return nothing('the key has expired');
    const forced = tenant.strict?.alias;
    const alias = snapshot.aliases.get(forced ?? aliasName);
    if (!alias) return nothing('the alias does not exist');
    if (!forced && !mayCall({ key, tenant }, aliasName)) return nothing('the key may not use the alias');

    const budgeted =
      tenant.maxCostPerCall !== undefined ||
      [tenant, key].some(({ budgets }) => budgets?.some(({ unit }) => unit === 'usd'));
    const id = `${tenant.name} ${alias.name} ${budgeted}`;
    const reach = planned.get(id) ?? planFor(tenant, alias, budgeted);
    planned.set(id, reach);
    return reach;
  };
}

/** Who gains or loses a route, by the planner that serves traffic. */
export function accessChanges(before: Snapshot, after: Snapshot, now: number): AccessChange[] {
  const [was, is] = [reachIn(before, now), reachIn(after, now)];
  const tenantOf = new Map([before, after].flatMap(keysOf).map(({ name, tenant }) => [name, tenant]));
  const aliases = [...new Set([...before.aliases.keys(), ...after.aliases.keys()])].sort();
  const changes = new Map<string, AccessChange>();

  for (const [key, tenant] of [...tenantOf].sort()) {
    for (const alias of aliases) {
      const [from, to] = [was(key, alias), is(key, alias)];
      for (const [change, has, lacks] of [
        ['lost', from, to],
        ['gained', to, from],
      ] as const) {
        for (const route of has.routes) {
          if (lacks.routes.has(route)) continue;
          const reason = lacks.whyNot(route);
          const id = [change, tenant, alias, route, reason].join(' ');
          const entry = changes.get(id) ?? { change, tenant, keys: [], alias, route, reason };
          entry.keys.push(key);
          changes.set(id, entry);
        }
      }
    }
  }
  return [...changes.values()];
}
