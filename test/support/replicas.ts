import { startGateway } from './gateway.ts';
import { startRedis } from './redis.ts';

/** Three proxies on one Redis. They wait for it, so that a busy machine cannot make one act alone. */
export async function startReplicas(resources) {
  const redis = await startRedis();
  const options = { redis: { url: redis.url, install: 'test' }, storePatienceMs: 60_000 };
  const gateways = await Promise.all([0, 1, 2].map(() => startGateway(resources, options)));

  /** Keeps two calls under way on each replica until `done`, which is given how many have begun. */
  async function load(done, body = {}) {
    const seen = [];
    let begun = 0;
    async function work({ ask }) {
      while (!done(begun, seen)) {
        begun++;
        const started = performance.now();
        const { error, headers } = await ask(body);
        seen.push({
          outcome: error ? (error.code ?? error.message) : headers['x-sluice-model'],
          ms: performance.now() - started,
        });
      }
    }
    await Promise.all([...gateways, ...gateways].map(work));
    return seen;
  }
  return { redis, gateways, load, recordsOf: (type) => gateways.flatMap(({ recordsOf }) => recordsOf(type)) };
}

export const calls = (count) => (begun) => begun >= count;
export const shareOf = (seen, wanted) => seen.filter(({ outcome }) => outcome === wanted).length / seen.length;

export const COMPLETION = {
  choices: [{ index: 0, message: { role: 'assistant', content: 'Hi' }, finish_reason: 'stop' }],
  usage: { prompt_tokens: 1, completion_tokens: 1 },
};
