import { isDeepStrictEqual } from 'node:util';
import type { Step } from '../../policy/plan/types.ts';
import type { Binding } from '../dialects/dialect.ts';
import { CannotExpress } from '../dialects/prompt.ts';
import type { Remedy } from '../providers/failure.ts';
import type { Call } from './call.ts';
import { type Route, targetOf } from './route.ts';

/** Puts a call's request to each step, with whatever that step's model has refused taken out. */
export class Bindings {
  readonly #call: Call;
  readonly #route: Route;
  readonly #remedies = new Map<Step, ReadonlySet<Remedy>>();

  constructor(call: Call, route: Route) {
    this.#call = call;
    this.#route = route;
  }

  /** A binding serves one attempt. */
  for(step: Step, outputCap: number | undefined): Binding {
    const { id, receivedAt } = this.#call;
    return this.#route.request.bind(targetOf(this.#route, step, outputCap, this.#remedies.get(step)), {
      id,
      model: step.model,
      createdMs: receivedAt,
    });
  }

  /** Applies the mildest remedy for a refusal that changes the request, and returns it. */
  mend(step: Step, outputCap: number | undefined, suggested: Remedy | undefined): Remedy | undefined {
    if (!suggested) return undefined;
    const [before] = this.for(step, outputCap).bodies;
    const applied = this.#remedies.get(step) ?? new Set();
    const candidates: Remedy[] = suggested === 'omitReasoning' ? ['commonEffort', suggested] : [suggested];
    for (const remedy of candidates) {
      this.#remedies.set(step, new Set(applied).add(remedy));
      try {
        if (!isDeepStrictEqual(this.for(step, outputCap).bodies[0], before)) return remedy;
      } catch (cause) {
        if (!(cause instanceof CannotExpress)) throw cause;
      }
    }
    this.#remedies.set(step, applied);
    return undefined;
  }
}
