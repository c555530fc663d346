import { GatewayError } from '../errors/gateway-error.ts';
import type { Call } from './call.ts';
import type { Answer } from './exchange.ts';
import { execute } from './execute.ts';
import type { Gateway } from './gateway.ts';
import type { Route } from './route.ts';

/** Asks a first-choice model that can count. With none, or with it down, an estimate serves a client better than an error. */
export async function countTokens(gateway: Gateway, call: Call, route: Route): Promise<Answer> {
  const steps = route.plan.steps.filter(({ reason }) => reason !== 'standby' && reason !== 'chain').slice(0, 1);
  try {
    if (steps.length > 0)
      return await execute(gateway, call, { ...route, plan: { ...route.plan, steps, maxAttempts: 1 } });
  } catch (cause) {
    if (!(cause instanceof GatewayError) || cause.kind.status === 400 || call.interruption) throw cause;
  }
  return { body: JSON.stringify({ input_tokens: route.request.inputTokens }) };
}
