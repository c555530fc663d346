// What LiteLLM applies to the whole proxy, as one tenant and its key.

import type { Resource } from '../../policy/resource.ts';
import { resource } from '../policy-file.ts';
import type { Param } from './connection.ts';
import type { Group, Groups } from './groups.ts';
import { DOLLARS, oneOf, RATE } from './readings.ts';
import { SECRET_ENTRY, secret, type Variables } from './secrets.ts';
import type { Setting } from './setting.ts';

const TENANT = 'default';
const MASTER_KEY = 'master-key';

const PERIOD = oneOf({
  '1h': 'hour',
  '60m': 'hour',
  '1d': 'day',
  '24h': 'day',
  '7d': 'week',
  '1w': 'week',
  '30d': 'month',
  '1mo': 'month',
});

function budgetOf(param: Param, covered: readonly Group[], aliases?: string[]): object[] {
  const [amount, duration] = [param('max_budget'), param('budget_duration')];
  const [usd, period] = [amount.read(DOLLARS), duration.read(PERIOD)];
  // LiteLLM takes 0 to mean that there is no budget.
  if (!usd) return duration.lose('there is no budget for it to apply to') ?? [];
  if (!period) return amount.lose('spend is NOT capped: a budget needs an hour, a day, a week or a month') ?? [];
  duration.use(`is now a calendar ${period} in UTC`);
  const unpriced = covered.filter(({ deployments }) => deployments.some(({ price }) => !price));
  if (unpriced.length > 0)
    amount.use(
      `a budget REFUSES a model with no price. Add a PriceBook for those of ${unpriced.map(({ alias }) => alias).join(', ')}`,
    );
  return [{ period, usd, aliases }];
}

/** A budget can select an alias, and not one of its candidates. */
function deploymentBudgets(group: Group): object[] {
  return group.deployments.flatMap(({ param }) => {
    if (group.deployments.length > 1)
      return param('max_budget').lose('spend is NOT capped: a budget cannot cover one model of an alias') ?? [];
    param('max_budget').use('now covers calls to the alias, and refuses them when spent instead of falling back');
    return budgetOf(param, [group], [group.alias]);
  });
}

export function tenantResources(config: Setting, groups: Groups, variables: Variables): Resource[] {
  const general = config.at('general_settings');
  const all = [...new Set(groups.values())];
  const budgets = [
    ...budgetOf((name) => config.at('litellm_settings').at(name), all),
    ...all.flatMap(deploymentBudgets),
  ];
  const concurrent = general.at('global_max_parallel_requests').read(RATE);
  const tenant = resource('TenantQuota', TENANT, {
    limits: concurrent && [{ concurrent }],
    budgets: budgets.length > 0 ? budgets : undefined,
  });
  const masterKey = variables.placeholderFor(general.at('master_key'));
  if (!masterKey) return [tenant];
  const key = resource('GatewayKey', MASTER_KEY, {
    tenant: TENANT,
    secretRef: { name: MASTER_KEY, key: SECRET_ENTRY },
  });
  return [tenant, secret(MASTER_KEY, masterKey), key];
}
