import type { IncomingHttpHeaders } from 'node:http';
import { dataClasses, LABEL_LENGTH, LABEL_PATTERN, MAX_DATA_CLASSES } from '../../crds/schema/fields.ts';
import { type Workload, workload } from '../../crds/schema/limits.ts';
import { type Strategy, strategy } from '../../crds/schema/model-alias.ts';
import { nanoUsd } from '../../policy/money.ts';
import { invalidField } from '../errors/gateway-error.ts';

export const MAX_USER_LENGTH = 256;

/** What a caller says of its call in `x-sluice-*` headers. */
export interface CallOptions {
  readonly feature: string | undefined;
  readonly user: string | undefined;
  readonly conversation: string | undefined;
  readonly strategy: Strategy | undefined;
  readonly deadlineMs: number | undefined;
  readonly workload: Workload | undefined;
  /** Nano-dollars. */
  readonly maxCost: number | undefined;
  readonly dataClasses: readonly string[];
}

/** A header that is meant to tighten policy is refused when it cannot be read, never ignored. */
export function readCallOptions(headers: IncomingHttpHeaders): CallOptions {
  function read<Value>(name: string, expected: string, parse: (text: string) => Value | false | undefined) {
    const text = headers[name];
    if (text === undefined || text === '') return undefined;
    const value = parse(String(text));
    if (!value) throw invalidField(name, `must be ${expected}`);
    return value;
  }

  const readName = (header: string) =>
    read(header, `at most ${MAX_USER_LENGTH} characters`, (text) => text.length <= MAX_USER_LENGTH && text);

  return {
    feature: read(
      'x-sluice-feature',
      `up to ${LABEL_LENGTH} letters, digits and any of "-_.:/"`,
      (text) => text.length <= LABEL_LENGTH && LABEL_PATTERN.test(text) && text,
    ),
    user: readName('x-sluice-user'),
    conversation: readName('x-sluice-conversation'),
    strategy: read(
      'x-sluice-strategy',
      `one of ${strategy.options.join(', ')}`,
      (text) => strategy.safeParse(text).data,
    ),
    deadlineMs: read(
      'x-sluice-deadline-ms',
      'a whole number above 0',
      (text) => /^\d{1,15}$/.test(text) && Number(text),
    ),
    workload: read('x-sluice-workload', 'interactive, batch or background', (text) => workload.safeParse(text).data),
    maxCost: read(
      'x-sluice-max-cost-usd',
      'a decimal number of dollars above 0',
      (text) => /^\d{0,6}\.?\d{1,9}$/.test(text) && nanoUsd(Number(text)),
    ),
    dataClasses:
      read(
        'x-sluice-data-class',
        `up to ${MAX_DATA_CLASSES} class names, separated by commas`,
        (text) => dataClasses.safeParse(text.split(',').map((name) => name.trim().toLowerCase())).data,
      ) ?? [],
  };
}
