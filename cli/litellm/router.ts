import type { Strategy } from '../../crds/schema/model-alias.ts';
import { oneOf, RATE, RETRIES, SECONDS, whole } from './readings.ts';
import { firstOf, type Setting } from './setting.ts';

/** What applies to every model that does not say otherwise. */
export interface RouterSettings {
  readonly strategy: Strategy | undefined;
  readonly retries: number | undefined;
  readonly timeoutSeconds: number | undefined;
  readonly streamTimeoutSeconds: number | undefined;
  readonly failuresToOpen: number | undefined;
  readonly cooldownSeconds: number | undefined;
  readonly concurrent: number | undefined;
}

const STRATEGY = oneOf({
  'simple-shuffle': 'weighted',
  'least-busy': 'leastBusy',
  'latency-based-routing': 'fastest',
  'cost-based-routing': 'cheapest',
  'usage-based-routing': 'mostHeadroom',
  'usage-based-routing-v2': 'mostHeadroom',
} as const);

export const TIMEOUT_NOTE = 'now bounds each attempt, a stream to its end included';

/** LiteLLM takes most of these from either section, and prefers the router's. */
export const routerSetting = (config: Setting, name: string, libraryName = name): Setting =>
  firstOf(config.at('router_settings').at(name), config.at('litellm_settings').at(libraryName));

export function readRouter(config: Setting): RouterSettings {
  const timeout = routerSetting(config, 'timeout', 'request_timeout');
  const allowedFails = routerSetting(config, 'allowed_fails');
  const allowed = allowedFails.read(whole(0, 999_999));
  timeout.use(TIMEOUT_NOTE);
  allowedFails.use('now counts failures in a row, and not in a minute');
  return {
    strategy: config.at('router_settings').at('routing_strategy').read(STRATEGY),
    retries: routerSetting(config, 'num_retries').read(RETRIES),
    timeoutSeconds: timeout.read(SECONDS),
    streamTimeoutSeconds: routerSetting(config, 'stream_timeout').read(SECONDS),
    failuresToOpen: allowed === undefined ? undefined : allowed + 1,
    cooldownSeconds: routerSetting(config, 'cooldown_time').read(SECONDS),
    concurrent: routerSetting(config, 'default_max_parallel_requests').read(RATE),
  };
}
