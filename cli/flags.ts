import { type Command, InvalidArgumentError, Option } from 'commander';

/** A flag that a `SLUICE_*` variable of the same name can also set. */
export function flag(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.env(`SLUICE_${option.name().toUpperCase().replaceAll('-', '_')}`);
}

export const wholeNumber = (least: number, most: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  const serviceLink = text.startsWith('tcp://')
    ? ' Kubernetes set this for a Service: put enableServiceLinks: false on the pod.'
    : '';
  throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.${serviceLink}`);
};

export const portFlag = (name: string, purpose: string, otherwise: number): Option =>
  flag(`--${name} <number>`, `the port for ${purpose}; 0 takes a free one`)
    .argParser(wholeNumber(0, 65_535))
    .default(otherwise);

export const hostFlag = (): Option => flag('--host <address>', 'the address to listen on').default('127.0.0.1');

export const namespaceFlag = (): Option =>
  flag('--namespace <name>', "the Kubernetes namespace (default: the pod's, or the kubeconfig's)");

export const jsonFlag = (): Option => flag('--json', 'print JSON');

/** Commander takes any value of a switch's variable as on, even "false". */
export function readSwitchVariables(command: Command): void {
  for (const option of command.options) {
    const name = option.attributeName();
    if (!option.isBoolean() || !option.envVar || command.getOptionValueSource(name) !== 'env') continue;
    const value = process.env[option.envVar] ?? '';
    if (!/^(true|1|false|0|)$/i.test(value)) command.error(`error: ${option.envVar} must be true or false`);
    command.setOptionValue(name, /^(true|1)$/i.test(value));
  }
}
