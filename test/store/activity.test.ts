import { describe, expect, onTestFinished, test } from 'vitest';
import { Tally } from '../../proxy/console/tally.ts';
import { Uplink } from '../../proxy/console/uplink.ts';
import { bucketStart, CALLS_KEPT, CALLS_KEPT_MS, MAX_NAMES, OTHER } from '../../store/activity.ts';
import { MemoryActivity } from '../../store/memory-activity.ts';
import { RedisActivity } from '../../store/redis-activity.ts';
import { startRedis, startRedisCluster } from '../support/redis.ts';

const NOW = Date.now();
const SERIES = 'spendByHour';
const count = (group, detail, amount, at = NOW) => ({
  series: SERIES,
  start: bucketStart(SERIES, at),
  group,
  detail,
  amount,
});
const call = (outcome, at) => ({ id: `${outcome}-${at}`, outcome, at });
const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const total = (amounts) => amounts.reduce((sum, { amount }) => sum + amount, 0);
const latest = async (activity) => (await activity.buckets(SERIES, NOW)).at(-1).amounts;

async function inRedis({ url }) {
  const activity = new RedisActivity({ url, install: 'test' });
  onTestFinished(() => activity.close());
  await activity.firstContact;
  return activity;
}

async function numbered(redis) {
  const activity = await inRedis(redis);
  let number = 0;
  return { activity, add: (batch) => activity.add({ counts: [], calls: [], ...batch }, ++number, NOW) };
}

describe.each([
  [
    'memory',
    (activity = new MemoryActivity()) => ({
      activity,
      add: (batch) => activity.add({ counts: [], calls: [], ...batch }, NOW),
    }),
  ],
  ['Redis', async () => numbered(await startRedis())],
])('activity in %s', (_, open) => {
  test('sums exactly, bucket by bucket, and forgets what is older than its series', async () => {
    const { activity, add } = await open();
    const hoursAgo = (hours) => NOW - hours * 3_600_000;
    await add({ counts: [count('t', 'f', 2 ** 52), count('t', '', 5, hoursAgo(23)), count('t', '', 7, hoursAgo(24))] });
    await add({ counts: [count('t', 'f', 1)] });
    const buckets = await activity.buckets(SERIES, NOW);
    expect(buckets.map(({ amounts }) => total(amounts))).toEqual([5, ...times(22, () => 0), 2 ** 52 + 1]);
    expect(total((await activity.buckets(SERIES, hoursAgo(30))).flatMap(({ amounts }) => amounts))).toBe(0);
  });

  test('bounds its names and loses no amount', async () => {
    const { activity, add } = await open();
    await add({ counts: times(2 * MAX_NAMES, (index) => count('noisy', `feature-${index}`, 1)) });
    await add({ counts: times(2 * MAX_NAMES, (index) => count(`tenant-${index}`, 'f', 1)) });
    const amounts = await latest(activity);
    expect([amounts.length, total(amounts)]).toEqual([2 * MAX_NAMES + 1, 4 * MAX_NAMES]);
    expect(amounts).toContainEqual({ group: 'noisy', detail: OTHER, amount: MAX_NAMES });
    expect(amounts).toContainEqual({ group: 'tenant-0', detail: OTHER, amount: 1 });
  });

  test('keeps the latest calls of each outcome for a day', async () => {
    const { activity, add } = await open();
    await add({ calls: [call('failed', NOW - 5000), call('recovered', NOW - CALLS_KEPT_MS)] });
    await add({ calls: times(300, (index) => call('answered', NOW - index)) });
    expect(await activity.calls(NOW)).toEqual([
      ...times(CALLS_KEPT.answered, (index) => call('answered', NOW - index)),
      call('failed', NOW - 5000),
    ]);
    expect(await activity.calls(NOW + CALLS_KEPT_MS)).toEqual([]);
  });
});

test('a tally bounds its names and loses no amount', () => {
  const tally = new Tally(SERIES);
  for (let index = 0; index < 10_000; index++) tally.add(`tenant-${index % 3000}`, `feature-${index}`, 1);
  const counts = tally.drain(NOW);
  expect([counts.length, total(counts), tally.drain(NOW)]).toEqual([2 * MAX_NAMES + 1, 10_000, []]);
});

test('every key expires', async () => {
  const redis = await startRedis();
  await (await numbered(redis)).add({ counts: [count('t', 'f', 1)], calls: [call('failed', NOW)] });
  expect(await redis.cli('info', 'keyspace')).toContain('keys=3,expires=3');
});

test('it works on a Cluster', async () => {
  const { activity, add } = await numbered(await startRedisCluster());
  await add({ counts: [count('t', 'f', 1)], calls: [call('failed', NOW)] });
  expect([total(await latest(activity)), await activity.calls(NOW)]).toEqual([1, [call('failed', NOW)]]);
});

test('a write that Redis carried out without replying in time counts once', async () => {
  const redis = await startRedis();
  const uplink = new Uplink(await inRedis(redis));
  const send = (...counts) => uplink.send({ counts, calls: [] }, NOW);
  await send(count('t', 'f', 1));

  redis.child.kill('SIGSTOP');
  expect([await send(count('t', 'f', 10)), await send(count('t', 'f', 100))]).toEqual([undefined, undefined]);
  redis.child.kill('SIGCONT');
  const reader = await inRedis(redis);
  await expect.poll(async () => total(await latest(reader))).toBe(11);
  await expect.poll(() => send()).toBeDefined();
  expect(total(await latest(reader))).toBe(111);
});
