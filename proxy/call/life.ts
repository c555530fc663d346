import { recordOf } from '../telemetry/call-record.ts';
import { applyPolicy } from './apply-policy.ts';
import { authenticate } from './authenticate.ts';
import type { Call } from './call.ts';
import { deliver, refuse } from './deliver.ts';
import { execute } from './execute.ts';
import type { Gateway } from './gateway.ts';
import { recall } from './recall.ts';
import { planRoute } from './route.ts';

/** The whole life of a model call, on any endpoint, streamed or not. A feature joins a step; it adds no branch here. */
export async function serveCall(gateway: Gateway, call: Call, obtain = execute): Promise<void> {
  try {
    call.caller = authenticate(call);
    call.request = call.endpoint.dialect.readRequest(await call.channel.readBody(), call.channel.headers);
    call.terms = applyPolicy(call, call.caller, call.request);
    const recalled = await recall(gateway, call.request, call.terms);
    const route = planRoute(call, call.request, call.terms, recalled);
    const answer = await obtain(gateway, call, route);
    await deliver(call, answer);
  } catch (cause) {
    refuse(gateway, call, cause);
  } finally {
    call.close();
    record(gateway, call);
  }
}

export function record({ audit, metrics }: Gateway, call: Call): void {
  const entry = recordOf(call);
  audit.write(entry);
  metrics.observe(entry);
}
