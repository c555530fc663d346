import { plan } from '../../policy/plan/plan.ts';
import type { Plan } from '../../policy/plan/types.ts';
import type { Alias } from '../../policy/snapshot.ts';
import type { CallRequest } from '../dialects/dialect.ts';
import { Translations } from '../dialects/translation.ts';
import type { Call, Terms } from './call.ts';

/** A request and the only ways by which it may leave. */
export interface Route {
  readonly alias: Alias;
  readonly plan: Plan;
  readonly request: CallRequest;
  readonly translations: Translations;
}

const SIGNALS = { random: Math.random };

export function planRoute(call: Call, request: CallRequest, { alias, tenant, dataClasses }: Terms): Route {
  const translations = new Translations(request);
  const { needs, inputTokens } = request;
  call.plan = plan(
    call.policy.snapshot,
    {
      alias,
      tenant,
      dataClasses,
      needs,
      inputTokens,
      inexpressibleIn: (dialect) => translations.inexpressibleIn(dialect),
    },
    SIGNALS,
  );
  return { alias, plan: call.plan, request, translations };
}
