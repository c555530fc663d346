import type { Resource } from '../../policy/resource.ts';
import { resource } from '../policy-file.ts';
import { readCache } from './cache.ts';
import { candidatesOf } from './candidates.ts';
import { chainOf, readFallbacks } from './fallbacks.ts';
import type { Group, Groups } from './groups.ts';
import { toDuration, unlessEmpty } from './readings.ts';
import type { RouterSettings } from './router.ts';
import type { Setting } from './setting.ts';

const DEFAULT_TOTAL_SECONDS = 600;

/** An attempt gets at most half of the call's time while a fallback remains, so a long one needs more in all. */
const timeoutsOf = ({ timeoutSeconds = 0, streamTimeoutSeconds }: Group) =>
  unlessEmpty({
    total: 2 * timeoutSeconds > DEFAULT_TOTAL_SECONDS ? toDuration(Math.ceil(2 * timeoutSeconds)) : undefined,
    attempt: toDuration(timeoutSeconds || undefined),
    firstToken: toDuration(streamTimeoutSeconds),
  });

/** A ModelAlias for each group, and a FallbackChain of the same name for each that needs one. */
export function aliasResources(groups: Groups, config: Setting, { strategy = 'weighted' }: RouterSettings): Resource[] {
  const fallbacks = readFallbacks(config, groups);
  const cache = readCache(config, groups);
  return [...new Set(groups.values())].flatMap((group) => {
    const { alias, names, deployments, defaults } = group;
    const chain = chainOf(group, fallbacks);
    const isBalanced = deployments.length > 1;
    const spec = {
      names: names.length > 0 ? names : undefined,
      candidates: candidatesOf(deployments, strategy === 'weighted'),
      strategy: strategy === 'weighted' ? undefined : strategy,
      // LiteLLM draws afresh for each call.
      sticky: isBalanced ? false : undefined,
      fallbackChain: chain && alias,
      timeouts: timeoutsOf(group),
      params: unlessEmpty({ defaults }),
      cache,
    };
    return [resource('ModelAlias', alias, spec), ...(chain ? [resource('FallbackChain', alias, chain)] : [])];
  });
}
