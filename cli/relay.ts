import { Command } from 'commander';
import { createLog, logLevelFlag, shutdownGraceFlag, stopRequested } from './daemon.ts';
import { flag, hostFlag, portFlag } from './flags.ts';

interface RelayFlags {
  readonly host: string;
  readonly port: number;
  readonly upstream: string;
  readonly tokenFile: string;
  readonly shutdownGrace: number;
  readonly logLevel: string;
}

export const relayCommand = (): Command =>
  new Command('relay')
    .description("run the relay sidecar, which passes keyless calls to the gateway under its pod's identity")
    .addOption(flag('--upstream <url>', "the gateway's address").makeOptionMandatory())
    .addOption(flag('--token-file <path>', "the pod's projected ServiceAccount token").makeOptionMandatory())
    .addOption(hostFlag())
    .addOption(portFlag('port', 'the application', 8080))
    .addOption(shutdownGraceFlag())
    .addOption(logLevelFlag())
    .action(async ({ logLevel, shutdownGrace, ...flags }: RelayFlags) => {
      const log = createLog(logLevel);
      const stop = stopRequested();
      const { startRelay } = await import('../proxy/http/sidecar-relay.ts');
      const relay = await startRelay({ ...flags, shutdownGraceMs: shutdownGrace * 1000, log });
      log.info({ url: relay.url }, 'listening');
      await stop;
      await relay.close();
    });
