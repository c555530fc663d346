import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { breakerRulesOf } from '../../policy/breaker-rules.ts';
import { MemoryBackend } from '../../store/memory.ts';
import { RedisBackend } from '../../store/redis.ts';
import { freePort } from '../support/process.ts';
import { startRedis, startRedisCluster, startSentinel } from '../support/redis.ts';
import { cleanups } from '../support/scratch.ts';
import { loopbackCertificate } from '../support/tls.ts';

const onEnd = cleanups();
afterAll(onEnd.run);

const LONG = 600_000;
const answering = (backend) =>
  vi.waitFor(() => Promise.all([...'abcdefgh'].map((scope) => backend.take(scope, [slots('probe', 1)], 1))), {
    timeout: 60_000,
  });

async function connect(url, ca) {
  const backend = new RedisBackend({ url, ca, install: 'test' }, () => {});
  onEnd(() => backend.close());
  await answering(backend);
  return backend;
}

const BACKENDS = {
  memory: async () => new MemoryBackend(),
  standalone: async () => connect((await startRedis({ onEnd })).url),
  async 'TLS and a password'() {
    const { cert, certFile, keyFile } = await loopbackCertificate(onEnd);
    const port = await freePort();
    const tls = [`tls-port ${port}`, `tls-cert-file ${certFile}`, `tls-key-file ${keyFile}`, 'tls-auth-clients no'];
    await startRedis({
      config: [...tls, 'user default off', 'user sluice on >p@ss:word ~sluice:v1:test:* +@all'],
      port: 0,
      onEnd,
    });
    return connect(`rediss://sluice:p%40ss:word@localhost:${port}/1`, cert);
  },
  async 'Sentinel, after a failover'() {
    const sentinel = await startSentinel(onEnd);
    const backend = await connect(sentinel.url);
    await sentinel.failOver();
    await answering(backend);
    return backend;
  },
  Cluster: async () => connect((await startRedisCluster(onEnd)).url),
};

// So slow to refill that no test sees it, unless it says otherwise.
const bucket = (cost, rest = {}) => ({ kind: 'bucket', key: 'bucket', capacity: 10, perMinute: 0.001, cost, ...rest });
const slots = (hold, limit, rest = {}) => ({ kind: 'slots', key: 'slots', hold, limit, ...rest });
const counter = (hold, amount, limit = 100) => ({ kind: 'counter', key: 'counter', hold, amount, limit, ttlMs: LONG });
const settle = (hold, total, writer = 'one') => ({ kind: 'settle', key: 'counter', hold, writer, total, ttlMs: LONG });

