import { type Document, parseAllDocuments } from 'yaml';
import { keyDigest } from '../policy/gateway-key.ts';
import type { Resource } from '../policy/resource.ts';
import type { ModelRef } from '../policy/snapshot.ts';
import { asCandidates, readExample } from './demo-policy.ts';
import { resource } from './policy-file.ts';

const SIMULATED_MODELS = [
  { provider: 'simulated-eu', model: 'sim-stable' },
  { provider: 'simulated-us', model: 'sim-next' },
];

const documentsIn = async (file: string) => parseAllDocuments(await readExample(file));

async function providersFor(real: readonly ModelRef[]): Promise<(Resource | Document)[]> {
  if (real.length > 0)
    return (await Promise.all(real.map(({ provider }) => documentsIn(`providers/${provider}.yaml`)))).flat();
  const example: Resource[] = (await documentsIn('policy.yaml')).map((document) => document.toJS());
  return example.filter(({ kind }) => kind === 'ModelProvider' || kind === 'PriceBook');
}

/** The alias "chat" on the real models, or else on simulated ones, and one caller. It holds no secret. */
export const starterPolicy = async (key: string, real: readonly ModelRef[]): Promise<(Resource | Document)[]> => [
  ...(await providersFor(real)),
  resource('ModelAlias', 'chat', { candidates: asCandidates(real.length > 0 ? real : SIMULATED_MODELS) }),
  resource('TenantQuota', 'default', { limits: [{ rpm: 600 }], budgets: [{ period: 'month', usd: 100 }] }),
  resource('GatewayKey', 'first', { tenant: 'default', sha256: [keyDigest(key)] }),
];
