import { expect, test } from 'vitest';
import { breakerRulesOf } from '../policy/breaker-rules.ts';
import { Breaker } from './breaker.ts';

function start(given = {}) {
  const [breaker, rules] = [new Breaker(), { ...breakerRulesOf({}), ...given }];
  const tell = (event, now, rest) => breaker.apply({ event, rules, epoch: breaker.view(now).epoch, ...rest }, now);
  return {
    tell,
    view: (now) => breaker.view(now),
    admits: (now, probing, claim) => breaker.admits({ probes: 1, ...claim }, probing, now),
    /** Takes results written as "x" for a failure and "." for a success, and gives the phase after them. */
    see(results, now = 0) {
      for (const result of results) tell(result === 'x' ? 'failure' : 'success', now);
      return breaker.view(now).phase;
    },
  };
}

test.each([
  ['xxxx.xxxx', 'closed'],
  ['.xxxxx', 'open'],
  ['.x'.repeat(9), 'closed'],
  ['.x'.repeat(10), 'open'],
  ['..x'.repeat(20), 'closed'],
])('%s leaves it %s', (results, phase) => expect(start().see(results)).toBe(phase));

test('the window slides', () => {
  const after = (gapMs) => {
    const { see } = start();
    see('.x'.repeat(9), 29_000);
    return see('.x', 29_000 + gapMs);
  };
  expect([after(1100), after(25_000), after(90_000)]).toEqual(['open', 'closed', 'closed']);
});

test('the cooldown doubles to its limit, and starts afresh once it has closed', () => {
  const { see, view } = start({ consecutiveFailures: 1, maxCooldownMs: 50_000 });
  let now = 0;
  const cooldowns = ['x', 'x', '.x', 'x', 'x', '..x'].map((results) => {
    now += view(now).cooldownLeftMs;
    see(results, now);
    return view(now).cooldownLeftMs / 1000;
  });
  expect(cooldowns).toEqual([10, 20, 40, 50, 50, 10]);
});

test('a late result neither closes it nor opens it again', () => {
  const { see, tell, view } = start({ successesToClose: 1, consecutiveFailures: 1 });
  see('x');
  tell('success', 10_000, { epoch: 0 });
  expect(view(10_000).phase).toBe('halfOpen');
  see('.', 10_000);
  tell('failure', 10_000, { epoch: 1 });
  expect(view(10_000).phase).toBe('closed');
});

test('a last resort passes freely after a blip, one at a time in an outage, and never against an order', () => {
  const { see, tell, admits } = start();
  const lone = { lastResort: true };
  see('xxxxx');
  expect([admits(1, 0), admits(1, 9, lone), admits(10_000, 0), admits(10_000, 1)]).toEqual([false, true, true, false]);
  see('x', 10_000);
  expect([admits(10_001, 0), admits(10_001, 0, lone), admits(10_001, 1, lone)]).toEqual([false, true, false]);
  tell('open', 10_001);
  expect(admits(1e9, 0, lone)).toBe(false);
});
