import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { startMetered } from '../support/metered.ts';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

function retainedMebibytes() {
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 2 ** 20;
}

test('a settled budget keeps nothing of the prompts that spent it', async () => {
  const { outcomes, simulator } = await startMetered({ tenantSpec: { budgets: [{ period: 'month', usd: 100 }] } });
  const body = { messages: [{ role: 'user', content: 'x'.repeat(2 ** 20) }] };
  async function retainedAfter(calls) {
    expect(await outcomes(calls, body)).toEqual(Array(calls).fill('ok'));
    simulator.calls.length = 0;
    return retainedMebibytes();
  }
  const warm = await retainedAfter(5);
  expect((await retainedAfter(30)) - warm).toBeLessThan(15);
});
