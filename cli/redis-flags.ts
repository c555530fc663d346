import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import type { RedisSettings } from '../store/redis.ts';
import { flag } from './flags.ts';

export interface RedisFlags {
  readonly redis?: string;
  readonly redisCa?: string;
  readonly install?: string;
}

export const withRedisFlags = (command: Command, purpose: string): Command =>
  command
    .addOption(flag('--redis <url>', `the Redis ${purpose}`))
    .addOption(flag('--redis-ca <path>', 'PEM certificates to trust for Redis'))
    .addOption(flag('--install <name>', 'keeps gateways that share a Redis apart (default: the namespace)'));

export const redisSettings = (
  { redis, redisCa, install }: RedisFlags,
  namespace = 'default',
): RedisSettings | undefined =>
  redis ? { url: redis, ca: redisCa && readFileSync(redisCa, 'utf8'), install: install ?? namespace } : undefined;
