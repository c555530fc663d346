import type { IncomingHttpHeaders } from 'node:http';
import { breakerRulesOf } from '../../policy/breaker-rules.ts';
import type { Amounts } from '../../policy/limits/worst-case.ts';
import type { Demand } from '../../policy/plan/types.ts';
import { settingsOf } from '../../policy/snapshot.ts';
import { promptTokens } from '../../policy/usage.ts';
import { asksToReason } from '../dialects/gist.ts';
import { breakerNews, noteOutcome } from '../health/judge-attempt.ts';
import { type Need, spendBreakerNeed } from '../limits/needs.ts';
import { corrections, limitUse, providerUse } from '../limits/rate-headers.ts';
import type { Finding } from '../limits/refusal.ts';
import type { Attempt } from './attempt.ts';
import type { Call } from './call.ts';
import { chargeFor } from './charge.ts';
import type { Gateway } from './gateway.ts';
import { after } from './timer.ts';

export interface Granted {
  /** What is held for this attempt alone. */
  readonly findings: readonly Finding[];
  readonly demand: Demand;
  readonly cap: number | undefined;
  /** Absent when nothing requires the call's spend to be bounded. */
  readonly hold: Amounts | undefined;
  /** Whether this replica's stand-in for the store granted it. */
  readonly local: boolean;
}

const COOLDOWNS_IN_A_TURN = 3;
const SHORTEST_TURN_MS = 2000;

/** Leave to make one provider call. Settling it tells limits, budgets, health and the breaker how that went. */
export class Grant {
  readonly type = 'granted';
  readonly outputCap: number | undefined;
  /** Nano-dollars: what it could cost, until it is settled, and then what it did. */
  committed: number;
  readonly #gateway: Gateway;
  readonly #call: Call;
  readonly #granted: Granted;
  #attempt: Attempt | undefined;
  #settled = false;
  #probeTimer: NodeJS.Timeout | undefined;

  constructor(gateway: Gateway, call: Call, granted: Granted) {
    this.#gateway = gateway;
    this.#call = call;
    this.#granted = granted;
    this.outputCap = granted.cap;
    this.committed = granted.hold?.usd ?? 0;
    call.onClose(() => this.settle());
  }

  cover(attempt: Attempt): void {
    this.#attempt = attempt;
    const known = this.#gateway.health.of(attempt.step);
    known.embeds = this.#call.request?.dialect === 'embeddings';
    known.health.inFlight++;
    this.#limitProbe(attempt);
    known.health.limitUse.set(limitUse(this.#granted.findings), performance.now());
  }

  observe(providerHeaders: IncomingHttpHeaders): void {
    const { state, health } = this.#gateway;
    state.link.send(corrections(this.#granted.findings, providerHeaders));
    const used = providerUse(providerHeaders);
    if (used !== undefined && this.#attempt)
      health.of(this.#attempt.step).health.providerUse.set(used, performance.now());
  }

  /** With no attempt made, all of it is given back. */
  settle(): void {
    if (this.#settled) return;
    this.#settled = true;
    clearTimeout(this.#probeTimer);
    const attempt = this.#attempt;
    const { state } = this.#gateway;
    const { findings, demand, hold } = this.#granted;
    const { receivedAt, policy } = this.#call;

    const charge = attempt ? chargeFor(attempt, demand, hold, this.#mayReason(attempt)) : { usd: 0, tokens: 0 };
    this.committed = charge.usd;
    if (attempt) {
      attempt.charged = charge.usd;
      // Ahead of the release of a probe's lease, so that the next probe finds the result.
      this.#report(attempt);
    }
    const tokens = attempt ? promptTokens(attempt.usage) + attempt.usage.output : 0;
    const used = { rpm: attempt ? 1 : 0, concurrent: 1, tpm: tokens, ...charge };
    const needs = findings.map(({ need }) => need);
    state.settle(needs, (need) => used[(need as Need).measure]);

    const { spendPerHour } = settingsOf(policy.snapshot);
    const counted = needs.some(({ source }) => source === 'spendBreaker');
    if (spendPerHour !== undefined && !counted) state.count(spendBreakerNeed(spendPerHour, receivedAt), charge.usd);
  }

  /** A probe that hangs goes on for its caller, but gives up its turn, so that it cannot keep a healthy model shut. */
  #limitProbe({ step }: Attempt): void {
    const probe = this.#granted.findings.find(({ state }) => state.breaker && state.breaker.phase !== 'closed');
    const turnMs = COOLDOWNS_IN_A_TURN * breakerRulesOf(step.provider).cooldownMs;
    if (probe)
      this.#probeTimer = after(Math.max(turnMs, SHORTEST_TURN_MS), () => this.#gateway.state.release([probe.need]));
  }

  #mayReason({ step }: Attempt): boolean {
    const { body } = this.#call;
    const stated = step.facts?.reasoning;
    if (stated === 'none') return false;
    return (
      stated !== undefined || this.#gateway.health.of(step).reasons === true || (!!body && asksToReason(body.value))
    );
  }

  #report(attempt: Attempt): void {
    const { health, breakers } = this.#gateway;
    const { findings, demand, local } = this.#granted;
    const { hasOwnDeadline } = this.#call;
    const known = health.of(attempt.step);
    known.health.inFlight--;
    known.reasons ||= attempt.usage.reasoning > 0;
    // Counting tokens runs no model, so it says nothing of one.
    if (demand.inputBound === 0) return;
    noteOutcome(known.health, attempt, hasOwnDeadline, performance.now());

    const view = findings.find(({ state }) => state.breaker)?.state.breaker;
    const news = view && breakerNews(attempt, view.epoch, hasOwnDeadline);
    if (!news) return;
    void breakers.tell(attempt.step, news.event, news.cause, local).then((phase) => {
      if (phase) health.noteBreaker(known, { ...view, phase });
    });
  }
}
