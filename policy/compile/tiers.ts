import type { ModelAliasSpec } from '../../crds/schema/model-alias.ts';
import type { FieldPath } from '../problem.ts';
import type { Alias, Tables } from '../snapshot.ts';
import { danglingReference, type Entry, error } from './report.ts';

/** The other aliases to which an alias may hand a call. A tier that names its own alias keeps the call. */
const targetsOf = ({ name, routes = [], classifier }: Alias): string[] => [
  ...routes.map(({ alias }) => alias),
  ...(classifier?.tiers ?? []).flatMap(({ alias }) => (alias === name ? [] : alias)),
];

function reachableFrom(start: string, aliases: Tables['aliases']): Set<string> {
  const reached = new Set([start]);
  for (const name of reached) {
    const alias = aliases.get(name);
    for (const target of alias ? targetsOf(alias) : []) reached.add(target);
  }
  return reached;
}

/** Reports routes and tiers that lead nowhere, and leaves out those that lead back to where they began. */
export function checkTiers(entries: readonly Entry<ModelAliasSpec>[], aliases: Tables['aliases']): Tables['aliases'] {
  const checked = new Map(aliases);
  for (const { name, report } of entries) {
    const alias = aliases.get(name);
    if (!alias || (!alias.routes && !alias.classifier)) continue;

    const refer = (target: string, path: FieldPath) => {
      if (!aliases.has(target)) report.problems.push(danglingReference('ModelAlias', target, path, aliases));
    };
    const leadsOn = (target: string, path: FieldPath) => {
      refer(target, path);
      if (!reachableFrom(target, aliases).has(name)) return true;
      const message = `"${target}" leads back to "${name}", so this is left out`;
      report.problems.push(error('RouteCycle', path, message, 'Remove one of the routes that form the cycle.'));
      return false;
    };

    const routes = alias.routes?.filter(({ alias: target, like }, index) => {
      if (like) refer(like.embeddingAlias, ['spec', 'routes', index, 'like', 'embeddingAlias']);
      return leadsOn(target, ['spec', 'routes', index, 'alias']);
    });
    if (alias.classifier) refer(alias.classifier.alias, ['spec', 'classifier', 'alias']);
    const tiers = alias.classifier?.tiers.filter(
      ({ alias: target }, index) => target === name || leadsOn(target, ['spec', 'classifier', 'tiers', index, 'alias']),
    );
    const classifier = alias.classifier && tiers?.length ? { ...alias.classifier, tiers } : undefined;
    checked.set(name, { ...alias, routes, classifier });
  }
  return checked;
}
