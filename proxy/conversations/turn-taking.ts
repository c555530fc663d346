import type { Call } from '../call/call.ts';
import { pause } from '../call/timer.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import { LEASE_MS } from '../limits/ticket.ts';
import type { Line, TenantThreads } from './threads.ts';

const LONGEST_WAIT_MS = 300_000;
const POLL_MS = 25;
const MAX_WAITING = 64;

const busy = () =>
  new GatewayError('CONFLICT', 'Another turn of this conversation is still under way.', { retryAfterMs: 1000 });

/** Waits for the calls, on any replica, that came to a conversation earlier. The turn lasts until the call ends. */
export async function takeTurn(threads: TenantThreads, call: Call, id: string): Promise<void> {
  async function read() {
    const { value = [], revision = 0 } = (await threads.find('line', id)) ?? {};
    return { value: value.filter(({ until }) => until > Date.now()), revision };
  }
  async function edit(change: (line: Line) => Line): Promise<Line> {
    for (;;) {
      const { value, revision } = await read();
      const line = change(value);
      if (await threads.save('line', id, { value: line, revision }, LEASE_MS)) return line;
    }
  }
  const own = () => ({ call: call.id, until: Date.now() + LEASE_MS });
  const others = (line: Line) => line.filter((place) => place.call !== call.id);
  const renewal = setInterval(
    () => edit((line) => line.map((place) => (place.call === call.id ? own() : place))).catch(() => {}),
    LEASE_MS / 4,
  );
  call.onClose(() => {
    clearInterval(renewal);
    edit(others).catch(() => {});
  });

  const giveUpAt = call.elapsedMs + Math.min(LONGEST_WAIT_MS, call.timeLeftMs / 2);
  let line = await edit((found) => (found.length < MAX_WAITING ? [...found, own()] : found));
  while (line[0]?.call !== call.id) {
    if (!call.isLive() || call.elapsedMs > giveUpAt || others(line).length === line.length) throw busy();
    await pause(POLL_MS, call.signal);
    line = (await read()).value;
  }
}
