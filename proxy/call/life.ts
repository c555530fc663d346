import type { Caller } from '../../policy/access.ts';
import { recordOf } from '../telemetry/call-record.ts';
import { applyPolicy } from './apply-policy.ts';
import { authenticate } from './authenticate.ts';
import type { Call } from './call.ts';
import { deliver, refuse } from './deliver.ts';
import { execute } from './execute.ts';
import type { Gateway } from './gateway.ts';
import { once } from './idempotency.ts';
import { identityHeaders } from './provenance.ts';
import { readRequest } from './read-request.ts';
import { recall } from './recall.ts';
import { planRoute } from './route.ts';

/** The whole life of a model call, on any endpoint, streamed or not. A feature joins a step; it adds no branch here. */
export async function serveCall(gateway: Gateway, call: Call, obtain = execute): Promise<void> {
  try {
    const caller = await authenticate(gateway, call);
    call.request = await readRequest(call, caller);
    call.terms = applyPolicy(call, caller, call.request);
    const recalled = await recall(gateway, call.request, call.terms);
    const route = planRoute(call, call.request, call.terms, recalled);
    const answer = await once(gateway, call, caller, () => obtain(gateway, call, route));
    await deliver(call, answer);
  } catch (cause) {
    refuse(gateway, call, cause);
  } finally {
    call.close();
    record(gateway, call);
  }
}

/** A question about the caller's own standing, which reaches no model. */
export async function serveQuestion(
  gateway: Gateway,
  call: Call,
  answer: (caller: Caller) => object | Promise<object>,
): Promise<void> {
  try {
    call.channel.send(identityHeaders(call), JSON.stringify(await answer(await authenticate(gateway, call))));
  } catch (cause) {
    refuse(gateway, call, cause);
  } finally {
    record(gateway, call);
  }
}

export function record({ audit, metrics }: Gateway, call: Call): void {
  const entry = recordOf(call);
  audit.write(entry);
  metrics.observe(entry);
}
