import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import type { RedisSettings } from '../store/redis-client.ts';
import { flag } from './flags.ts';

export interface RedisFlags {
  readonly redis?: string;
  readonly redisCa?: string;
  readonly install?: string;
}

export const withRedisFlags = (command: Command, purpose: string): Command =>
  command
    .addOption(flag('--redis <url>', `the Redis ${purpose}`))
    .addOption(flag('--redis-ca <path>', 'PEM certificates to trust for Redis, or a file of them'))
    .addOption(flag('--install <name>', 'keeps gateways that share a Redis apart (default: the namespace)'));

const pemFrom = (given: string) => (given.includes('-----BEGIN') ? given : readFileSync(given, 'utf8'));

export const redisSettings = (
  { redis, redisCa, install }: RedisFlags,
  namespace = 'default',
): RedisSettings | undefined =>
  redis ? { url: redis, ca: redisCa && pemFrom(redisCa), install: install ?? namespace } : undefined;
