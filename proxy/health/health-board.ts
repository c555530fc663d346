import { LRUCache } from 'lru-cache';
import type { Step } from '../../policy/plan/types.ts';
import { type ModelRef, modelId } from '../../policy/snapshot.ts';
import type { BreakerView } from '../../store/breaker.ts';
import type { FleetSignal } from '../../store/fleet.ts';
import { ModelHealth } from './model-health.ts';

const MAX_MODELS = 10_000;

export interface KnownModel extends ModelRef {
  readonly health: ModelHealth;
  /** Whether it was last asked for an embedding, which decides what a synthetic probe asks. */
  embeds: boolean;
  /** Whether it has ever reported reasoning tokens. */
  reasons?: boolean;
  breaker?: BreakerView;
  /** Set from when an administrator's hold is seen until its end is, so that it outlives a store that is down or has lost it. */
  heldInEpoch?: number | undefined;
}

/** The models that this replica has had calls for. */
export class HealthBoard {
  readonly #models = new LRUCache<string, KnownModel>({ maxSize: MAX_MODELS, sizeCalculation: () => 1 });
  #fleet: ReadonlyMap<string, FleetSignal> = new Map();

  of({ provider: { name: provider }, model }: Pick<Step, 'provider' | 'model'>): KnownModel {
    const id = modelId({ provider, model });
    const found = this.#models.get(id);
    if (found) return found;
    const known = { provider, model, health: new ModelHealth(), embeds: false };
    known.health.fleet = this.#fleet.get(id);
    this.#models.set(id, known);
    return known;
  }

  find(model: ModelRef): KnownModel | undefined {
    return this.#models.peek(modelId(model));
  }

  all(): KnownModel[] {
    return [...this.#models.values()];
  }

  /** Takes a view from the shared store. */
  noteHold(known: KnownModel, { phase, epoch }: BreakerView): void {
    if (phase === 'held') known.heldInEpoch = epoch;
    else if (epoch > (known.heldInEpoch ?? Infinity)) known.heldInEpoch = undefined;
  }

  /** While a breaker is not closed, it alone decides, or its probes would be starved. */
  noteFleet(signals: ReadonlyMap<string, FleetSignal>): void {
    this.#fleet = signals;
    for (const [id, { health, breaker }] of this.#models)
      health.fleet = (breaker?.phase ?? 'closed') === 'closed' ? signals.get(id) : undefined;
  }

  /** A breaker that opens takes over from the errors that opened it, so a model that it readmits has its whole share. */
  noteBreaker(known: KnownModel, view: BreakerView): void {
    if (view.phase !== 'closed' || view.epoch !== (known.breaker ?? view).epoch) known.health.forgive();
    known.breaker = view;
  }
}
