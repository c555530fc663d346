import { GatewayError } from '../errors/gateway-error.ts';
import type { Answer } from './answer.ts';
import type { Call } from './call.ts';
import type { Executor } from './execute.ts';
import type { Route } from './route.ts';

/** Asks a first-choice model that can count. With none, or with it down, an estimate serves a client better than an error. */
export async function countTokens(executor: Executor, call: Call, route: Route): Promise<Answer> {
  const steps = route.plan.steps.filter(({ reason }) => reason !== 'standby' && reason !== 'chain').slice(0, 1);
  try {
    if (steps.length > 0) return await executor.run({ ...route, plan: { ...route.plan, steps, maxAttempts: 1 } });
  } catch (cause) {
    if (!(cause instanceof GatewayError) || cause.kind.status === 400 || call.interruption) throw cause;
  }
  return { body: JSON.stringify({ input_tokens: route.request.inputTokens }) };
}
