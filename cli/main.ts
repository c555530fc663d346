#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { auditCommand } from './audit.ts';
import { breakerCommand } from './breaker.ts';
import { cacheCommand } from './cache.ts';
import { demoCommand } from './demo.ts';
import { diffCommand } from './diff.ts';
import { explainCommand } from './explain.ts';
import { readSwitchVariables } from './flags.ts';
import { importCommand } from './import.ts';
import { initCommand } from './init.ts';
import { jobsCommand } from './jobs.ts';
import { keyCommand } from './key.ts';
import { keysCommand } from './keys.ts';
import { operatorCommand } from './operator.ts';
import { reconcileCommand } from './reconcile.ts';
import { relayCommand } from './relay.ts';
import { serveCommand } from './serve.ts';
import { simulateCommand } from './simulate.ts';
import { usageCommand } from './usage.ts';
import { validateCommand } from './validate.ts';

const { version, description } = createRequire(import.meta.url)('sluice/package.json') as Record<
  'version' | 'description',
  string
>;

// Commands import their heavy parts when they run, so that each starts quickly.
const program = new Command('sluice')
  .description(description)
  .version(version)
  .hook('preAction', (_program, command) => readSwitchVariables(command))
  .addCommand(initCommand())
  .addCommand(importCommand())
  .addCommand(serveCommand())
  .addCommand(operatorCommand())
  .addCommand(relayCommand())
  .addCommand(validateCommand())
  .addCommand(explainCommand())
  .addCommand(diffCommand())
  .addCommand(breakerCommand())
  .addCommand(cacheCommand())
  .addCommand(jobsCommand())
  .addCommand(usageCommand())
  .addCommand(reconcileCommand())
  .addCommand(auditCommand())
  .addCommand(keyCommand())
  .addCommand(keysCommand())
  .addCommand(simulateCommand())
  .addCommand(demoCommand());

await program.parseAsync().catch(({ code, message }: NodeJS.ErrnoException) => {
  const advice =
    code === 'EADDRINUSE' ? '. Choose another with --port or --admin-port (SLUICE_PORT, SLUICE_ADMIN_PORT).' : '';
  program.error(`error: ${message}${advice}`);
});
