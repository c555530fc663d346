import { Command } from 'commander';
import { formatFinding } from '../proxy/config/finding.ts';
import { flag, jsonFlag } from './flags.ts';

interface ValidateFlags {
  readonly json?: boolean;
  readonly assumeSecrets?: boolean;
}

const count = (amount: number, noun: string) => `${amount} ${noun}${amount === 1 ? '' : 's'}`;

export const validateCommand = (): Command =>
  new Command('validate')
    .description('check resources as the operator would, and exit 1 if any has an error')
    .argument('<paths...>', 'files and folders, checked as one policy')
    .addOption(flag('--assume-secrets', 'take it that the Secrets which are referred to exist, as in a pull request'))
    .addOption(jsonFlag())
    .action(async (paths: string[], { json, assumeSecrets }: ValidateFlags) => {
      const { checkFiles } = await import('../proxy/config/check-files.ts');
      const { objects, findings } = await checkFiles(paths, { environment: process.env, assumeSecrets });
      const errors = findings.filter(({ severity }) => severity === 'error').length;
      const summary = `${count(objects, 'object')}, ${count(errors, 'error')}, ${count(findings.length - errors, 'warning')}`;
      console.log(
        json
          ? JSON.stringify({ valid: errors === 0, objects, problems: findings }, null, 2)
          : [...findings.map(formatFinding), summary].join('\n'),
      );
      if (errors > 0) process.exitCode = 1;
    });
