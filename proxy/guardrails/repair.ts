import type { Call } from '../call/call.ts';
import { replaceRequest } from '../call/read-request.ts';
import { planRoute, type Route } from '../call/route.ts';
import { withTurns } from '../dialects/gist.ts';
import type { JsonBody } from '../json/body.ts';
import type { Rejection } from './tool-review.ts';

const MAX_QUOTED = 4000;

/** A rate does not mend by asking again, and the policy that allows fewest repairs decides. */
export const mayRepair = (rejections: readonly Rejection[], round: number): boolean =>
  rejections.every(({ fault, policy }) => fault !== 'rateLimited' && round < (policy.tools?.repairAttempts ?? 0));

/**
 * The route that hands faults back to the model. They go as plain turns, because a provider would refuse a history with
 * a malformed or unknown call in it. Once the caller has `seen` text, no other model may go on from it.
 */
export function repairRoute(
  call: Call,
  route: Route,
  rejections: readonly Rejection[],
  seen: string | undefined,
): Route {
  const faults = rejections.map(({ name, written, why }) => `- ${name}(${written.slice(0, MAX_QUOTED)}): ${why}.`);
  const note = [
    'None of your tool calls was run, because these were rejected:',
    ...faults,
    `Make your tool calls again, corrected, or answer without them.${seen ? ' Do not repeat what you have said.' : ''}`,
  ].join('\n');
  const turns = [
    { role: 'assistant', content: seen?.trim() || 'I will use a tool.' },
    { role: 'user', content: note },
  ];
  const request = replaceRequest(call, withTurns(call.body as JsonBody, turns));

  const author = call.cache.served ?? { provider: call.decisive?.step.provider.name, model: call.decisive?.step.model };
  const next = planRoute(call, { ...route, request });
  const own = next.plan.steps.filter(
    ({ provider, model }) => provider.name === author.provider && model === author.model,
  );
  const others = seen === undefined ? next.plan.steps.filter((step) => !own.includes(step)) : [];
  call.plan = { ...next.plan, steps: [...own.map((step) => ({ ...step, onlyOnTrigger: false })), ...others] };
  call.cache = { status: call.cache.status === 'bypass' ? 'bypass' : 'miss', repaired: true };
  return { ...next, plan: call.plan };
}
