import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { numberFrom } from '../support/dice.ts';
import { cleanups } from '../support/scratch.ts';
import * as checks from './checks.ts';
import { runChaos } from './run.ts';
import { summarise } from './summary.ts';

const seed = numberFrom('CHAOS_SEED', Number.MAX_SAFE_INTEGER) ?? 1;
const seconds = numberFrom('CHAOS_SECONDS', 900) ?? 18;

const onEnd = cleanups();
let evidence;
beforeAll(
  async () => {
    console.log(`To repeat this run: make chaos CHAOS_SEED=${seed} CHAOS_SECONDS=${seconds}`);
    evidence = await runChaos({ seed, seconds }, onEnd);
    console.log(summarise(evidence));
  },
  (seconds + 600) * 1000,
);
afterAll(onEnd.run);

test.each(Object.entries(checks.CHECKS))(`%s (seed ${seed})`, (_, check) => {
  expect(check(evidence).slice(0, 20)).toEqual([]);
});

test("the bills are made from all of the providers' own tally", () => {
  expect(evidence.arrivals.reduce((sum, { pieces }) => sum + pieces, 0)).toBe(evidence.outputTokens);
});

describe('a check fails when the evidence is made to show', () => {
  const answered = () => evidence.calls.find(({ text, proxy, stream }) => text && stream && !proxy.killedAt);
  const arrivalFor = (tenant) =>
    evidence.arrivals.findLast(
      ({ serial }) => evidence.calls[serial].tenant === tenant && !evidence.calls[serial].stream,
    );
  const recordOf = ({ id }) => evidence.records.find((record) => record.id === id);
  const plus = (list, item) => ({ [list]: [...evidence[list], item] });
  const firstOfNomad = () => evidence.arrivals.find(({ serial }) => evidence.calls[serial].tenant === 'nomad');

  test.each([
    [
      'a short answer',
      checks.truncatedSuccesses,
      () => plus('calls', { ...answered(), text: answered().text.slice(0, -1) }),
    ],
    [
      'a wrong region',
      checks.residencyBreaches,
      () => plus('arrivals', { ...arrivalFor('bank'), provider: 'us-responses' }),
    ],
    [
      'a wrong class',
      checks.residencyBreaches,
      () => plus('arrivals', { ...arrivalFor('clinic'), provider: 'eu-messages' }),
    ],
    [
      'a region that was allowed earlier',
      checks.residencyBreaches,
      () => ({
        arrivals: [{ ...firstOfNomad(), provider: 'us-responses' }],
        residencies: [
          { regions: ['us'], from: 0, until: 1 },
          { regions: ['eu'], from: 1, until: Infinity },
        ],
      }),
    ],
    ['a dear call', checks.overspentBudgets, () => ({ arrivals: [{ ...arrivalFor('bank'), pieces: 50 }] })],
    [
      'more than a tenth over',
      checks.overspentBudgets,
      () => ({ arrivals: [{ ...arrivalFor('clinic'), pieces: 55 }] }),
    ],
    ['a lease that is still renewed', checks.leakedClaims, () => plus('claims', { hold: 'unknown.0', live: true })],
    ['a hold left to expire', checks.leakedClaims, () => plus('claims', { hold: `${answered().id.slice(-20)}.0` })],
    ['an open provider call', checks.leakedClaims, () => plus('arrivals', { state: 'open' })],
    ['a lost record', checks.wrongRecords, () => plus('calls', { ...answered(), id: 'unknown' })],
    ['a doubled record', checks.wrongRecords, () => plus('records', recordOf(answered()))],
    ['a growing heap', checks.heapGrowth, () => plus('heaps', evidence.heaps[0] + checks.HEAP_ALLOWANCE + 1)],
    ['a 500', checks.gatewayFaults, () => plus('calls', { ...answered(), error: 'INTERNAL_ERROR' })],
    ['no failover', checks.missingFaults, () => ({ happened: { ...evidence.happened, 'Redis failed over': 0 } })],
  ])('%s', (_, check, change) => {
    expect(check({ ...evidence, ...change() })).toHaveLength(1);
  });
});