describe.each(Object.keys(BACKENDS))('%s', (name) => {
  let backend;
  beforeAll(async () => {
    backend = await BACKENDS[name]();
  });

  function freshScope() {
    const scope = randomUUID();
    return {
      granted: async (claims, leaseMs = LONG) => (await backend.take(scope, [claims].flat(), leaseMs)).granted,
      apply: async (change, leaseMs = LONG) => (await backend.apply(scope, [change], leaseMs)).shifts[0],
      state: async (claim = counter('', 0)) => (await backend.read(scope, [claim])).states[0],
    };
  }

  test('claims are taken together or not at all', async () => {
    const { granted, state } = freshScope();
    expect(await granted([bucket(4), slots('a', 1), counter('a', 101)])).toBe(false);
    expect([await state(bucket(0)), await state(slots('', 1)), await state()]).toMatchObject([
      { level: 10 },
      { level: 0 },
      { held: 0 },
    ]);
    expect(await granted([bucket(4), slots('a', 1), counter('a', 100)])).toBe(true);
    expect([await state(bucket(0)), await state(slots('', 1)), await state()]).toMatchObject([
      { level: expect.closeTo(6) },
      { level: 1 },
      { held: 100 },
    ]);
  });

  test('racing holds never pass the limit', async () => {
    const { granted } = freshScope();
    const results = await Promise.all(Array.from({ length: 200 }, (_, index) => granted(counter(`h${index}`, 7))));
    expect(results.filter(Boolean)).toHaveLength(14);
  });

  test('a bucket refills, keeps a floor, and lets a large call through only when full', async () => {
    const { granted, apply } = freshScope();
    expect([await granted(bucket(25)), await granted(bucket(0))]).toEqual([true, false]);
    await apply({ ...bucket(), kind: 'refill', amount: 20 });
    expect([await granted(bucket(4, { floor: 2 })), await granted(bucket(3, { floor: 2 }))]).toEqual([false, true]);
    await expect.poll(() => granted(bucket(10, { perMinute: 6000 }))).toBe(true);
  });

  test('a guaranteed share is there after others have taken the rest, and no more than it', async () => {
    const { granted } = freshScope();
    const [rate, seat] = [
      { share: { key: 'part', capacity: 2, perMinute: 0.001 } },
      { share: { key: 'seat', limit: 1 } },
    ];
    expect([await granted([bucket(10), slots('a', 2)]), await granted(slots('b', 2))]).toEqual([true, true]);
    expect([await granted(bucket(1)), await granted(bucket(2, rate)), await granted(bucket(1, rate))]).toEqual([
      false,
      true,
      false,
    ]);
    expect([
      await granted(slots('c', 2)),
      await granted(slots('d', 2, seat)),
      await granted(slots('e', 2, seat)),
    ]).toEqual([false, true, false]);
  });

  test('settling replaces a hold, and is idempotent in any order', async () => {
    const { granted, apply, state } = freshScope();
    await Promise.all([granted(counter('a', 50)), granted(counter('b', 50))]);
    const reported = [
      await apply(settle('b', 30)),
      await apply(settle('a', 10)),
      await apply(settle('b', 30)),
      await apply(settle('c', 5, 'two')),
    ];
    expect(await state()).toMatchObject({ level: 35, held: 0 });
    expect(reported.map(({ from, to }) => to - from)).toEqual([30, 0, 0, 5]);
  });

  test('an expired lease frees its slot and charges its hold, until the call turns out to be alive', async () => {
    const { granted, apply, state } = freshScope();
    await granted([slots('a', 1), counter('a', 60), counter('b', 30)], 1);
    await expect.poll(() => state()).toMatchObject({ level: 90, held: 0 });
    expect(await granted(slots('b', 1))).toBe(true);

    await apply({ ...counter('a', 60), kind: 'hold' });
    await apply(settle('b', 5));
    expect(await state()).toMatchObject({ level: 5, held: 60 });
  });

  test('nine million dollars are exact to the nano-dollar', async () => {
    const { granted, apply, state } = freshScope();
    const limit = 9e15;
    await apply(settle('', limit - 2));
    expect([
      await granted(counter('a', 3, limit)),
      await granted(counter('a', 2, limit)),
      (await state()).level,
    ]).toEqual([false, true, limit - 2]);
  });

  test('a breaker lets one probe through at a time, and another once its prober has died', async () => {
    const scope = randomUUID();
    const place = { kind: 'breaker', key: 'breaker', ttlMs: LONG };
    const rules = { ...breakerRulesOf({}), consecutiveFailures: 1, cooldownMs: 1 };
    const probe = async (hold, leaseMs) =>
      (await backend.take(scope, [{ ...place, hold, probes: 1 }], leaseMs)).granted;
    await backend.apply(scope, [{ ...place, event: 'failure', epoch: 0, rules }], LONG);

    await expect.poll(() => probe('doomed', 50)).toBe(true);
    await expect.poll(() => probe('next', LONG)).toBe(true);
    expect(await probe('third', LONG)).toBe(false);
  });

  test('a record is written once, read and removed', async () => {
    const [key, other] = [randomUUID(), randomUUID()];
    expect([await backend.putIfAbsent(key, 'é', LONG), await backend.putIfAbsent(key, 'two', LONG)]).toEqual([
      undefined,
      'é',
    ]);
    await backend.put(other, 'brief', 1);
    await expect.poll(() => backend.get([key, other])).toEqual(['é', undefined]);
    await backend.remove(key);
    expect(await backend.get([key])).toEqual([undefined]);
  });
});

