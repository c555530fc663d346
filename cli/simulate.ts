import { Command } from 'commander';
import { stopRequested } from './daemon.ts';
import { hostFlag, portFlag } from './flags.ts';

export const simulateCommand = (): Command =>
  new Command('simulate')
    .description('run a simulated provider, which calls no real model and can be told to fail')
    .addOption(hostFlag())
    .addOption(portFlag('port', 'the simulated API', 8081))
    .action(async (flags: { host: string; port: number }) => {
      const stop = stopRequested();
      const { startSimulator } = await import('../simulator/simulator.ts');
      const simulator = await startSimulator(flags);
      console.log(`Simulated provider on ${simulator.url}. It calls no real model.`);
      await stop;
      await simulator.close();
    });
