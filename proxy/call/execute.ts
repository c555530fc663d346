import type { Skip } from '../../policy/plan/types.ts';
import { type Move, Walk } from '../../policy/plan/walk.ts';
import { settingsOf } from '../../policy/snapshot.ts';
import { Failure } from '../providers/failure.ts';
import { Admission, type Decision, type Degrade } from './admission.ts';
import type { Answer } from './answer.ts';
import type { Call } from './call.ts';
import { exhaustedError, noRouteError } from './final-error.ts';
import { type Flight, Flights, type Landing } from './flights.ts';
import type { Gateway } from './gateway.ts';
import { hedgeDelay, outlasts, race } from './hedge.ts';
import { identityHeaders } from './provenance.ts';
import { degradeRoute, type Route, type Screen } from './route.ts';
import { pause } from './timer.ts';

/** Makes one call's attempts. All fallback happens here. */
export class Executor {
  /** The route that it took last. */
  route: Route | undefined;
  readonly #gateway: Gateway;
  readonly #call: Call;
  readonly #screen: Screen | undefined;
  readonly #admission: Admission;

  constructor(gateway: Gateway, call: Call, screen?: Screen) {
    this.#gateway = gateway;
    this.#call = call;
    this.#screen = screen;
    this.#admission = new Admission(gateway, call);
  }

  /** Walks the plan until an attempt has a whole answer or a stream's first content. To run again is the same call. */
  async run(route: Route): Promise<Answer> {
    const call = this.#call;
    this.#admission.settleAll();
    if (route.request.stream) call.channel.expectStream(identityHeaders(call));
    // A budget degrades a call at most once, so this ends.
    for (this.route = route; ; ) {
      const outcome = await this.#walk(this.route);
      if (!('type' in outcome)) return outcome;
      const degraded = degradeRoute(call, this.route, outcome.budget, outcome.alias);
      this.route = (await this.#screen?.(degraded)) ?? degraded;
    }
  }

  /** Admits a call that the cache answers. */
  admitHit(route: Route): Promise<void> {
    return this.#admission.admitHit(route);
  }

  async #walk(route: Route): Promise<Answer | Degrade> {
    const [gateway, call] = [this.#gateway, this.#call];
    const { spare, plan } = route;
    const walk = new Walk(plan);
    const flights = new Flights(gateway, call, route, walk);

    for (let move = walk.start(); ; ) {
      const reachesSpare = spare && (!move || plan.steps.indexOf(move.step) >= spare.position);
      if (reachesSpare && walk.leadsTo(spare) && call.isLive()) {
        await this.admitHit(route);
        return spare.serve();
      }
      if (!move) throw call.attempts.length + call.skipped.length > 0 ? exhaustedError(call) : noRouteError(route);
      if (move.waitMs > 0) await pause(move.waitMs, call.signal);
      if (!call.isLive()) throw exhaustedError(call);

      const decision: Decision = this.#tooSlow(route, move) ?? (await this.#admission.admit(route, move));
      if (decision.type === 'degrade') return decision;
      if (decision.type === 'skip') {
        call.skip(move.step, decision);
        move = walk.skip(move, decision, call.timeLeftMs);
        continue;
      }
      if (!call.isLive()) throw exhaustedError(call);

      if (call.attempts.length === 0) gateway.retries.countCall(settingsOf(call.policy.snapshot));
      const landing = await this.#land(flights.launch(move, decision), route, walk, flights);
      call.decisive = landing.attempt;
      if (!(landing.outcome instanceof Failure)) return landing.outcome;
      move = flights.after(landing, landing.outcome);
    }
  }

  /** A call has one hedge at most, and only if that can be had without waiting. */
  async #land(flight: Flight, route: Route, walk: Walk, flights: Flights): Promise<Landing> {
    const call = this.#call;
    const delayMs = hedgeDelay(this.#gateway, call, route, flight);
    if (delayMs === undefined || !(await outlasts(flight, delayMs))) return flight.landing;
    for (const move of walk.hedgesFor(flight.move)) {
      if (!call.isLive() || !flight.attempt.isWaiting) break;
      const decision = await this.#admission.admit(route, move);
      if (decision.type === 'granted') {
        if (flight.attempt.isWaiting) return race(flight, flights.launch(walk.take(move), decision));
        decision.settle();
      } else if (decision.type === 'skip') call.skip(move.step, decision);
      if (decision.type !== 'skip' || decision.reason === 'retryBudget') break;
    }
    return flight.landing;
  }

  /** A call's first attempt is always made, since to fail is certain otherwise. */
  #tooSlow({ request }: Route, { step }: Move): (Skip & { type: 'skip' }) | undefined {
    const { attempts, timeLeftMs } = this.#call;
    if (attempts.length === 0) return undefined;
    const typicalMs = this.#gateway.health.of(step).health.typicalMs(request.stream, performance.now()) ?? 0;
    if (typicalMs <= timeLeftMs) return undefined;
    const detail = `it usually takes ${Math.round(typicalMs)} ms, and ${Math.round(timeLeftMs)} ms are left`;
    return { type: 'skip', reason: 'tooSlow', detail };
  }
}
