// The deployments that share a model_name, which become one alias.

import type { z } from 'zod';
import { modelName } from '../../crds/schema/fields.ts';
import { type ParamDefaults, params } from '../../crds/schema/params.ts';
import { claimName, isObjectName } from './names.ts';
import type { PlacedDeployment } from './providers.ts';
import { numeric, RETRIES, reading, SECONDS, TEXT, unlessEmpty } from './readings.ts';
import { type RouterSettings, TIMEOUT_NOTE } from './router.ts';
import type { Reading, Setting } from './setting.ts';

export interface Group {
  /** The name of its ModelAlias. */
  readonly alias: string;
  /** What else callers may put in `model`. */
  readonly names: string[];
  readonly deployments: readonly PlacedDeployment[];
  readonly retries: number | undefined;
  readonly timeoutSeconds: number | undefined;
  readonly streamTimeoutSeconds: number | undefined;
  readonly defaults: ParamDefaults | undefined;
}

/** By each name that LiteLLM knows one by. */
export type Groups = ReadonlyMap<string, Group>;

const isSpellable = (name: string) => modelName.safeParse(name).success;

/** An alias has one value for all its candidates. The largest cuts none of them short. */
function largest(members: readonly PlacedDeployment[], name: string, form: Reading<number>, otherwise?: number) {
  const values = members.map(({ param }) => param(name).read(form) ?? otherwise);
  const [most] = values.filter((value) => value !== undefined).sort((a, b) => b - a);
  for (const [index, { param }] of members.entries())
    if (values[index] !== most) param(name).lose(`an alias has one value for all its models, which is ${most}`);
  return most;
}

function defaultsOf(members: readonly PlacedDeployment[]): ParamDefaults | undefined {
  const fields = Object.entries<z.ZodType>(params.shape.defaults.unwrap().shape).map(([name, schema]) => {
    const form = reading(numeric(schema), 'a value that Chat Completions takes');
    const values = members.map(({ param }) => param(name).read(form));
    if (new Set(values.map((value) => JSON.stringify(value))).size === 1) return [name, values[0]];
    for (const { param } of members) param(name).lose('an alias has one default, and its deployments disagree');
    return [name, undefined];
  });
  return unlessEmpty(Object.fromEntries(fields));
}

function addGroupAliases(groups: Map<string, Group>, setting: Setting): void {
  const real = new Map(groups);
  for (const [name, entry] of setting.entries()) {
    const group = real.get((entry.at('model').isGiven ? entry.at('model') : entry).read(TEXT) ?? '');
    if (!group) entry.lose('names no model that was imported');
    else if (real.has(name) || !isSpellable(name)) entry.lose('its name is taken, or has a space or an accent');
    else {
      if (name !== group.alias) group.names.push(name);
      groups.set(name, group);
    }
  }
}

export function readGroups(all: readonly PlacedDeployment[], config: Setting, router: RouterSettings): Groups {
  const groupAliases = config.at('router_settings').at('model_group_alias');
  const names = new Set(all.map(({ group }) => group));
  // A name that had to be changed must not become one that callers already use for something else.
  const taken = new Set([...names, ...groupAliases.entries().map(([name]) => name)]);
  const groups = new Map<string, Group>();
  for (const name of names) {
    const deployments = all.filter(({ group }) => group === name);
    const alias = isObjectName(name) ? name : claimName(name, taken);
    if (!isSpellable(name))
      deployments[0]?.param('model').use(`its model_name has a space or an accent, so callers must ask for ${alias}`);
    for (const { param } of deployments) param('timeout').use(TIMEOUT_NOTE);
    groups.set(name, {
      alias,
      names: alias !== name && isSpellable(name) ? [name] : [],
      deployments,
      retries: largest(deployments, 'num_retries', RETRIES, router.retries),
      timeoutSeconds: largest(deployments, 'timeout', SECONDS, router.timeoutSeconds),
      streamTimeoutSeconds: largest(deployments, 'stream_timeout', SECONDS, router.streamTimeoutSeconds),
      defaults: defaultsOf(deployments),
    });
  }
  addGroupAliases(groups, groupAliases);
  return groups;
}
