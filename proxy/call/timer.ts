/** Node fires a timer at once when its delay is longer than this, which is about 25 days. */
const MAX_DELAY_MS = 2 ** 31 - 1;

export const after = (delayMs: number, action: () => void): NodeJS.Timeout =>
  setTimeout(action, Math.min(delayMs, MAX_DELAY_MS));

/** Resolves after the delay, or as soon as the signal aborts. */
export function pause(delayMs: number, signal: AbortSignal): Promise<void> {
  if (signal.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const done = () => {
      clearTimeout(timer);
      signal.removeEventListener('abort', done);
      resolve();
    };
    const timer = after(delayMs, done);
    signal.addEventListener('abort', done);
  });
}
