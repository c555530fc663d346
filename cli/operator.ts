import { Command } from 'commander';
import { createLog, logLevelFlag, stopRequested } from './daemon.ts';
import { hostFlag, namespaceFlag, portFlag } from './flags.ts';
import { type RedisFlags, redisSettings, withRedisFlags } from './redis-flags.ts';

interface OperatorFlags extends RedisFlags {
  readonly namespace?: string;
  readonly host: string;
  readonly adminPort: number;
  readonly logLevel: string;
}

export const operatorCommand = (): Command =>
  withRedisFlags(new Command('operator'), 'to read spend from, for statuses')
    .description("compile a namespace's resources and publish them to its proxies")
    .addOption(namespaceFlag())
    .addOption(hostFlag())
    .addOption(portFlag('admin-port', '/healthz and /readyz', 9091))
    .addOption(logLevelFlag())
    .action(async ({ namespace, host, adminPort, logLevel, ...flags }: OperatorFlags) => {
      const log = createLog(logLevel);
      const stop = stopRequested();
      const [{ KubeApi }, { startOperator }] = await Promise.all([
        import('../kube/api.ts'),
        import('../operator/operator.ts'),
      ]);
      const api = await KubeApi.connect(namespace);
      const operator = await startOperator({ api, log, host, adminPort, redis: redisSettings(flags, api.namespace) });
      log.info({ namespace: api.namespace, adminUrl: operator.adminUrl }, 'listening');
      await stop;
      await operator.close();
    });
