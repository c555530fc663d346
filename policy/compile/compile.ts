import type { Resource } from '../resource.ts';
import type { Policy, Tables } from '../snapshot.ts';
import { EMPTY_TABLES, sealSnapshot } from '../snapshot-format.ts';
import { compileAliases } from './aliases.ts';
import { checkChainReferences, compileChains } from './chains.ts';
import { readEntries } from './entries.ts';
import { checkGuardrailReferences, compileGuardrails } from './guardrails.ts';
import { compileKeys } from './keys.ts';
import { checkModelReferences } from './model-references.ts';
import { compilePrices } from './prices.ts';
import { compileProviders } from './providers.ts';
import type { Report } from './report.ts';
import { indexSecrets } from './secrets.ts';
import { compileSettings } from './settings.ts';
import { compileTenants } from './tenants.ts';

export interface Compilation extends Policy {
  /** One for each Sluice object, and for each Secret that is at fault. */
  readonly reports: readonly Report[];
}

interface Options {
  /** Stands in for the keys that cannot be found, to check policy away from its Secrets. The result cannot serve. */
  readonly assumeSecrets?: boolean | undefined;
}

/**
 * Turns Sluice objects and Secrets into the policy that proxies serve. It never throws for bad input, and one
 * broken object never blocks another. A broken edit to something that routes falls back on `previous`;
 * a broken edit to something that restricts fails closed.
 */
export function compile(
  resources: readonly Resource[],
  previous: Tables = EMPTY_TABLES,
  options: Options = {},
): Compilation {
  const { readKey, reports: secretReports } = indexSecrets(
    resources.filter(({ kind }) => kind === 'Secret'),
    options.assumeSecrets,
  );
  const { entries, reports } = readEntries(resources.filter(({ kind }) => kind !== 'Secret'));

  const { providers, models, credentials } = compileProviders(entries.ModelProvider, readKey, previous);
  const { aliases, spellings } = compileAliases(entries.ModelAlias, providers, previous);
  const chains = compileChains(entries.FallbackChain, { providers, aliases }, previous);
  const tenants = compileTenants(entries.TenantQuota, { aliases, providers });
  const settings = compileSettings(entries.GatewaySettings, previous);
  const { keys, jwtKeys } = compileKeys(entries.GatewayKey, readKey, { tenants, aliases, settings });
  const { priceBooks, prices } = compilePrices(entries.PriceBook, previous);
  const guardrails = compileGuardrails(entries.GuardrailPolicy, aliases);

  checkGuardrailReferences([...entries.ModelAlias, ...entries.TenantQuota, ...entries.GatewayKey], guardrails);
  checkChainReferences(entries.ModelAlias, chains);
  checkModelReferences(entries.ModelAlias, entries.FallbackChain, { providers, models, prices });

  const snapshot = sealSnapshot({
    providers,
    models,
    aliases,
    spellings,
    chains,
    tenants,
    keys,
    jwtKeys,
    guardrails,
    settings,
    priceBooks,
    prices,
  });
  return { snapshot, credentials, reports: [...secretReports, ...reports] };
}
