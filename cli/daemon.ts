import { destination, type Logger, pino } from 'pino';
import { flag, wholeNumber } from './flags.ts';

const STDERR = 2;

export const logLevelFlag = () =>
  flag('--log-level <level>', 'the least that is logged').choices(['debug', 'info', 'warn', 'error']).default('info');

export const drainDelayFlag = () =>
  flag('--drain-delay <seconds>', 'how long to go on taking calls after failing readiness at shutdown')
    .argParser(wholeNumber(0, 3600))
    .default(0);

export const shutdownGraceFlag = () =>
  flag('--shutdown-grace <seconds>', 'how long calls have to finish at shutdown')
    .argParser(wholeNumber(0, 86_400))
    .default(25);

/** JSON lines on standard error, which leaves standard output to the audit log. */
export const createLog = (level: string): Logger =>
  pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination({ dest: STDERR, sync: true }),
  );

/** Resolves at the first SIGINT or SIGTERM. A second one then ends the process at once, as usual. */
export const stopRequested = (): Promise<void> =>
  new Promise((resolve) => {
    const stop = () => {
      process.off('SIGINT', stop).off('SIGTERM', stop);
      resolve();
    };
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
