import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.ts';
import { simulatedProvider } from '../support/providers.ts';
import { alias, caller, chain, settings } from '../support/resources.ts';

const PROVIDERS = ['p0', 'p1', 'p2', 'p3'];
const ALIASES = ['a0', 'a1', 'a2'];
const REGIONS = ['eu', 'us'];
const CLASSES = ['pii', 'phi'];
const MODELS = ['good', 'good', 'slow', 'fail-503', 'fail-429', 'fail-401', 'reset', 'cut', 'empty'];

const oneOf = (values) => fc.constantFrom(...values);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const each = (names, arbitrary) => fc.array(arbitrary, { minLength: names.length, maxLength: names.length });
const model = record({ provider: oneOf(PROVIDERS), model: oneOf(MODELS) });
const some = (values) => fc.subarray(values, { minLength: 1 });

const scenario = record({
  providers: each(
    PROVIDERS,
    record({
      region: oneOf([...REGIONS, 'eu', undefined]),
      dataClasses: oneOf([CLASSES, CLASSES, ['pii'], undefined]),
    }),
  ),
  aliases: each(
    ALIASES,
    record({
      candidates: fc.uniqueArray(model, { minLength: 1, maxLength: 4, selector: JSON.stringify }),
      strategy: oneOf(['weighted', 'cheapest', 'fastest', 'leastBusy', 'mostHeadroom']),
      streaming: oneOf(['passthrough', 'buffered']),
      mirror: maybe(model),
      routes: maybe(
        fc.tuple(
          record({
            name: fc.constant('r'),
            alias: oneOf(ALIASES),
            like: record({
              embeddingAlias: oneOf(ALIASES),
              examples: fc.constant(['secret']),
              threshold: oneOf([0, 1]),
            }),
          }),
        ),
      ),
      classifier: maybe(
        record({
          alias: oneOf(ALIASES),
          tiers: fc.tuple(record({ alias: oneOf(ALIASES), description: fc.constant('x') })),
        }),
      ),
    }),
  ),
  chainSpec: record({
    steps: fc.array(fc.oneof(model, record({ alias: oneOf(ALIASES), degraded: fc.boolean() })), { maxLength: 3 }),
    hedge: maybe(fc.constant({ after: '1ms' })),
  }),
  tenantSpec: record({
    residency: record({ regions: maybe(some(REGIONS)), providers: maybe(some(PROVIDERS)) }),
    dataClasses: maybe(fc.constant(['pii'])),
    budgets: maybe(
      fc.tuple(
        record({
          period: fc.constant('day'),
          tokens: fc.constant(1),
          onBreach: fc.constant('degrade'),
          degradeTo: oneOf(ALIASES),
        }),
      ),
    ),
  }),
  calls: fc.array(record({ model: oneOf(ALIASES), stream: fc.boolean(), phi: fc.boolean() }), {
    minLength: 4,
    maxLength: 6,
  }),
});

test("no attempt of any kind leaves a tenant's residency or data classes", async () => {
  const servers = [];
  for (const _ of PROVIDERS) servers.push(await simulatedProvider());
  for (const server of servers)
    server.behave({ model: 'slow', delayMs: 10 }, { model: 'good', text: '{"tier":"a1","confidence":1}' });
  const gateway = await startGateway([]);
  // Each call's text names it, so what a provider received is judged with no help from the gateway.
  const allowed = new Map();

  await fc.assert(
    fc.asyncProperty(scenario, async ({ providers, aliases, chainSpec, tenantSpec, calls }) => {
      const breaker = { consecutiveFailures: 2, cooldown: '20ms', maxCooldown: '50ms' };
      gateway.apply([
        ...providers.map((spec, index) => servers[index].as(PROVIDERS[index], { ...spec, breaker })),
        ...aliases.map((spec, index) => alias(ALIASES[index], [], { ...spec, fallbackChain: 'c' })),
        chain('c', { ...chainSpec, retry: { backoff: '1ms' } }),
        settings({ retryBudget: { minPerSecond: 1000 } }),
        ...caller(tenantSpec),
      ]);
      const { residency, dataClasses = [] } = tenantSpec;
      await Promise.all(
        calls.map(({ phi, ...body }) => {
          const content = `secret-${allowed.size}-`;
          const carried = phi ? [...dataClasses, 'phi'] : dataClasses;
          allowed.set(
            content,
            providers.map(
              (spec, index) =>
                (residency.providers?.includes(PROVIDERS[index]) ?? true) &&
                (residency.regions?.includes(spec.region) ?? true) &&
                carried.every((name) => spec.dataClasses?.includes(name)),
            ),
          );
          return gateway.ask(
            { ...body, messages: [{ role: 'user', content }] },
            { headers: phi ? { 'x-sluice-data-class': 'phi' } : {} },
          );
        }),
      );
    }),
    { numRuns: 100 },
  );
  await gateway.close();

  const leaks = servers.flatMap(({ calls }, index) =>
    calls.flatMap(({ text }) => text.match(/secret-\d+-/g) ?? []).filter((content) => !allowed.get(content)[index]),
  );
  expect(leaks).toEqual([]);
  const made = gateway
    .allRecords()
    .flatMap(({ purpose, degraded_from, attempts = [] }) =>
      attempts.flatMap(({ kind }) => [kind, purpose, degraded_from && 'degraded']),
    );
  expect([...new Set(made)]).toEqual(
    expect.arrayContaining(['first', 'retry', 'hedge', 'lastResort', 'mirror', 'classifier', 'embedding', 'degraded']),
  );
}, 120_000);
