import { expect, onTestFinished, test, vi } from 'vitest';
import { refreshing } from './refreshing.ts';

test('a token is fetched once, outlives a failed renewal, and is never used past its expiry', async () => {
  vi.useFakeTimers({ now: 0 });
  onTestFinished(() => vi.useRealTimers());
  const fetchToken = vi
    .fn()
    .mockResolvedValueOnce('first')
    .mockRejectedValueOnce(new Error('down'))
    .mockResolvedValue('second');
  const token = refreshing(fetchToken, () => Date.now() + 3_600_000);

  expect([await Promise.all([token(), token()]), fetchToken.mock.calls.length]).toEqual([['first', 'first'], 1]);
  await vi.advanceTimersByTimeAsync(3_500_000);
  expect(await token()).toBe('first');
  await vi.advanceTimersByTimeAsync(100_000);
  expect(await token()).toBe('second');
});
