import { createHash } from 'node:crypto';
import type { Caller } from '../../policy/access.ts';
import { tenantScope } from '../../store/backend.ts';
import { GatewayError, invalidField } from '../errors/gateway-error.ts';
import { storeUnavailable } from '../limits/refusal.ts';
import { LEASE_MS } from '../limits/ticket.ts';
import { type Answer, recorded } from './answer.ts';
import type { Call } from './call.ts';
import type { HeaderSet } from './channel.ts';
import type { Gateway } from './gateway.ts';
import { provenanceHeaders } from './provenance.ts';
import { pause } from './timer.ts';

/** A stored format. With no `headers`, the first call is still under way. With no `text`, its answer was not kept. */
interface Stored {
  readonly version: 1;
  readonly fingerprint: string;
  readonly headers?: HeaderSet;
  readonly text?: string;
}

const KEEP_MS = 24 * 3_600_000;
const MAX_KEY_LENGTH = 256;
const MAX_ANSWER = 1024 * 1024;
/** Redis never evicts, so what one tenant may store in a day is bounded. */
const DAILY_ANSWERS = {
  kind: 'bucket',
  key: 'idempotent-answers',
  capacity: 128 * MAX_ANSWER,
  perMinute: (128 * MAX_ANSWER) / 1440,
} as const;
const LONGEST_WAIT_MS = 30_000;
const POLL_MS = 50;

const digest = (...parts: unknown[]) => createHash('sha256').update(JSON.stringify(parts)).digest('base64url');

export function idempotencyKeyOf({ channel }: Call): string | undefined {
  const given = channel.headers['idempotency-key']?.toString() || undefined;
  if (given && given.length > MAX_KEY_LENGTH)
    throw invalidField('idempotency-key', `must be at most ${MAX_KEY_LENGTH} characters`);
  return given;
}

export const keyReused = () =>
  new GatewayError('IDEMPOTENCY_KEY_REUSED', 'This idempotency-key was used for a different request.');

/** With an idempotency key, only the first call obtains an answer. A repeat gets the same one, and costs nothing. */
export async function once(
  gateway: Gateway,
  call: Call,
  { key, tenant, subject }: Caller,
  obtain: () => Promise<Answer>,
): Promise<Answer> {
  const given = idempotencyKeyOf(call);
  if (!given) return obtain();

  const { link } = gateway.state;
  const id = `idempotency:${digest(tenant.name, key.name, subject, given)}`;
  const pending: Stored = { version: 1, fingerprint: digest(call.endpoint.path, call.body?.raw.text) };
  for (const started = call.elapsedMs; ; await pause(POLL_MS, call.signal)) {
    if (link.outage && tenant.whenStoreDown === 'refuse') throw storeUnavailable();
    const found = await link.records.putIfAbsent(id, JSON.stringify(pending), LEASE_MS);
    if (found === undefined) return obtainFirst(gateway, call, { id, pending, tenant: tenant.name }, obtain);

    const stored: Stored = JSON.parse(found);
    if (stored.fingerprint !== pending.fingerprint) throw keyReused();
    if (stored.headers) return replay(call, stored.headers, stored.text);
    if (!call.isLive() || call.elapsedMs - started > LONGEST_WAIT_MS) {
      throw new GatewayError('CONFLICT', 'The first call with this idempotency-key is still under way.', {
        retryAfterMs: 1000,
      });
    }
  }
}

function replay(call: Call, headers: HeaderSet, text: string | undefined): Answer {
  if (text === undefined) {
    throw new GatewayError(
      'INVALID_REQUEST',
      'The first call with this idempotency-key succeeded, but its answer was too large to keep.',
      { param: 'idempotency-key' },
    );
  }
  call.replayed = headers;
  return call.request?.stream ? { opening: text } : { body: text };
}

async function obtainFirst(
  { state }: Gateway,
  call: Call,
  { id, pending, tenant }: { id: string; pending: Stored; tenant: string },
  obtain: () => Promise<Answer>,
): Promise<Answer> {
  const { records } = state.link;
  const renewal = setInterval(() => void records.put(id, JSON.stringify(pending), LEASE_MS), LEASE_MS / 4);
  let answered = (): string | undefined => undefined;

  async function store(): Promise<void> {
    // A call that failed leaves the key free for another try.
    const text = answered();
    if (text === undefined || call.error) return records.remove(id);
    const headers = provenanceHeaders(call);
    const cost = Buffer.byteLength(JSON.stringify({ ...pending, headers, text }));
    const ticket = { scope: tenantScope(tenant), claim: { ...DAILY_ANSWERS, cost } };
    const room = text.length <= MAX_ANSWER && (await state.take([ticket], true))?.granted;
    state.settle([ticket], () => cost);
    await records.put(
      id,
      JSON.stringify({ ...pending, headers, text: room ? text : undefined } satisfies Stored),
      KEEP_MS,
    );
  }
  call.onClose(() => {
    clearInterval(renewal);
    void store();
  });

  const copy = recorded(await obtain(), MAX_ANSWER);
  answered = copy.text;
  return copy.answer;
}
