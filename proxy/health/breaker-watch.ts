import { breakerRulesOf } from '../../policy/breaker-rules.ts';
import { toPlainAlias } from '../../policy/compile/aliases.ts';
import type { Policy } from '../../policy/snapshot.ts';
import type { Terms } from '../call/call.ts';
import type { Gateway } from '../call/gateway.ts';
import { chatErrand, embeddingErrand, runSideCall } from '../call/side-call.ts';
import type { KnownModel } from './health-board.ts';

const SURVEY_MS = 500;
const PROBE_TIMEOUT_MS = 30_000;
const PROBE_TEXT = 'Say OK.';
/** The least that the Responses API takes. */
const PROBE_TOKENS = 16;

/** A probe holds no tenant's data, so no residency binds it, and no budget pays. */
const probeTerms = ({ provider, model }: KnownModel): Terms => ({
  alias: toPlainAlias('', { provider, model }),
  via: [],
  tenant: { name: '', suspended: false, dataClasses: [] },
  key: { name: '', tenant: '' },
  workload: 'interactive',
  dataClasses: [],
});

/** Follows the breakers that this replica has seen open, and sends the synthetic probes that fall due. */
export class BreakerWatch {
  readonly #gateway: Gateway;
  readonly #policy: () => Policy | undefined;
  readonly #probing = new Set<KnownModel>();
  readonly #timer = setInterval(() => void this.#survey(), SURVEY_MS).unref();
  #stopped = false;

  constructor(gateway: Gateway, policy: () => Policy | undefined) {
    this.#gateway = gateway;
    this.#policy = policy;
  }

  stop(): void {
    this.#stopped = true;
    clearInterval(this.#timer);
  }

  async #survey(): Promise<void> {
    const { health, breakers } = this.#gateway;
    const policy = this.#policy();
    const watched = health.all().flatMap((known) => {
      const provider = policy?.snapshot.providers.get(known.provider);
      return provider && ((known.breaker?.phase ?? 'closed') !== 'closed' || known.heldInEpoch !== undefined)
        ? { provider, model: known.model, known }
        : [];
    });
    if (!policy || watched.length === 0) return;
    const views = await breakers.read(watched);
    watched.forEach(({ provider, known }, index) => {
      const view = views?.[index];
      if (view) {
        health.noteBreaker(known, view);
        health.noteHold(known, view);
        if (view.phase !== 'held' && known.heldInEpoch !== undefined)
          void breakers.tell({ provider, model: known.model }, { event: 'open' }, 'the store had lost the hold');
      }
      // With the store down, this replica's own stand-in decides whether a probe is due.
      const due = view === undefined || view.phase === 'halfOpen';
      if (due && breakerRulesOf(provider).probeWith === 'synthetic') void this.#probe(known, policy);
    });
  }

  async #probe(known: KnownModel, policy: Policy): Promise<void> {
    if (this.#stopped || this.#probing.has(known)) return;
    this.#probing.add(known);
    const errand = known.embeds
      ? embeddingErrand([PROBE_TEXT])
      : chatErrand([{ role: 'user', content: PROBE_TEXT }], PROBE_TOKENS);
    await runSideCall(this.#gateway, {
      ...errand,
      purpose: 'probe',
      policy,
      terms: probeTerms(known),
      timeoutMs: PROBE_TIMEOUT_MS,
    });
    this.#probing.delete(known);
  }
}
