import { expect, test } from 'vitest';
import { rollout } from '../../crds/schema/rollout.ts';
import { beginRollout, judgeRollout } from './judge.ts';

const spec = rollout.parse({
  candidate: { provider: 'p', model: 'next' },
  steps: [50, 5, 100],
  analysis: { maxLatencyRatio: 1.5, maxCostRatio: 1.3, queries: [{ name: 'eval', promql: 'x', min: 0.9 }] },
});
const [EARLY, DUE] = [60_000, 600_000];
const usual = { answers: 200, failures: 2, refusals: 0, throttled: 0, seconds: 200, usd: 2 };
const BROKEN = ['it does not parse'];
const NONE = { answers: 0, failures: 0, refusals: 0, throttled: 0, seconds: 0, usd: 0 };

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
  ['a broken eval, early', EARLY, 5, { evals: BROKEN }, 'Holding 5 the query eval failed: it does not parse'],
  ['a broken eval, and errors', EARLY, 5, { evals: BROKEN, canary: { failures: 50 } }, 'RolledBack 0 error rate'],
  ['half refused', EARLY, 5, { canary: { refusals: 202 } }, 'RolledBack 0 refusal rate was 50.0%, against 0.0%'],
  ['all refused', EARLY, 5, { canary: { ...NONE, refusals: 100 } }, 'RolledBack 0 refusal rate was 100.0%'],
  ['only 429s', EARLY, 5, { canary: { ...NONE, throttled: 100 } }, 'RolledBack 0 rate of 429s was 100.0%'],
  ['shared refusals', DUE, 5, { canary: { refusals: 50 }, others: { refusals: 50 } }, 'Progressing 50'],
  ['shared 429s', DUE, 5, { canary: { throttled: 50 }, others: { throttled: 50 } }, 'Progressing 50'],
  ['a few more refusals', DUE, 5, { canary: { refusals: 30 }, others: { refusals: 20 } }, 'Holding 5 chance'],
  ['refusals as before', DUE, 100, { canary: { refusals: 50 }, earlier: { refusals: 50 } }, 'Promoted 100'],
  ['new refusals', DUE, 100, { canary: { refusals: 50 } }, 'RolledBack 0 refusal rate'],
  ['refusals, and no past', DUE, 100, { canary: { refusals: 50 }, earlier: NONE }, 'RolledBack 0 against 0.0%'],
])('%s', (_, now, percent, { canary, others, earlier, evals = [[0.95]] }, expected) => {
  const evidence = {
    canary: { ...usual, ...canary },
    others: { ...usual, ...others },
    earlier: { ...usual, ...earlier },
    evals,
  };
  const [phase, share, ...words] = expected.split(' ');
  expect(judgeRollout(spec, { ...beginRollout(spec, 0), percent }, evidence, now)).toMatchObject({
    phase,
    percent: Number(share),
    message: expect.stringContaining(words.join(' ')),
  });
});
