import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { parseRedisUrl } from './redis-url.ts';

export interface RedisSettings {
  readonly url: string;
  /** PEM certificates to trust, in place of the public roots. */
  readonly ca?: string | undefined;
  /** Keeps gateways that share a Redis apart. */
  readonly install: string;
}

export type RedisClient<Script extends string = never> = (Redis | Cluster) &
  Record<Script, (keyCount: number, ...rest: (string | number)[]) => Promise<unknown>> & {
    /** Resolves once it has connected or failed to, so that a start can wait for either. */
    readonly firstContact: Promise<void>;
  };

const SILENCE_MS = 2000;
const retryDelay = (tries: number) => Math.min(tries * 50, 500);

/** A command fails at once or soon, and is never sent twice: the caller decides what an outage means. */
const IMPATIENT = {
  commandTimeout: SILENCE_MS,
  socketTimeout: SILENCE_MS,
  maxRetriesPerRequest: 0,
  autoResendUnfulfilledCommands: false,
} satisfies RedisOptions;

export function keyPrefix({ install }: Pick<RedisSettings, 'install'>): string {
  if (!/^[\w.-]{1,253}$/.test(install))
    throw new Error('the name of the install must be letters, digits and any of "-._"');
  return `sluice:v1:${install}:`;
}

/** Connects to a server, Sentinel or Cluster. A `patient` client's commands wait out an outage. */
export function connect<Script extends string = never>(
  { url, ca }: RedisSettings,
  lua = {} as Record<Script, string>,
  patient = false,
): RedisClient<Script> {
  const { topology, nodes, username, password, db, masterName, sentinelPassword, ...address } = parseRedisUrl(url);
  const tls = address.tls ? { ca } : undefined;
  const scripts = Object.fromEntries(Object.entries<string>(lua).map(([name, text]) => [name, { lua: text }]));
  const options = {
    username,
    password,
    tls,
    scripts,
    connectTimeout: SILENCE_MS,
    ...(patient ? { maxRetriesPerRequest: null } : IMPATIENT),
  };
  const sentinel = {
    sentinels: nodes,
    name: masterName,
    sentinelPassword,
    failoverDetector: true,
    sentinelRetryStrategy: retryDelay,
    sentinelCommandTimeout: SILENCE_MS,
    sentinelTLS: tls,
    enableTLSForSentinelMode: address.tls,
  };
  const client =
    topology === 'cluster'
      ? new Cluster(nodes, {
          redisOptions: options,
          scripts,
          enableOfflineQueue: patient,
          clusterRetryStrategy: retryDelay,
          slotsRefreshInterval: 5000,
          slotsRefreshTimeout: SILENCE_MS,
          retryDelayOnFailover: 0,
          retryDelayOnClusterDown: 0,
        })
      : new Redis({
          ...options,
          ...(topology === 'sentinel' ? sentinel : nodes[0]),
          db,
          enableOfflineQueue: patient,
          retryStrategy: retryDelay,
          // A master that has been demoted says so only when it is written to.
          reconnectOnError: ({ message }) => message.includes('READONLY'),
        });
  const firstContact = new Promise<void>((resolve) => {
    client.once('ready', resolve).on('error', () => resolve());
    setTimeout(resolve, SILENCE_MS).unref();
  });
  return Object.assign(client, { firstContact }) as RedisClient<Script>;
}
