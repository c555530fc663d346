import { Environment } from '@marcbachmann/cel-js';
import { LRUCache } from 'lru-cache';

type Texts = Readonly<Record<string, string>>;

/** What each kind of CEL condition can see. These are public names. */
export interface Scopes {
  readonly route: {
    readonly request: {
      readonly inputTokens: bigint;
      readonly maxOutputTokens: bigint;
      readonly tools: boolean;
      readonly jsonSchema: boolean;
      readonly images: boolean;
      readonly stream: boolean;
      readonly headers: Texts;
    };
    readonly tenant: { readonly name: string; readonly labels: Texts };
    readonly caller: string;
    readonly feature: string;
    readonly workload: string;
    readonly budget: { readonly remainingRatio: number };
  };
  readonly answer: {
    readonly answer: { readonly text: string; readonly toolCalls: readonly Texts[]; readonly finishReason: string };
  };
  readonly tool: Pick<Scopes['route'], 'tenant' | 'caller' | 'feature'> & {
    readonly args: object;
    readonly user: string;
  };
}

const TEXTS = 'map<string, string>';
const MAX_PROGRAMS = 10_000;

const ENVIRONMENTS = {
  route: new Environment()
    .registerVariable({
      name: 'request',
      schema: {
        inputTokens: 'int',
        maxOutputTokens: 'int',
        tools: 'bool',
        jsonSchema: 'bool',
        images: 'bool',
        stream: 'bool',
        headers: TEXTS,
      },
    })
    .registerVariable({ name: 'tenant', schema: { name: 'string', labels: TEXTS } })
    .registerVariable('caller', 'string')
    .registerVariable('feature', 'string')
    .registerVariable('workload', 'string')
    .registerVariable({ name: 'budget', schema: { remainingRatio: 'double' } }),
  answer: new Environment().registerVariable({
    name: 'answer',
    schema: { text: 'string', toolCalls: `list<${TEXTS}>`, finishReason: 'string' },
  }),
  tool: new Environment()
    .registerVariable('args', 'map<string, dyn>')
    .registerVariable({ name: 'tenant', schema: { name: 'string', labels: TEXTS } })
    .registerVariable('caller', 'string')
    .registerVariable('user', 'string')
    .registerVariable('feature', 'string'),
};

const programs = new LRUCache<string, (variables: object) => unknown>({
  maxSize: MAX_PROGRAMS,
  sizeCalculation: () => 1,
});

/** Why the text is not a condition in this scope, if it is not. */
export function faultIn(scope: keyof Scopes, condition: string): string | undefined {
  const { valid, type, error } = ENVIRONMENTS[scope].check(condition);
  if (!valid) return error?.message.split('\n', 1)[0] ?? 'it cannot be read';
  return type === 'bool' || type === 'dyn' ? undefined : `it gives a ${type}, not true or false`;
}

/** Gives nothing when the condition fails to run, as when it reads a header that was not sent. */
export function holds<Scope extends keyof Scopes>(
  scope: Scope,
  condition: string,
  variables: Scopes[Scope],
): boolean | undefined {
  const id = `${scope} ${condition}`;
  try {
    const program = programs.get(id) ?? ENVIRONMENTS[scope].parse(condition);
    programs.set(id, program);
    const result: unknown = program(variables);
    return typeof result === 'boolean' ? result : undefined;
  } catch {
    return undefined;
  }
}