test('Redis and memory agree on any series of operations', async () => {
  const redis = await BACKENDS.standalone();
  const [hold, amount, maybe] = [
    fc.constantFrom('a', 'b', 'c', 'd'),
    fc.nat(60),
    (given) => fc.option(given, { nil: undefined }),
  ];
  const rate = (key) => ({
    key: fc.constant(key),
    capacity: fc.constant(40),
    perMinute: fc.constant(key === 'b' ? 24_000 : 600),
  });
  const budget = { key: fc.constantFrom('c1', 'c2'), hold, ttlMs: fc.constant(LONG) };
  const of = (kind, fields) => fc.record({ kind: fc.constant(kind), ...fields }, { noNullPrototype: true });
  const claim = fc.oneof(
    of('bucket', {
      ...rate('b'),
      cost: amount,
      floor: maybe(fc.nat(40)),
      share: maybe(fc.record(rate('bs'))),
      forced: maybe(fc.boolean()),
    }),
    of('slots', {
      key: fc.constant('s'),
      hold,
      limit: fc.nat(3),
      share: maybe(fc.record({ key: fc.constant('ss'), limit: fc.nat(2) })),
    }),
    of('counter', { ...budget, amount, limit: fc.nat(200), forced: maybe(fc.boolean()) }),
  );
  const change = fc.oneof(
    of('refill', { ...rate('b'), amount: fc.integer({ min: -50, max: 50 }) }),
    of('lower', { ...rate('b'), level: amount }),
    ...['lease', 'free'].map((kind) => of(kind, { key: fc.constant('s'), hold })),
    of('hold', { ...budget, amount }),
    of('settle', { ...budget, writer: fc.constantFrom('x', 'y'), total: fc.nat(150) }),
  );
  const lease = fc.constantFrom(0, 2, LONG);
  const some = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
  const operation = fc.oneof(
    fc.tuple(fc.constantFrom('take', 'take', 'read'), some(claim), lease),
    fc.tuple(fc.constant('apply'), some(change), lease),
  );

  await fc.assert(
    fc.asyncProperty(fc.array(operation, { minLength: 20, maxLength: 60 }), async (operations) => {
      // Memory is told the time that Redis used.
      let now;
      const [scope, memory] = [randomUUID(), new MemoryBackend(() => now)];
      for (const [method, items, leaseMs] of operations) {
        const real = await redis[method](scope, items, leaseMs);
        now = real.now;
        expect(await memory[method](scope, items, leaseMs)).toEqual(real);
      }
    }),
  );
});

test('Redis and memory agree on any life of a breaker', async () => {
  const redis = await BACKENDS.standalone();
  const place = { kind: 'breaker', key: 'breaker', ttlMs: LONG };
  const rules = fc.record({
    consecutiveFailures: fc.integer({ min: 1, max: 6 }),
    failureRatio: fc.constantFrom(0.3, 0.5),
    minimumRequests: fc.integer({ min: 2, max: 5 }),
    windowMs: fc.constantFrom(2, 7, LONG),
    cooldownMs: fc.constantFrom(1, 3, LONG),
    maxCooldownMs: fc.constantFrom(5, LONG),
    successesToClose: fc.integer({ min: 1, max: 2 }),
  });
  const results = ['success', 'failure'].flatMap((event) => Array(6).fill(event));
  const step = fc.record({
    event: fc.constantFrom(...results, 'rest', 'open', 'probe', 'reset'),
    late: fc.constantFrom(0, 0, 0, 1),
    claim: fc.record({
      hold: fc.constantFrom('a', 'b'),
      probes: fc.nat(2),
      lastResort: fc.boolean(),
      rested: fc.boolean(),
    }),
    leaseMs: fc.constantFrom(0, 2, LONG),
  });

  await fc.assert(
    fc.asyncProperty(rules, fc.array(step, { minLength: 20, maxLength: 40 }), async (rules, steps) => {
      let now;
      const [scope, memory] = [randomUUID(), new MemoryBackend(() => now)];
      async function both(method, item, leaseMs) {
        const real = await redis[method](scope, [{ ...place, ...item }], leaseMs);
        now = real.now;
        expect(await memory[method](scope, [{ ...place, ...item }], leaseMs)).toEqual(real);
        return real;
      }
      for (const { event, late, claim, leaseMs } of steps) {
        const { states } = await both('take', claim, leaseMs);
        await both('apply', { event, rules, epoch: states[0].breaker.epoch - late, restMs: 2 }, leaseMs);
      }
    }),
  );
});
