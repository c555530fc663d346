import { expect, test } from 'vitest';
import { rollout } from '../../crds/schema/rollout.ts';
import { beginRollout, judgeRollout } from './judge.ts';

const spec = rollout.parse({
  candidate: { provider: 'p', model: 'next' },
  steps: [50, 5, 100],
  analysis: { maxLatencyRatio: 1.5, maxCostRatio: 1.3, queries: [{ name: 'eval', promql: 'x', min: 0.9 }] },
});
const [EARLY, DUE] = [60_000, 600_000];
const usual = { answers: 200, failures: 2, seconds: 200, usd: 2 };
const NONE = { answers: 0, failures: 0, seconds: 0, usd: 0 };

test.each([
  ['a good canary, early', EARLY, 5, {}, 'Progressing 5'],
  ['a good canary', DUE, 5, {}, 'Progressing 50'],
  ['a good canary with all the traffic', DUE, 100, { others: NONE }, 'Promoted 100'],
  ['errors, early', EARLY, 5, { canary: { failures: 10 } }, 'RolledBack 0 error rate'],
  ['errors that the others share', DUE, 5, { canary: { failures: 50 }, others: { failures: 50 } }, 'Progressing 50'],
  ['errors in too few calls', DUE, 5, { canary: { answers: 10, failures: 10 } }, 'Holding 5 fewer than 100'],
  ['nothing to compare with', DUE, 5, { others: NONE }, 'Holding 5 other candidates'],
  ['slowness, early', EARLY, 5, { canary: { seconds: 400 } }, 'Progressing 5'],
  ['slowness', DUE, 5, { canary: { seconds: 400 } }, 'RolledBack 0 latency'],
  ['expense', DUE, 5, { canary: { usd: 3 } }, 'RolledBack 0 cost'],
  ['no price', DUE, 5, { canary: { usd: 0 } }, 'Holding 5 no cost'],
  ['one bad eval', DUE, 5, { evals: [[0.95, 0.5]] }, 'RolledBack 0 eval gave 0.5'],
  ['no eval', DUE, 5, { evals: [[]] }, 'Holding 5 no result'],
])('%s', (_, now, percent, { canary, others, evals = [[0.95]] }, expected) => {
  const evidence = { canary: { ...usual, ...canary }, others: { ...usual, ...others }, evals };
  const [phase, share, ...words] = expected.split(' ');
  expect(judgeRollout(spec, { ...beginRollout(spec, 0), percent }, evidence, now)).toMatchObject({
    phase,
    percent: Number(share),
    message: expect.stringContaining(words.join(' ')),
  });
});
