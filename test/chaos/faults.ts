import { setTimeout as sleep } from 'node:timers/promises';
import { vi } from 'vitest';
import { diceFor } from '../support/dice.ts';
import { PROVIDERS, TENANTS } from './policy.ts';

export const PROVIDER_FAULTS = {
  ...Object.fromEntries([429, 500, 503].map((status) => [`fail-${status}`, { fault: 'fail', status }])),
  ...Object.fromEntries(
    ['reset', 'hang', 'stall', 'cut', 'truncate', 'error-event', 'malformed', 'no-terminator'].map((fault) => [
      fault,
      { fault },
    ]),
  ),
};

const patiently = (condition) => vi.waitUntil(condition, { timeout: 90_000, interval: 100 });

/** Goes through all the choices in a drawn order, and then again, so that a short run misses none. */
function inTurn(dice, choices) {
  let left = [];
  return () => {
    if (left.length === 0) left = dice.shuffled(choices);
    return left.pop();
  };
}

/** Everything that goes wrong, with a log of what did. */
export function createFaults({ install, redis, fleet, providers }, seed) {
  const happened = {};
  const note = (name, times = 1) => {
    happened[name] = (happened[name] ?? 0) + times;
  };
  /** The nomad's regions, each from when a change began until every proxy had taken up the next. */
  const residencies = [{ regions: TENANTS.nomad.residency.regions, from: 0, until: Infinity }];

  function providerFaults(dice) {
    const nextFault = inTurn(dice, Object.keys(PROVIDER_FAULTS));
    return async () => {
      const [name, lastsMs] = [nextFault(), dice.between(200, 600)];
      const fault = { ...PROVIDER_FAULTS[name], afterPieces: dice.between(0, 11) };
      // Sometimes several fail together, and a call's whole plan with them.
      const afflicted = dice.shuffled(Object.keys(PROVIDERS)).slice(0, dice.pick([1, 1, 2, 4]));
      const times = dice.between(1, 8);
      for (const met of await Promise.all(
        afflicted.map((provider) => providers.afflict(provider, fault, times, () => sleep(lastsMs))),
      ))
        note(`provider: ${name}`, met);
    };
  }

  function processFaults(dice) {
    const kill = (redisIsFailing) => fleet.replace(dice.between(1, 2), redisIsFailing).then(() => note('proxy killed'));
    const nextSignal = inTurn(dice, ['SIGKILL', 'SIGSTOP']);
    async function failOver(withKill) {
      const [signal, killAfterMs] = [nextSignal(), dice.between(0, 2500)];
      await redis.ready();
      await Promise.all([redis.failOver(signal), withKill && sleep(killAfterMs).then(() => kill(true))]);
      await fleet.onRedis();
      note('Redis failed over');
    }
    const next = inTurn(dice, [() => kill(false), () => kill(false), () => failOver(false), () => failOver(true)]);
    return async () => {
      await sleep(dice.between(500, 3000));
      await next()();
    };
  }

  async function patch(object, path, value) {
    const before = await install.publishedRevision();
    await install.kubectl('patch', object, '--type=json', '-p', JSON.stringify([{ op: 'add', path, value }]));
    const revision = await patiently(async () => {
      const published = await install.publishedRevision();
      return published !== before && published;
    });
    await fleet.onRevision(revision);
  }

  function policyChanges(dice) {
    const weights = Object.keys(PROVIDERS).map(() => undefined);
    async function reweigh() {
      const index = dice.between(0, weights.length - 1);
      weights[index] = dice.pick([2, 3, 5].filter((weight) => weight !== weights[index]));
      await patch('modelalias/chat', `/spec/candidates/${index}/weight`, weights[index]);
      note('weights changed');
    }
    async function move() {
      const last = residencies.at(-1);
      const regions = [last.regions[0] === 'eu' ? 'us' : 'eu'];
      residencies.push({ regions, from: Date.now(), until: Infinity });
      await patch('tenantquota/nomad', '/spec/residency/regions', regions);
      last.until = Date.now();
      note('residency changed');
    }
    const next = inTurn(dice, [reweigh, move]);
    return async () => {
      await next()();
      await sleep(dice.between(1000, 3000));
    };
  }

  const sources = [providerFaults, processFaults, policyChanges].map((source) => source(diceFor(seed, source.name)));
  return {
    happened,
    residencies,
    /** Runs all of them side by side until `enough`, and lets each finish what it began. */
    async until(enough) {
      let failed = false;
      const endings = await Promise.allSettled(
        sources.map(async (strike) => {
          try {
            while (!failed && !enough()) await strike();
          } catch (cause) {
            failed = true;
            throw cause;
          }
        }),
      );
      for (const { status, reason } of endings) if (status === 'rejected') throw reason;
    },
  };
}
