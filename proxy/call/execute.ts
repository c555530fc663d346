import type { Skip } from '../../policy/plan/types.ts';
import { type Move, Walk } from '../../policy/plan/walk.ts';
import { settingsOf } from '../../policy/snapshot.ts';
import { Failure } from '../providers/failure.ts';
import { Admission, type Decision, type Degrade } from './admission.ts';
import type { Call } from './call.ts';
import type { Answer } from './exchange.ts';
import { exhaustedError, noRouteError } from './final-error.ts';
import { type Flight, Flights, type Landing } from './flights.ts';
import type { Gateway } from './gateway.ts';
import { hedgeDelay, outlasts, race } from './hedge.ts';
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

async function walkPlan(gateway: Gateway, call: Call, route: Route, admission: Admission): Promise<Answer | Degrade> {
  const walk = new Walk(route.plan);
  const flights = new Flights(gateway, call, route, walk);

  /** A call has one hedge at most, and only if that can be had without waiting. */
  async function land(flight: Flight): Promise<Landing> {
    const delayMs = hedgeDelay(gateway, call, route, flight.move);
    const move = delayMs !== undefined && (await outlasts(flight, delayMs)) && walk.hedgeFor(flight.move);
    if (!move || !call.isLive()) return flight.landing;
    const decision = await admission.admit(route, move);
    if (decision.type === 'skip') call.skip(move.step, decision);
    if (decision.type !== 'granted') return flight.landing;
    if (flight.attempt.isWaiting) return race(flight, flights.launch(walk.take(move), decision));
    decision.settle();
    return flight.landing;
  }

  let move = walk.start();
  if (!move) throw noRouteError(route);

  while (move) {
    if (move.waitMs > 0) await pause(move.waitMs, call.signal);
    if (!call.isLive()) break;

    const decision: Decision = tooSlow(gateway, call, route, move) ?? (await admission.admit(route, move));
    if (decision.type === 'degrade') return decision;
    if (decision.type === 'skip') {
      call.skip(move.step, decision);
      move = walk.skip(move, decision, call.timeLeftMs);
      continue;
    }
    if (!call.isLive()) break;

    if (call.attempts.length === 0) gateway.retries.countCall(settingsOf(call.policy.snapshot));
    const landing = await land(flights.launch(move, decision));
    call.decisive = landing.attempt;
    if (!(landing.outcome instanceof Failure)) return landing.outcome;
    move = flights.after(landing, landing.outcome);
  }
  throw exhaustedError(call);
}

/** A call's first attempt is always made, since to fail is certain otherwise. */
function tooSlow(
  { health }: Gateway,
  call: Call,
  { request }: Route,
  { step }: Move,
): (Skip & { type: 'skip' }) | undefined {
  if (call.attempts.length === 0) return undefined;
  const typicalMs = health.of(step).health.typicalMs(request.stream, performance.now()) ?? 0;
  if (typicalMs <= call.timeLeftMs) return undefined;
  const detail = `it usually takes ${Math.round(typicalMs)} ms, and ${Math.round(call.timeLeftMs)} ms are left`;
  return { type: 'skip', reason: 'tooSlow', detail };
}
