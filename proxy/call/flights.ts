import type { Move, Walk } from '../../policy/plan/walk.ts';
import { noteWait } from '../health/judge-attempt.ts';
import { outputCheck } from '../output/check.ts';
import { Failure } from '../providers/failure.ts';
import type { Answer } from './answer.ts';
import { Attempt } from './attempt.ts';
import { Bindings } from './bindings.ts';
import type { Call } from './call.ts';
import { exchange } from './exchange.ts';
import type { Gateway } from './gateway.ts';
import type { Grant } from './grant.ts';
import type { Route } from './route.ts';

/** An attempt under way. */
export interface Flight {
  readonly move: Move;
  readonly attempt: Attempt;
  readonly landing: Promise<Landing>;
}

/** An attempt that has an answer, a stream's first content or a failure. */
export interface Landing {
  readonly move: Move;
  readonly attempt: Attempt;
  readonly outputCap: number | undefined;
  readonly outcome: Answer | Failure;
}

/** Starts the attempts of one walk, and carries what each has learned, of keys and of the request, to the next. */
export class Flights {
  readonly #gateway: Gateway;
  readonly #call: Call;
  readonly #route: Route;
  readonly #walk: Walk;
  readonly #bindings: Bindings;
  readonly #rejectedKeys = new Set<string>();

  constructor(gateway: Gateway, call: Call, route: Route, walk: Walk) {
    this.#gateway = gateway;
    this.#call = call;
    this.#route = route;
    this.#walk = walk;
    this.#bindings = new Bindings(call, route);
  }

  launch(move: Move, grant: Grant): Flight {
    const [gateway, call, route] = [this.#gateway, this.#call, this.#route];
    const { step } = move;
    const { outputCap } = grant;
    const credential = gateway.credentials.choose(
      step.provider,
      this.#rejectedKeys,
      Date.now(),
      route.recalled.pin?.credential,
    );
    const binding = this.#bindings.for(step, outputCap);
    const attempt = new Attempt(call, move, credential?.id);
    call.attempts.push(attempt);
    grant.cover(attempt);
    this.#limitTime(attempt);

    const check = outputCheck(call, route, this.#walk.hasFallbackFor('invalidOutput'));
    const landing = exchange(gateway, {
      call,
      route,
      attempt,
      binding,
      check,
      onHeaders: (headers) => grant.observe(headers),
    }).then((outcome) => {
      if (route.request.inputBound > 0) noteWait(gateway.health.of(step).health, attempt, performance.now());
      if (outcome instanceof Failure) {
        grant.settle();
        this.#restKey(attempt, outcome);
      }
      return { move, attempt, outputCap, outcome };
    });
    return { move, attempt, landing };
  }

  /** The move after a failure, or nothing when the call has failed. */
  after({ move, attempt, outputCap }: Landing, failure: Failure): Move | undefined {
    attempt.remedy = this.#bindings.mend(move.step, outputCap, failure.remedy);
    if (attempt.remedy) return this.#walk.repeat(move);
    const hasSpareCredential = move.step.provider.credentials?.some(({ id }) => !this.#rejectedKeys.has(id)) ?? false;
    return this.#walk.after(move, failure, {
      timeLeftMs: this.#call.timeLeftMs,
      hasSpareCredential,
      random: Math.random,
    });
  }

  /** The limits that exist to leave time for a fallback apply only while there is one. */
  #limitTime(attempt: Attempt): void {
    const { request, terms, spare } = this.#route;
    attempt.limit('attempt', attempt.step.timeoutMs);
    if (!this.#walk.hasFallbackFor('timeout') && !spare?.triggers.includes('timeout')) return;
    attempt.limit('fair_share', this.#call.timeLeftMs / 2);
    if (request.stream) attempt.limit('first_token', terms.alias.timeouts.firstTokenMs);
  }

  #restKey({ credentialId }: Attempt, failure: Failure): void {
    if (!credentialId || (failure.class !== 'providerAuth' && failure.class !== 'providerQuota')) return;
    this.#rejectedKeys.add(credentialId);
    this.#gateway.credentials.rest(credentialId, Date.now());
  }
}
