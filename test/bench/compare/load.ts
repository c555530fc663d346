import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pool } from 'undici';
import { onTestFinished } from 'vitest';

const CALLERS = 16;

/** Microseconds on a processor, over all of a process's threads. This needs Linux. */
export const cpuOf = (pid) =>
  pid === undefined
    ? 0
    : readdirSync(`/proc/${pid}/task`).reduce(
        (sum, task) => sum + Number.parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8'), 10) / 1000,
        0,
      );

export const megabytesOf = (pid, field = 'VmRSS') =>
  Math.round(
    (Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) / 1e6,
  );

export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];

/** Makes one workload's calls to one contender. A call that does not get the whole answer fails the benchmark. */
export function loadOn({ url, pid, storePid, route }, request) {
  const pool = new Pool(url);
  onTestFinished(() => pool.destroy());
  const { path, headers } = route(request);
  const options = {
    method: 'POST',
    path,
    headers: { 'content-type': 'application/json', ...headers },
    body: Buffer.from(JSON.stringify({ max_tokens: 1000, ...request })),
  };

  async function call() {
    const started = performance.now();
    const { statusCode, body } = await pool.request(options);
    const text = await body.text();
    if (statusCode !== 200 || !text.includes('last'))
      throw new Error(`${url} answered ${statusCode}: ${text.slice(-300)}`);
    return performance.now() - started;
  }

  return {
    /** As fast as they are answered, for a time or a number of calls. It gives processor time for each. */
    async flood(durationMs, most = Infinity) {
      const [started, own, store] = [performance.now(), cpuOf(pid), cpuOf(storePid)];
      let calls = 0;
      async function work() {
        while (performance.now() - started < durationMs && calls < most) {
          calls++;
          await call();
        }
      }
      await Promise.all(Array.from({ length: CALLERS }, work));
      return { cpu: (cpuOf(pid) - own) / calls, storeCpu: (cpuOf(storePid) - store) / calls };
    },

    /** At a fixed rate, whether or not earlier calls have been answered. It gives their latencies. */
    async pace(perSecond, durationMs) {
      const calls = [];
      for (const started = performance.now(); calls.length < (perSecond * durationMs) / 1000; calls.push(call()))
        await sleep(started + (calls.length * 1000) / perSecond - performance.now());
      return Promise.all(calls);
    },
  };
}
