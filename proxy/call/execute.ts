import type { Step } from '../../policy/plan/types.ts';
import { type Move, Walk } from '../../policy/plan/walk.ts';
import { Failure } from '../providers/failure.ts';
import { Admission, type Decision } from './admission.ts';
import { Attempt } from './attempt.ts';
import { Bindings } from './bindings.ts';
import type { Call } from './call.ts';
import { type Answer, exchange } from './exchange.ts';
import { exhaustedError, noRouteError } from './final-error.ts';
import type { Gateway } from './gateway.ts';
import { identityHeaders } from './provenance.ts';
import { degradeRoute, type Route } from './route.ts';
import { pause } from './timer.ts';

/** Walks the plan until an attempt has a whole answer or a stream's first content. All fallback happens here. */
export async function execute(gateway: Gateway, call: Call, route: Route): Promise<Answer> {
  const admission = new Admission(gateway, call);
  if (route.request.stream) call.channel.expectStream(identityHeaders(call));
  // A budget degrades a call at most once, so this ends.
  for (let current = route; ; ) {
    const outcome = await walkPlan(gateway, call, current, admission);
    if (!('type' in outcome)) return outcome;
    current = degradeRoute(call, current, outcome.budget, outcome.alias);
  }
}

async function walkPlan(
  gateway: Gateway,
  call: Call,
  route: Route,
  admission: Admission,
): Promise<Answer | (Decision & { type: 'degrade' })> {
  const walk = new Walk(route.plan);
  const bindings = new Bindings(call, route);
  const rejectedKeys = new Set<string>();
  const hasUntriedKey = ({ provider }: Step) => provider.credentials?.some(({ id }) => !rejectedKeys.has(id)) ?? false;

  let move: Move | undefined = walk.start();
  if (!move) throw noRouteError(route);

  while (move) {
    const { step, waitMs }: Move = move;
    if (waitMs > 0) await pause(waitMs, call.signal);
    if (!call.isLive()) break;

    const decision = await admission.admit(route, step);
    if (decision.type === 'degrade') return decision;
    if (decision.type === 'skip') {
      const { type: _, ...objection } = decision;
      call.skipped.push({ provider: step.provider.name, model: step.model, ...objection });
      move = walk.skip();
      continue;
    }
    if (!call.isLive()) break;

    const credential = gateway.credentials.choose(
      step.provider,
      rejectedKeys,
      Date.now(),
      route.recalled.pin?.credential,
    );
    const binding = bindings.for(step, decision.outputCap);
    const attempt = new Attempt(call, step, credential?.id);
    call.attempts.push(attempt);
    limitTime(attempt, call, route, walk.hasFallbackFor('timeout'));

    const refuseEmpty = walk.hasFallbackFor('invalidOutput');
    const outcome = await exchange(gateway, {
      call,
      route,
      attempt,
      binding,
      refuseEmpty,
      onHeaders: decision.observe,
    });
    if (!(outcome instanceof Failure)) return outcome;
    decision.settle(attempt);

    if (credential && (outcome.class === 'providerAuth' || outcome.class === 'providerQuota')) {
      rejectedKeys.add(credential.id);
      gateway.credentials.rest(credential.id, Date.now());
    }
    attempt.remedy = bindings.mend(step, decision.outputCap, outcome.remedy);
    const circumstances = { timeLeftMs: call.timeLeftMs, hasSpareCredential: hasUntriedKey(step), random: Math.random };
    move = attempt.remedy ? walk.repeat(step) : walk.after(step, outcome, circumstances);
  }
  throw exhaustedError(call);
}

/** The limits that exist to leave time for a fallback apply only while there is one. */
function limitTime(attempt: Attempt, call: Call, { terms, request }: Route, hasFallback: boolean): void {
  attempt.limit('attempt', attempt.step.timeoutMs);
  if (!hasFallback) return;
  attempt.limit('fair_share', call.timeLeftMs / 2);
  if (request.stream) attempt.limit('first_token', terms.alias.timeouts.firstTokenMs);
}
