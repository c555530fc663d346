import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { scratchFolder } from '../../test/support/scratch.ts';
import { ALL_TIME } from './period.ts';
import { tallyUsage, totalOf } from './usage.ts';

const good = JSON.parse(readFileSync('test/formats/v1/record.jsonl', 'utf8'));
const withAttempt = (change) => ({ attempts: [{ ...good.attempts[0], ...change }] });

test.each([
  { ts: 2 },
  { alias: { toString: 1 } },
  { data_classes: {} },
  { attempts: [null] },
  withAttempt({ usage: { ...good.usage, input: '7' } }),
  withAttempt({ cost_usd: 0.25 }),
  withAttempt({ cost_usd: 'free' }),
])('damaged record %# is passed over, with a warning that names its line', async (damage) => {
  const warn = vi.spyOn(console, 'error').mockImplementation(() => {});
  const file = join(scratchFolder(), 'audit.jsonl');
  writeFileSync(file, [good, { ...good, ...damage }].map((record) => JSON.stringify(record)).join('\n'));
  expect(totalOf(await tallyUsage({ files: [file] }, ['alias', 'day'], ALL_TIME)).now.calls).toBe(1);
  expect(warn).toHaveBeenLastCalledWith(expect.stringContaining(`${file}:2`));
});
