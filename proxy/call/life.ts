import type { Caller } from '../../policy/access.ts';
import { cached } from '../cache/lookup.ts';
import { Guard } from '../guardrails/input.ts';
import { liveInspector } from '../guardrails/inspector.ts';
import { guardOutput } from '../guardrails/output.ts';
import { liveJudges } from '../tiering/judges.ts';
import { chooseTier } from '../tiering/tiers.ts';
import { applyPolicy } from './apply-policy.ts';
import { authenticate } from './authenticate.ts';
import type { Call } from './call.ts';
import { deliver, record, refuse } from './deliver.ts';
import { Executor } from './execute.ts';
import type { Gateway } from './gateway.ts';
import { once } from './idempotency.ts';
import { mirror } from './mirror.ts';
import { identityHeaders } from './provenance.ts';
import { readRequest } from './read-request.ts';
import { recall } from './recall.ts';
import { planRoute, type Route, signalsFor } from './route.ts';
import { shedLoad } from './shed.ts';

const fromModels = (executor: Executor, _call: Call, route: Route) => executor.run(route);

/** The whole life of a model call, on any endpoint, streamed or not. A feature joins a step; it adds no branch here. */
export async function serveCall(gateway: Gateway, call: Call, obtain = fromModels): Promise<void> {
  try {
    const caller = await authenticate(gateway, call);
    shedLoad(gateway, call, caller);
    const request = await readRequest(call, caller);
    const terms = applyPolicy(call, caller, request);
    const recalled = await recall(gateway, request, terms);
    const asked = planRoute(call, { request, terms, recalled, signals: signalsFor(gateway, call) });
    const answer = await once(gateway, call, caller, async () => {
      const guard = new Guard(call, liveInspector(gateway, call));
      const route = await chooseTier(call, await guard.screen(asked), liveJudges(gateway, call), guard.screen);
      const executor = new Executor(gateway, call, guard.screen);
      const found = await cached(gateway, call, { route, executor, guardrails: guard.policies }, async (missed) => {
        const obtained = await obtain(executor, call, missed);
        mirror(gateway, call, route);
        return obtained;
      });
      return guardOutput(gateway, call, { route, executor, guard }, found);
    });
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
