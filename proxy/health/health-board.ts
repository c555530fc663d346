import { LRUCache } from 'lru-cache';
import type { Step } from '../../policy/plan/types.ts';
import { type ModelRef, modelId } from '../../policy/snapshot.ts';
import type { BreakerView } from '../../store/breaker.ts';
import { ModelHealth } from './model-health.ts';

const MAX_MODELS = 10_000;

export interface KnownModel extends ModelRef {
  readonly health: ModelHealth;
  /** Whether it was last asked for an embedding, which decides what a synthetic probe asks. */
  embeds: boolean;
  /** Whether it has ever reported reasoning tokens. */
  reasons?: boolean;
  breaker?: BreakerView;
}

/** The models that this replica has had calls for. */
export class HealthBoard {
  readonly #models = new LRUCache<string, KnownModel>({ maxSize: MAX_MODELS, sizeCalculation: () => 1 });

  of({ provider: { name: provider }, model }: Step): KnownModel {
    const id = modelId({ provider, model });
    const found = this.#models.get(id);
    if (found) return found;
    const known = { provider, model, health: new ModelHealth(), embeds: false };
    this.#models.set(id, known);
    return known;
  }

  find(model: ModelRef): KnownModel | undefined {
    return this.#models.peek(modelId(model));
  }

  all(): KnownModel[] {
    return [...this.#models.values()];
  }

  /** A breaker that opens takes over from the errors that opened it, so a model that it readmits has its whole share. */
  noteBreaker(known: KnownModel, view: BreakerView): void {
    if (view.phase !== 'closed' || view.epoch !== (known.breaker ?? view).epoch) known.health.forgive();
    known.breaker = view;
  }
}
