import { compile } from '../../policy/compile/compile.ts';
import { plan } from '../../policy/plan/plan.ts';
import { tenant } from './resources.ts';

/** A small seeded generator, uniform in [0, 1). */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Returns a function that plans a call to the alias "chat" for the tenant "acme". */
export function planner(resources, tenantSpec = {}) {
  const { snapshot } = compile([...resources, tenant('acme', tenantSpec)]);
  const random = seededRandom(7);
  const usual = { dataClasses: [], needs: [], inputTokens: 10, dialect: 'chat', inexpressibleBy: () => undefined };
  return (facts = {}, signals = {}) =>
    plan(
      snapshot,
      { alias: snapshot.aliases.get('chat'), tenant: snapshot.tenants.get('acme'), ...usual, ...facts },
      { random, now: 0, ...signals },
    );
}
