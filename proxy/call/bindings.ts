import type { Step } from '../../policy/plan/types.ts';
import type { Binding } from '../dialects/dialect.ts';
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
  for(step: Step): Binding {
    const { id, receivedAt } = this.#call;
    return this.#route.request.bind(targetOf(this.#route, step, this.#remedies.get(step)), {
      id,
      model: step.model,
      createdMs: receivedAt,
    });
  }

  /** Applies the remedy and returns it, unless it would change nothing. */
  mend(step: Step, remedy: Remedy | undefined): Remedy | undefined {
    if (!remedy) return undefined;
    const [before] = this.for(step).bodies;
    this.#remedies.set(step, new Set(this.#remedies.get(step)).add(remedy));
    return this.for(step).bodies[0] === before ? undefined : remedy;
  }
}
