import { expect, onTestFinished, test } from 'vitest';
import { clientFor } from '../support/client.ts';
import { startCluster } from '../support/cluster.ts';
import { simulatedProvider } from '../support/providers.ts';
import { alias, caller } from '../support/resources.ts';

const EDITS = 20;
const CLIENTS = 4;

test('time from starting kubectl patch to the first call that follows the new weights', async () => {
  const [install, simulator] = [await (await startCluster(onTestFinished)).install(), await simulatedProvider()];
  await install.apply(simulator.as('p'), alias('chat', ['p/a=100', 'p/b=0']), ...caller());
  const [, proxy] = [await install.startOperator(), await install.startProxy()];
  const { ask } = clientFor(proxy.url);
  await expect.poll(proxy.readiness).toBe(200);

  async function callUntil(model) {
    for (let calls = 0; calls < 10_000; calls++) {
      const { error, headers } = await ask();
      expect(error).toBeUndefined();
      if (headers['x-sluice-model'] === model) return performance.now();
    }
    throw new Error('the edit never reached traffic');
  }

  const delays = [];
  for (let edit = 0; edit < EDITS; edit++) {
    const [to, from] = edit % 2 === 0 ? ['b', 'a'] : ['a', 'b'];
    const { spec } = alias('chat', [`p/${to}=100`, `p/${from}=0`]);
    const started = performance.now();
    const patched = install.kubectl('patch', 'ma', 'chat', '--type=merge', '-p', JSON.stringify({ spec }));
    const [, ...moved] = await Promise.all([patched, ...Array.from({ length: CLIENTS }, () => callUntil(to))]);
    delays.push(Math.round(Math.min(...moved) - started));
  }
  delays.sort((a, b) => a - b);
  console.log(
    `An edit reaches traffic in: median ${delays[EDITS / 2]} ms, slowest ${delays.at(-1)} ms, of ${EDITS} edits`,
  );
  expect(delays.at(-1)).toBeLessThan(1000);
});
