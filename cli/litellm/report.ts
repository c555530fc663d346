import { shellPath } from '../policy-file.ts';
import type { Imported } from './convert.ts';
import { variablesIn } from './secrets.ts';
import type { Remark } from './setting.ts';

const section = (title: string, lines: readonly string[]) => (lines.length > 0 ? [[title, ...lines].join('\n  ')] : []);
const describe = ({ path, message }: Remark) => `${path}: ${message}.`;

/** What a person must read before serving the policy from `file`. */
export function describeImport({ resources, remarks }: Imported, file: string): string {
  const count = (wanted: string) => resources.filter(({ kind }) => kind === wanted).length;
  const lost = remarks.filter((remark) => remark.lost);
  const variables = variablesIn(resources);
  const path = shellPath(file);
  return [
    `Aliases: ${count('ModelAlias')}. Providers: ${count('ModelProvider')}. Settings not carried over: ${lost.length}.`,
    ...section('Not carried over:', lost.map(describe)),
    ...section('Carried over, with a difference:', remarks.filter((remark) => !remark.lost).map(describe)),
    ...section('Next:', [
      ...(variables.length > 0 ? [`export ${variables.join(' ')}   # each with its value`] : []),
      ...(count('GatewayKey') === 0 ? [`sluice key new me >> ${path}   # every caller needs a key`] : []),
      `sluice validate ${path}`,
      `sluice serve --config ${path}`,
    ]),
  ].join('\n\n');
}
