import type { z } from 'zod';
import { FallbackChain } from './fallback-chain.ts';
import { GatewayKey } from './gateway-key.ts';
import { GatewaySettings } from './gateway-settings.ts';
import { GuardrailPolicy } from './guardrail-policy.ts';
import { ModelAlias } from './model-alias.ts';
import { ModelProvider } from './model-provider.ts';
import { PriceBook } from './price-book.ts';
import { TenantQuota } from './tenant-quota.ts';

export const KINDS = {
  ModelProvider,
  ModelAlias,
  FallbackChain,
  TenantQuota,
  PriceBook,
  GatewayKey,
  GuardrailPolicy,
  GatewaySettings,
};

export type Kind = keyof typeof KINDS;
export type SpecOf<K extends Kind> = z.output<(typeof KINDS)[K]['spec']>;

export const KIND_NAMES = Object.keys(KINDS) as Kind[];

export const isKind = (name: string): name is Kind => Object.hasOwn(KINDS, name);
