import type { Compilation } from '../policy/compile/compile.ts';
import { formatFinding } from '../proxy/config/finding.ts';

/** Compiles policy away from its Secrets, to look at. Policy with errors is refused, since it would mislead. */
export async function loadPolicy(path: string): Promise<Compilation> {
  const { checkFiles } = await import('../proxy/config/check-files.ts');
  const { compilation, findings } = await checkFiles([path], { environment: process.env, assumeSecrets: true });
  const errors = findings.filter(({ severity }) => severity === 'error');
  if (errors.length > 0) throw new Error([`${path} is not valid`, ...errors.map(formatFinding)].join('\n'));
  return compilation;
}
