import { Command } from 'commander';
import type { Logger } from 'pino';
import { createLog, drainDelayFlag, logLevelFlag, shutdownGraceFlag, stopRequested } from './daemon.ts';
import { flag, hostFlag, namespaceFlag, portFlag, wholeNumber } from './flags.ts';
import { type RedisFlags, redisSettings, withRedisFlags } from './redis-flags.ts';
import { keepCallsYoung } from './tune-heap.ts';

const MEBIBYTE = 1024 * 1024;

export interface ProxyFlags {
  readonly host: string;
  readonly port: number;
  readonly adminPort: number;
  readonly auditLog?: string;
  readonly maxBodyBytes: number;
  readonly maxBodyDepth: number;
  readonly maxCallsInFlight: number;
  readonly cacheMaxBytes: number;
  readonly logLevel: string;
}

interface ServeFlags extends ProxyFlags, RedisFlags {
  readonly config?: string;
  readonly kube?: boolean;
  readonly mounted?: string;
  readonly adminHost?: string;
  readonly cacheRedis?: string;
  readonly postgres?: string;
  readonly ledgerRetentionDays: number;
  readonly ledgerBacklogBytes: number;
  readonly auditStrict?: boolean;
  readonly otlpEndpoint?: string;
  readonly drainDelay: number;
  readonly shutdownGrace: number;
  readonly namespace?: string;
}

export const withProxyFlags = (command: Command): Command =>
  command
    .addOption(hostFlag())
    .addOption(portFlag('port', 'callers', 8080))
    .addOption(portFlag('admin-port', '/healthz, /readyz, /metrics and the admin API', 9090))
    .addOption(flag('--audit-log <path>', 'the file to append audit records to (default: standard output)'))
    .addOption(
      flag('--max-body-bytes <number>', 'the largest request')
        .argParser(wholeNumber(1, 256 * MEBIBYTE))
        .default(32 * MEBIBYTE),
    )
    .addOption(
      flag('--max-body-depth <number>', 'how deep a request may nest').argParser(wholeNumber(1, 1000)).default(128),
    )
    .addOption(
      flag('--max-calls-in-flight <number>', 'the most calls at once; background work is shed at half of it')
        .argParser(wholeNumber(1, 1_000_000))
        .default(10_000),
    )
    .addOption(
      flag('--cache-max-bytes <number>', 'the size of the cache of answers')
        .argParser(wholeNumber(MEBIBYTE, 2 ** 40))
        .default(64 * MEBIBYTE),
    )
    .addOption(logLevelFlag());

export const serveCommand = (): Command =>
  withProxyFlags(
    withRedisFlags(new Command('serve'), 'that replicas share limits and budgets through (default: memory)')
      .description('run the proxy')
      .addOption(flag('--config <path>', 'serve a file or folder of resources, and follow its changes'))
      .addOption(flag('--kube', 'serve what the operator publishes'))
      .addOption(flag('--mounted <path>', 'serve the same from the volumes of an embedded sidecar'))
      .addOption(flag('--admin-host <address>', 'the address of the admin port (default: --host)'))
      .addOption(flag('--postgres <url>', 'the PostgreSQL that keeps the ledger'))
      .addOption(
        flag('--ledger-retention-days <number>', 'a month of records is dropped once all of it is this old')
          .argParser(wholeNumber(1, 36_500))
          .default(400),
      )
      .addOption(
        flag('--ledger-backlog-bytes <number>', 'how much may wait in Redis while PostgreSQL is down')
          .argParser(wholeNumber(4 * MEBIBYTE, 2 ** 40))
          .default(192 * MEBIBYTE),
      )
      .addOption(flag('--audit-strict', 'refuse a call that cannot first be put on record'))
      .addOption(flag('--cache-redis <url>', 'another Redis for the cache (default: --redis)'))
      .addOption(flag('--otlp-endpoint <url>', 'the OpenTelemetry collector to send traces to, over HTTP'))
      .addOption(drainDelayFlag())
      .addOption(shutdownGraceFlag())
      .addOption(namespaceFlag()),
  ).action(async (flags: ServeFlags) => {
    keepCallsYoung();
    const log = createLog(flags.logLevel);
    const stop = stopRequested();
    const [{ startProxy }, { source, cluster, namespace }] = await Promise.all([
      import('../proxy/proxy.ts'),
      openSource(flags, log),
    ]);
    const proxy = await startProxy({
      ...flags,
      drainDelayMs: flags.drainDelay * 1000,
      shutdownGraceMs: flags.shutdownGrace * 1000,
      source,
      cluster,
      redis: redisSettings(flags, namespace),
      postgres: flags.postgres
        ? {
            url: flags.postgres,
            install: flags.install ?? namespace ?? 'default',
            retentionDays: flags.ledgerRetentionDays,
            backlogBytes: flags.ledgerBacklogBytes,
          }
        : undefined,
      // A sidecar's processor is its application's.
      runsJobs: !flags.mounted,
      cacheRedis: redisSettings({ ...flags, redis: flags.cacheRedis }, namespace),
      log,
      environment: process.env,
    });
    log.info({ url: proxy.url, adminUrl: proxy.adminUrl }, 'listening');
    await stop;
    log.info('shutting down');
    await proxy.close();
  });

async function openSource({ config, kube, mounted, namespace }: ServeFlags, log: Logger) {
  if ([config, kube, mounted].filter(Boolean).length !== 1)
    throw new Error('give exactly one of --config PATH, --kube and --mounted PATH');
  if (mounted) {
    const { watchMounted } = await import('../proxy/config/mounted-source.ts');
    return { source: watchMounted(mounted, log), namespace };
  }
  if (config) {
    const { watchFiles } = await import('../proxy/config/file-source.ts');
    return { source: await watchFiles(config, process.env, log), namespace };
  }
  const [{ KubeApi }, { watchCluster }] = await Promise.all([
    import('../kube/api.ts'),
    import('../proxy/config/kube-source.ts'),
  ]);
  const api = await KubeApi.connect(namespace);
  const cluster = { audience: `sluice.${api.namespace}`, fetchKeys: () => api.signingKeys() };
  return { source: watchCluster(api, log), cluster, namespace: api.namespace };
}
