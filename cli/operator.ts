import { Command } from 'commander';
import { createLog, drainDelayFlag, logLevelFlag, stopRequested } from './daemon.ts';
import { flag, hostFlag, namespaceFlag, portFlag, wholeNumber } from './flags.ts';
import { type RedisFlags, redisSettings, withRedisFlags } from './redis-flags.ts';

interface OperatorFlags extends RedisFlags {
  readonly namespace?: string;
  readonly host: string;
  readonly adminPort: number;
  readonly webhookPort: number;
  readonly analysisInterval: number;
  readonly prometheus?: string;
  readonly prometheusSelector?: string;
  readonly sidecar?: string;
  readonly drainDelay: number;
  readonly logLevel: string;
}

export const operatorCommand = (): Command =>
  withRedisFlags(new Command('operator'), 'that the proxies use, for Ready, spend and fleet health')
    .description("compile a namespace's resources and publish them to its proxies")
    .addOption(namespaceFlag())
    .addOption(hostFlag())
    .addOption(portFlag('admin-port', '/healthz, /readyz and /metrics', 9091))
    .addOption(flag('--prometheus <url>', 'the Prometheus that scrapes the proxies, for fleet health and rollouts'))
    .addOption(flag('--prometheus-selector <matchers>', `picks out this install's series, such as namespace="sluice"`))
    .addOption(
      flag('--analysis-interval <seconds>', 'how often Prometheus is asked')
        .argParser(wholeNumber(1, 3600))
        .default(15),
    )
    .addOption(flag('--sidecar <json>', "the chart's template for sidecars, which turns the webhook on"))
    .addOption(portFlag('webhook-port', 'sidecar injection', 9443))
    .addOption(drainDelayFlag())
    .addOption(logLevelFlag())
    .action(
      async ({ namespace, logLevel, prometheus, prometheusSelector, analysisInterval, ...flags }: OperatorFlags) => {
        const log = createLog(logLevel);
        const stop = stopRequested();
        const [{ KubeApi }, { startOperator }] = await Promise.all([
          import('../kube/api.ts'),
          import('../operator/operator.ts'),
        ]);
        const api = await KubeApi.connect(namespace);
        const operator = await startOperator({
          ...flags,
          api,
          log,
          drainDelayMs: flags.drainDelay * 1000,
          analysisMs: analysisInterval * 1000,
          prometheus: prometheus ? { url: prometheus, selector: prometheusSelector } : undefined,
          redis: redisSettings(flags, api.namespace),
        });
        log.info({ namespace: api.namespace, adminUrl: operator.adminUrl }, 'listening');
        await stop;
        await operator.close();
      },
    );
