import type { Caller } from '../../policy/access.ts';
import { cached } from '../cache/lookup.ts';
import { converse } from '../conversations/converse.ts';
import type { CallRequest } from '../dialects/dialect.ts';
import { Guard } from '../guardrails/input.ts';
import { liveInspector } from '../guardrails/inspector.ts';
import { guardOutput } from '../guardrails/output.ts';
import { stringify } from '../json/raw.ts';
import { liveJudges } from '../tiering/judges.ts';
import { chooseTier } from '../tiering/tiers.ts';
import type { Answer } from './answer.ts';
import { applyPolicy } from './apply-policy.ts';
import { authenticate } from './authenticate.ts';
import type { Call, Terms } from './call.ts';
import type { HeaderSet } from './channel.ts';
import { commitStart } from './commit-start.ts';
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
    const terms = applyPolicy(call, caller, await readRequest(call, caller));
    await commitStart(gateway, call, terms);
    const answer = await once(gateway, call, caller, () => findAnswer(gateway, call, terms, obtain));
    await deliver(call, answer);
  } catch (cause) {
    refuse(gateway, call, cause);
  } finally {
    call.close();
    record(gateway, call);
  }
}

/** The part of that life which a repeat with the same idempotency key is spared. */
async function findAnswer(gateway: Gateway, call: Call, terms: Terms, obtain: typeof fromModels): Promise<Answer> {
  const turn = await converse(gateway, call, terms);
  const guard = new Guard(call, liveInspector(gateway, call));
  const asked = await recallAndPlan(gateway, call, turn.terms);
  const screened = await turn.fit(await guard.screen(asked), guard);
  const route = await chooseTier(call, screened, liveJudges(gateway, call), guard.screen);
  const executor = new Executor(gateway, call, guard.screen);
  const found = await cached(gateway, call, { route, executor, guardrails: guard.policies }, async (missed) => {
    const obtained = await obtain(executor, call, missed);
    mirror(gateway, call, executor.route ?? route);
    return obtained;
  });
  return turn.keep(await guardOutput(gateway, call, { route, executor, guard }, found));
}

async function recallAndPlan(gateway: Gateway, call: Call, terms: Terms): Promise<Route> {
  const request = call.request as CallRequest;
  const recalled = await recall(gateway, request, terms);
  return planRoute(call, { request, terms, recalled, signals: signalsFor(gateway, call) });
}

export interface Reply {
  readonly body: object;
  readonly status?: number;
  readonly headers?: HeaderSet;
}

/** A request that reaches no model. */
export async function serveQuestion(
  gateway: Gateway,
  call: Call,
  answer: (caller: Caller) => Reply | Promise<Reply>,
): Promise<void> {
  try {
    const { body, status, headers } = await answer(await authenticate(gateway, call));
    call.channel.send({ ...identityHeaders(call), ...headers }, stringify(body), status);
  } catch (cause) {
    refuse(gateway, call, cause);
  } finally {
    call.close();
    record(gateway, call);
  }
}
