import type { Policy } from '../../policy/snapshot.ts';
import { chatCaller } from '../dialects/chat/index.ts';
import type { CallRequest } from '../dialects/dialect.ts';
import { embeddingsCaller } from '../dialects/embeddings/index.ts';
import { JsonBody } from '../json/body.ts';
import { Failure } from '../providers/failure.ts';
import { Call, type Endpoint, type Purpose, type Terms } from './call.ts';
import { deliver, record, refuse } from './deliver.ts';
import { Executor } from './execute.ts';
import type { Gateway } from './gateway.ts';
import { InnerChannel } from './inner-channel.ts';
import { NO_RECOLLECTION, type Recollection } from './recall.ts';
import { planRoute, signalsFor } from './route.ts';

export interface Errand {
  readonly endpoint: Endpoint;
  readonly request: CallRequest;
  readonly recalled?: Recollection;
}

export interface SideCall extends Errand {
  readonly purpose: Purpose;
  readonly policy: Policy;
  readonly terms: Terms;
  readonly timeoutMs: number;
  /** The caller's call that it serves. */
  readonly parent?: Call;
}

function errand(endpoint: Endpoint, fields: object): Errand {
  const body = new JsonBody(Buffer.from(JSON.stringify({ model: 'any', ...fields })), Infinity);
  return { endpoint, request: endpoint.dialect.readRequest(body, {}) };
}

export const chatErrand = (messages: readonly { role: string; content: string }[], maxTokens: number): Errand =>
  errand({ path: '/v1/chat/completions', dialect: chatCaller }, { messages, max_completion_tokens: maxTokens });

export const embeddingErrand = (input: readonly string[]): Errand =>
  errand({ path: '/v1/embeddings', dialect: embeddingsCaller }, { input, encoding_format: 'float' });

/**
 * A call that the gateway makes for itself. It is planned, admitted, settled and recorded like a caller's, which is
 * how residency and budgets hold for it. It never throws: with no `body`, it failed or was a stream.
 */
export async function runSideCall(
  gateway: Gateway,
  parts: SideCall,
): Promise<{ call: Call; body?: string | undefined }> {
  const { endpoint, request, recalled = NO_RECOLLECTION, purpose, policy, terms, timeoutMs, parent } = parts;
  const channel = new InnerChannel({ traceparent: parent?.channel.headers.traceparent });
  const call = new Call(endpoint, channel, policy, { purpose, parentId: parent?.id });
  call.key = parent?.key;
  call.request = request;
  if (purpose === 'mirror') call.body = parent?.body;

  // A mirror outlives its parent. Any other has the parent waiting, and must leave it most of its time.
  const waiting = purpose === 'mirror' ? undefined : parent;
  const spareMs = Math.floor((waiting?.timeLeftMs ?? Infinity) / 4);
  call.setDeadline(Math.min(timeoutMs, spareMs), spareMs < timeoutMs ? 'deadline' : 'timeout', `a ${purpose} call`);
  const cancel = () => call.interrupt({ failure: new Failure('cancelled', 'parent_ended') });
  waiting?.signal.addEventListener('abort', cancel);
  if (waiting?.signal.aborted) cancel();

  async function live(): Promise<void> {
    try {
      const route = planRoute(call, { request, terms, recalled, signals: signalsFor(gateway, call) });
      await deliver(call, await new Executor(gateway, call).run(route));
    } catch (cause) {
      refuse(gateway, call, cause);
    } finally {
      waiting?.signal.removeEventListener('abort', cancel);
      call.close();
      // A probe that another replica got to first is no event.
      if (purpose !== 'probe' || call.attempts.length > 0) record(gateway, call);
    }
  }
  await gateway.calls.track(call, live());
  return { call, body: channel.body };
}
