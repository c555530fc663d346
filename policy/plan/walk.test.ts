import { expect, test } from 'vitest';
import { planner } from '../../test/support/planning.ts';
import { alias, chain, provider } from '../../test/support/resources.ts';
import { Walk } from './walk.ts';

const WINDOWS = [
  { name: 'a', contextWindow: 100 },
  { name: 'small', contextWindow: 50 },
  { name: 'large', contextWindow: 1000 },
];

/** The models that are called, and the wait before each, when every call fails in the same way. */
function tried(failure, { models = ['a', 'b'], chainSpec = {}, facts, ...circumstances } = {}) {
  const candidates = models.map((model, index) => `p/${model}=${index === 0 ? 1 : 0}`);
  const walk = new Walk(
    planner([
      provider('p', { models: WINDOWS }),
      alias('chat', candidates, { fallbackChain: 'c' }),
      chain('c', chainSpec),
    ])(facts),
  );
  const given = { timeLeftMs: 60_000, hasSpareCredential: false, random: () => 0.5, ...circumstances };
  const calls = [];
  for (
    let move = walk.start();
    move;
    move = walk.after(move, typeof failure === 'string' ? { class: failure } : failure, given)
  ) {
    calls.push(move.waitMs ? `${move.step.model}+${move.waitMs}` : move.step.model);
  }
  return calls.join(' ');
}

test.each([
  ['providerError', 'a a+100 b'],
  ['timeout', 'a b'],
  ['rateLimit', 'a b'],
  ['contextLength', 'a b'],
  ['invalidOutput', 'a b'],
  ['unclassified', 'a b'],
  ['providerAuth', 'a'],
  ['providerQuota', 'a'],
  ['request', 'a'],
  ['safety', 'a'],
  ['cancelled', 'a'],
  ['deadline', 'a'],
])('by default, %s leads to: %s', (failure, expected) => {
  expect(tried(failure)).toBe(expected);
});

test('retries back off, and use only the attempts that later steps do not need', () => {
  expect(tried('providerError', { chainSpec: { retry: { attempts: 3 } } })).toBe('a a+100 b');
  expect(tried('providerError', { chainSpec: { retry: { attempts: 2 }, maxAttempts: 6 } })).toBe(
    'a a+100 a+200 b b+100 b+200',
  );
  expect(tried('providerError', { chainSpec: { maxAttempts: 2 } })).toBe('a b');
  expect(tried('providerError', { chainSpec: { maxAttempts: 1 } })).toBe('a');
});

test('a Retry-After is waited for when policy says so, or when it is short and nothing else is left', () => {
  const limited = (retryAfterMs) => ({ class: 'rateLimit', retryAfterMs });
  expect(tried(limited(1000))).toBe('a b b+1000');
  expect(tried(limited(1000), { chainSpec: { retry: { waitForRetryAfter: '1s' } } })).toBe('a a+1000 b');
  expect(tried(limited(30_000))).toBe('a b');
  expect(tried(limited(1000), { timeLeftMs: 900 })).toBe('a b');
});

test('a rejected key is followed by the next key, and by the next model only if opted in', () => {
  expect(tried('providerAuth', { hasSpareCredential: true })).toBe('a a a');
  expect(tried('providerQuota', { chainSpec: { triggers: ['providerQuota'] } })).toBe('a b');
});

test('a prompt that is too long skips the models known to be smaller', () => {
  expect(tried('contextLength', { models: ['a', 'small', 'unknown', 'large'] })).toBe('a unknown large');
});

test('a step with triggers is taken only for those, whether met or foreseen', () => {
  const chainSpec = { steps: [{ provider: 'p', model: 'large', triggers: ['contextLength'] }] };
  expect(tried('timeout', { models: ['a'], chainSpec })).toBe('a');
  expect(tried('contextLength', { models: ['a'], chainSpec })).toBe('a large');
  expect(tried('request', { models: ['a'], chainSpec, facts: { inputTokens: 500 } })).toBe('large');
});

test('nothing is tried once time is up', () => {
  expect(tried('providerError', { timeLeftMs: 0 })).toBe('a');
});
