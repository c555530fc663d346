import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planner } from '../../test/support/planning.ts';
import { alias, chain, credentials, provider } from '../../test/support/resources.ts';
import { outputCap } from './params.ts';

const models = ({ steps }) => steps.map(({ model }) => model);
const drops = ({ dropped }) => dropped.map(({ model, alias, reason }) => `${model ?? alias}:${reason}`);

test('first attempts follow the weights, and a standby is never first', () => {
  const planOnce = planner([provider('p'), alias('chat', ['p/standby=0', 'p/a=70', 'p/b=20', 'p/c=10'])]);
  const plans = Array.from({ length: 20_000 }, () => models(planOnce()));
  const share = (model) => plans.filter(([first]) => first === model).length / plans.length;
  for (const [model, weight] of Object.entries({ a: 0.7, b: 0.2, c: 0.1 }))
    expect(Math.abs(share(model) - weight)).toBeLessThan(0.01);
  expect(plans.every((order) => order.length === 4 && order[3] === 'standby')).toBe(true);
});

test("the chain follows the candidates, and takes another alias's candidates but not its chain", () => {
  const planned = planner([
    provider('p'),
    alias('chat', ['p/a', 'p/b=0'], { fallbackChain: 'outer' }),
    alias('cheap', ['p/a', 'p/d=0'], { fallbackChain: 'inner' }),
    chain('outer', {
      steps: [
        { provider: 'p', model: 'c' },
        { alias: 'cheap', degraded: true },
        { alias: 'gone' },
        { provider: 'gone', model: 'e' },
      ],
    }),
    chain('inner', { steps: [{ provider: 'p', model: 'never' }] }),
  ])();
  expect(planned.steps.map(({ model, reason, degraded }) => [model, reason, degraded])).toEqual([
    ['a', 'weighted', false],
    ['b', 'standby', false],
    ['c', 'chain', false],
    ['d', 'chain', true],
  ]);
  expect([drops(planned), planned.maxAttempts]).toEqual([['a:duplicate', 'gone:notFound', 'e:notFound'], 5]);
});

test('a chain that forbids degrading leaves those steps out', () => {
  const steps = [{ provider: 'p', model: 'b', degraded: true }];
  const planned = planner([
    provider('p'),
    alias('chat', ['p/a'], { fallbackChain: 'c' }),
    chain('c', { steps, allowDegrade: false }),
  ])();
  expect([models(planned), drops(planned)]).toEqual([['a'], ['b:degradeNotAllowed']]);
});

test.each([
  ['residency', { region: 'us' }, { residency: { regions: ['eu'] } }, {}],
  ['residency', {}, { residency: { regions: ['eu'] } }, {}],
  ['residency', { region: 'eu' }, { residency: { regions: ['eu'], providers: [] } }, {}],
  ['dataClass', { dataClasses: ['pii'] }, {}, { dataClasses: ['pii', 'phi'] }],
  ['dataClass', {}, {}, { dataClasses: ['pii'] }],
  ['capability', { models: [{ name: 'a', supports: { tools: false } }] }, {}, { needs: ['streaming', 'tools'] }],
  ['inexpressible', {}, {}, { inexpressibleBy: () => ({ field: 'n', why: 'is odd' }) }],
  ['contextWindow', { models: [{ name: 'a', contextWindow: 9 }] }, {}, {}],
  ['suspended', { suspend: true }, {}, {}],
  ['noCredential', { credentials: credentials('none', 'k') }, {}, {}],
])('a candidate is dropped for %s: %j %j', (reason, providerSpec, tenantSpec, facts) => {
  const planned = planner([provider('p', providerSpec), alias('chat', ['p/a'])], tenantSpec)(facts);
  expect([models(planned), drops(planned)]).toEqual([[], [`a:${reason}`]]);
});

test('a step overrides defaults and can only tighten ceilings', () => {
  const { steps } = planner([
    provider('p', { models: [{ name: 'b', maxOutputTokens: 50 }] }),
    alias('chat', ['p/a'], {
      fallbackChain: 'c',
      params: { defaults: { temperature: 1, seed: 1 }, maxOutputTokens: 100 },
    }),
    chain('c', {
      steps: [
        { provider: 'p', model: 'b', params: { defaults: { temperature: 0, max_tokens: 20 }, maxOutputTokens: 999 } },
      ],
    }),
  ])();
  expect(steps[1].params).toEqual({ defaults: { temperature: 0, seed: 1, max_tokens: 20 }, maxOutputTokens: 100 });
  expect([undefined, 10, 500].map((asked) => outputCap(steps[0], asked))).toEqual([100, 10, 100]);
  expect([undefined, 30, 500].map((asked) => outputCap(steps[1], asked))).toEqual([20, 30, 50]);
});

test('under any policy, a plan holds exactly the models that residency and data classes allow', () => {
  const names = ['p0', 'p1', 'p2', 'p3'];
  const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
  const classes = fc.subarray(['pii', 'phi']);
  const providerSpec = fc.record({ region: maybe(fc.constantFrom('eu', 'us')), dataClasses: maybe(classes) });
  const residency = fc.record({ regions: maybe(fc.subarray(['eu', 'us'])), providers: maybe(fc.subarray(names)) });

  fc.assert(
    fc.property(fc.tuple(...names.map(() => providerSpec)), residency, classes, (specs, rule, dataClasses) => {
      const { steps } = planner(
        [
          ...names.map((name, index) => provider(name, specs[index])),
          alias('chat', ['p0/m', 'p1/m=0'], { fallbackChain: 'c' }),
          alias('other', ['p3/m']),
          chain('c', { steps: [{ provider: 'p2', model: 'm', triggers: ['timeout'] }, { alias: 'other' }] }),
        ],
        { residency: rule },
      )({ dataClasses });
      const allowed = names.filter(
        (name, index) =>
          (rule.providers ?? names).includes(name) &&
          (!rule.regions || rule.regions.includes(specs[index].region)) &&
          dataClasses.every((dataClass) => specs[index].dataClasses?.includes(dataClass)),
      );
      expect(steps.map((step) => step.provider.name)).toEqual(allowed);
    }),
  );
});
