import { type ModelRef, modelId, type Tables } from './snapshot.ts';

/** Every model that a candidate, a mirror or a chain's step names, each once, in order of name. */
export function modelsInUse({ aliases, chains }: Tables): ModelRef[] {
  const named = [
    ...[...aliases.values()].flatMap(({ candidates, mirror }): readonly ModelRef[] =>
      mirror ? [...candidates, mirror] : candidates,
    ),
    ...[...chains.values()].flatMap(({ steps }) => steps.flatMap(({ target }) => ('alias' in target ? [] : target))),
  ];
  const byId = new Map(named.map(({ provider, model }) => [modelId({ provider, model }), { provider, model }]));
  return [...byId].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, model]) => model);
}
