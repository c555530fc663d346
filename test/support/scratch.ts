import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder that is removed when the test ends, or by whatever `onEnd` registers with. */
export function scratchFolder(onEnd = onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), 'sluice-test-'));
  onEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Collects clean-ups for things that outlive one test, and runs them last first. */
export function cleanups() {
  const pending = [];
  const onEnd = (cleanup) => void pending.push(cleanup);
  onEnd.run = async () => {
    for (const cleanup of pending.splice(0).reverse()) await cleanup();
  };
  return onEnd;
}
