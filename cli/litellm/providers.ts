import type { Resource } from '../../policy/resource.ts';
import { resource } from '../policy-file.ts';
import type { Deployment } from './deployment.ts';
import { claimName } from './names.ts';
import { toDuration, unlessEmpty } from './readings.ts';
import type { RouterSettings } from './router.ts';
import { SECRET_ENTRY, secret } from './secrets.ts';

export interface PlacedDeployment extends Deployment {
  /** The name of its ModelProvider. */
  readonly provider: string;
}

const MAX_MODELS = 256;
const DEFAULT_MAX_COOLDOWN_SECONDS = 300;

const same = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);
const pricedAs = ({ facts }: Deployment) => facts.priceAs ?? facts.name;

/** A provider says one thing about each model, and LiteLLM counts each deployment's limits apart. */
function canShare(a: Deployment, b: Deployment): boolean {
  if (pricedAs(a) === pricedAs(b) && !same(a.price, b.price)) return false;
  return a.facts.name !== b.facts.name || (a.group !== b.group && !a.facts.limits && same(a.facts, b.facts));
}

/** Puts the deployments of one account at one endpoint on one provider. */
export function placeDeployments(deployments: readonly Deployment[]): PlacedDeployment[] {
  const accounts = new Map<string, { name: string; members: Deployment[] }[]>();
  const taken = new Set<string>();
  return deployments.map((deployment) => {
    const account = JSON.stringify([deployment.connection, deployment.cooldownSeconds]);
    const providers = accounts.get(account) ?? [];
    accounts.set(account, providers);
    let provider = providers.find(
      ({ members }) => members.length < MAX_MODELS && members.every((other) => canShare(deployment, other)),
    );
    if (!provider) {
      provider = { name: claimName(deployment.connection.spec.type, taken), members: [] };
      providers.push(provider);
    }
    provider.members.push(deployment);
    return { ...deployment, provider: provider.name };
  });
}

const distinctBy = <Item>(items: readonly Item[], identity: (item: Item) => string): Item[] => [
  ...new Map(items.map((item) => [identity(item), item])).values(),
];

export function providerResources(all: readonly PlacedDeployment[], { failuresToOpen }: RouterSettings): Resource[] {
  return distinctBy(all, ({ provider }) => provider).flatMap(({ provider, connection, cooldownSeconds }) => {
    const described = all
      .filter((deployment) => deployment.provider === provider)
      .flatMap(({ facts }) => (unlessEmpty({ ...facts, name: undefined }) ? facts : []));
    const { spec, credential } = connection;
    const cooldown = toDuration(cooldownSeconds);
    const maxCooldown = (cooldownSeconds ?? 0) > DEFAULT_MAX_COOLDOWN_SECONDS ? cooldown : undefined;
    return [
      ...(credential ? [secret(provider, credential)] : []),
      resource('ModelProvider', provider, {
        ...spec,
        credentials: credential && [{ secretRef: { name: provider, key: SECRET_ENTRY } }],
        breaker: unlessEmpty({ consecutiveFailures: failuresToOpen, cooldown, maxCooldown }),
        models: described.length > 0 ? distinctBy(described, ({ name }) => name) : undefined,
      }),
    ];
  });
}

export function priceBooks(all: readonly PlacedDeployment[]): Resource[] {
  const prices = distinctBy(
    all.flatMap((one) => (one.price ? { provider: one.provider, model: pricedAs(one), ...one.price } : [])),
    ({ provider, model }) => `${provider}/${model}`,
  );
  return prices.length > 0 ? [resource('PriceBook', 'imported', { prices })] : [];
}
