import type { Trigger } from '../../crds/schema/fallback-chain.ts';
import type { Group, Groups } from './groups.ts';
import { TEXT, toDuration, unlessEmpty } from './readings.ts';
import { routerSetting } from './router.ts';
import type { Setting } from './setting.ts';

const MAX_ATTEMPTS = 64;
const ANY_MODEL = '*';

/** LiteLLM moves on from a rejected key and from an account with no credit too. */
const TRIGGERS: readonly Trigger[] = [
  'providerError',
  'timeout',
  'rateLimit',
  'contextLength',
  'invalidOutput',
  'providerAuth',
  'providerQuota',
];

type Table = Map<Group | typeof ANY_MODEL, Group[]>;

export interface Fallbacks {
  readonly onFailure: Table;
  readonly onLongPrompt: Table;
}

const targetsIn = (list: Setting, groups: Groups): Group[] =>
  (Array.isArray(list.value) ? list.items() : [list]).flatMap(
    (item) => groups.get(item.read(TEXT) ?? '') ?? item.lose('names no model that was imported') ?? [],
  );

/** The form is `[{ model: [fallback, …] }, …]`, and the first entry for a model is the one that counts. */
function readTable(setting: Setting, groups: Groups): Table {
  const table: Table = new Map();
  for (const [name, list] of setting.items().flatMap((item) => item.entries())) {
    const source = name === ANY_MODEL ? name : groups.get(name);
    if (!source) list.lose('is for a model that was not imported');
    else if (table.has(source)) list.lose('an earlier entry is for the same model');
    else {
      // An empty list turns the default off.
      if (Array.isArray(list.value) && list.value.length === 0) list.use();
      table.set(source, targetsIn(list, groups));
    }
  }
  return table;
}

export function readFallbacks(config: Setting, groups: Groups): Fallbacks {
  const onFailure = readTable(routerSetting(config, 'fallbacks'), groups);
  const defaults = routerSetting(config, 'default_fallbacks');
  if (onFailure.has(ANY_MODEL)) defaults.lose('the fallbacks for "*" override it');
  else onFailure.set(ANY_MODEL, targetsIn(defaults, groups));
  return { onFailure, onLongPrompt: readTable(routerSetting(config, 'context_window_fallbacks'), groups) };
}

const listedFor = (group: Group, table: Table) => table.get(group) ?? table.get(ANY_MODEL) ?? [];

/** LiteLLM goes on to a fallback's own fallbacks. A chain does not, so they are spelled out. */
function reachedFrom(start: Group, table: Table): Group[] {
  const reached = new Set<Group>();
  function visit(group: Group): void {
    if (reached.has(group)) return;
    reached.add(group);
    for (const next of listedFor(group, table)) visit(next);
  }
  visit(start);
  return [...reached].slice(1);
}

/** The spec of a group's FallbackChain, or nothing when it has neither retries nor another model to try. */
export function chainOf(group: Group, { onFailure, onLongPrompt }: Fallbacks): object | undefined {
  const general = reachedFrom(group, onFailure);
  const larger = listedFor(group, onLongPrompt).filter((target) => target !== group);
  const targets = [...new Set([...larger.filter((target) => !general.includes(target)), ...general])];
  const { retries, deployments } = group;
  if (targets.length === 0 && deployments.length === 1 && retries === undefined) return undefined;

  const steps = targets.map((target) => ({
    alias: target.alias,
    triggers: general.includes(target) ? undefined : ['contextLength'],
    timeout: target.timeoutSeconds === group.timeoutSeconds ? undefined : toDuration(target.timeoutSeconds),
    params: unlessEmpty({ defaults: target.defaults }),
  }));
  const attempts = [group, ...targets].reduce(
    (sum, { deployments }) => sum + Math.max(deployments.length, (retries ?? 0) + 1),
    0,
  );
  return {
    steps: steps.length > 0 ? steps : undefined,
    triggers: TRIGGERS,
    retry: unlessEmpty({ attempts: retries }),
    maxAttempts: retries === undefined ? undefined : Math.min(attempts, MAX_ATTEMPTS),
  };
}
