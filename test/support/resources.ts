import { keyDigest } from '../../policy/gateway-key.ts';

export const KEY = 'sk-sluice-test-key';

const of =
  (kind) =>
  (name, spec = {}, metadata = {}) => ({ apiVersion: 'sluice.dev/v1', kind, metadata: { name, ...metadata }, spec });

export const chain = of('FallbackChain');
export const guardrail = of('GuardrailPolicy');
export const tenant = of('TenantQuota');
export const settings = (spec) => of('GatewaySettings')('default', spec);
export const priceBook = of('PriceBook');

export const provider = (name, spec = {}) =>
  of('ModelProvider')(name, { type: 'openai-compatible', baseURL: 'http://127.0.0.1:1/v1', ...spec });

/** Reads "provider/model" or "provider/model=weight". */
export function candidate(text) {
  const [, provider, model, weight] = /^([^/]+)\/([^=]+)(?:=(\d+))?$/.exec(text);
  return { provider, model, ...(weight && { weight: Number(weight) }) };
}

export const alias = (name, candidates, spec = {}, metadata = {}) =>
  of('ModelAlias')(name, { candidates: candidates.map(candidate), ...spec }, metadata);

export const gatewayKey = (name, spec = {}, key = KEY) =>
  of('GatewayKey')(name, { tenant: 'acme', ...(!spec.secretRef && { sha256: [keyDigest(key)] }), ...spec });

export const secret = (name, stringData, rest = {}) => ({
  apiVersion: 'v1',
  kind: 'Secret',
  metadata: { name },
  stringData,
  ...rest,
});

export const credentials = (name, ...keys) => keys.map((key) => ({ secretRef: { name, key } }));

/** A tenant and a key for it, which most policies need. */
export const caller = (tenantSpec = {}, keySpec = {}) => [tenant('acme', tenantSpec), gatewayKey('app', keySpec)];
