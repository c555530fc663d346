import { z } from 'zod';
import { inventoryOf } from '../console/inventory.ts';
import type { CallsView, ChoicesView } from '../console/page/wire.ts';
import { spendView } from '../console/spend.ts';
import { NO_POLICY, survey } from '../console/standing.ts';
import { trafficView } from '../console/traffic.ts';
import { question, verdictOn } from '../console/verdict.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import { type AdminContext, type AdminRoutes, readOrder } from './order.ts';

const MAX_CHOICES = 500;

export const trafficQuery = z.strictObject({ filter: z.string().max(256).default('') });
export const spendQuery = trafficQuery.extend({ range: z.enum(['hour', 'day', 'month']).default('hour') });

/** None of these changes anything or calls a model. */
export function consoleRoutes({ gateway, policy }: AdminContext): AdminRoutes {
  const snapshot = () => policy()?.snapshot ?? NO_POLICY;
  return {
    'GET /console/traffic': (query) => trafficView(gateway, snapshot(), readOrder(trafficQuery, query).filter),

    'GET /console/spend'(query) {
      const { range, filter } = readOrder(spendQuery, query);
      return spendView(gateway, snapshot(), range, filter);
    },

    async 'GET /console/calls'(): Promise<CallsView> {
      const { standing, found } = await survey(gateway, snapshot(), (activity, now) => activity.calls(now));
      return { standing, calls: found };
    },

    async 'GET /console/choices'(): Promise<ChoicesView> {
      const { keys, aliases } = inventoryOf(snapshot());
      const providers = [...snapshot().providers.keys()].slice(0, MAX_CHOICES);
      // The look is made only to learn whether Redis answers.
      const { standing } = await survey(gateway, snapshot(), (activity, now) => activity.buckets('outcomes', now));
      return { standing, keys: keys.slice(0, MAX_CHOICES), aliases: aliases.slice(0, MAX_CHOICES), providers };
    },

    'POST /console/explain'(body) {
      const current = policy();
      if (!current) throw new GatewayError('OVERLOADED', 'This replica has not loaded a policy yet.');
      return verdictOn(current, readOrder(question, body));
    },
  };
}
