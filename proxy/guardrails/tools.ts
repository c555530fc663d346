import { createHash } from 'node:crypto';
import { allows } from '../../policy/access.ts';
import { holds } from '../../policy/expressions.ts';
import type { Guardrail } from '../../policy/snapshot.ts';
import { tenantScope } from '../../store/backend.ts';
import type { Terms } from '../call/call.ts';
import type { DeclaredTools } from '../dialects/outline.ts';
import { parseObject } from '../json/values.ts';
import { storeUnavailable } from '../limits/refusal.ts';
import type { SharedState } from '../limits/shared-state.ts';
import { schemaFault } from '../output/schema.ts';
import { timeBoxed } from '../output/time-box.ts';
import type { ToolFault } from './verdict.ts';

export interface ToolUse {
  readonly name: string;
  /** As the caller would get them. */
  readonly arguments: string;
}

export interface Objection {
  readonly fault: ToolFault;
  readonly policy: Guardrail;
  /** For the model and the caller. It quotes policy and the schema, and never the arguments. */
  readonly why: string;
}

/** What one policy has against a tool call, its rate aside. A check that cannot be run counts against the call. */
export function objectionTo(
  use: ToolUse,
  policy: Guardrail,
  declared: DeclaredTools,
  terms: Terms,
): Objection | undefined {
  const { allow, validateArguments, rules = [] } = policy.tools ?? {};
  const object = (fault: ToolFault, why: string) => ({ fault, policy, why });
  const entry = declared.has(use.name) ? use.name : use.name.replace(/\..*/s, '.*');
  if (!declared.has(entry)) return object('undeclared', 'the request declares no such tool');
  if (!allows(allow, use.name)) return object('notAllowed', 'this caller may not use it');

  const schema = declared.get(entry);
  const args = schema ? parseObject(use.arguments || '{}') : { input: use.arguments };
  if (validateArguments && schema) {
    const fault = args ? schemaFault(args, schema) : 'they are not a JSON object';
    if (fault !== false)
      return object('invalidArguments', `its arguments are not valid: ${fault ?? 'its schema could not be run'}`);
  }
  const { tenant, key, user = '', feature = '' } = terms;
  const variables = { tenant: { name: tenant.name, labels: tenant.labels ?? {} }, caller: key.name, user, feature };
  const failed = rules.find(
    ({ tool, require }) =>
      tool === use.name && require && !(args && timeBoxed(() => holds('tool', require, { ...variables, args }))),
  );
  return failed && object('ruleFailed', `its arguments must satisfy ${failed.require}`);
}

/** Takes an answer's calls from their tools' rates, all or none, and returns the tool that is past its rate. */
export async function exceededRate(
  state: SharedState,
  uses: readonly ToolUse[],
  { name, tools, enforced }: Guardrail,
  { tenant }: Terms,
): Promise<string | undefined> {
  const rated = (tools?.rules ?? []).flatMap(({ tool, rpm }) => {
    const cost = uses.filter((use) => use.name === tool).length;
    if (!rpm || cost === 0) return [];
    const key = `tool:${name}:${digest(tool)}:${rpm}`;
    return {
      tool,
      scope: tenantScope(tenant.name),
      claim: { kind: 'bucket', key, capacity: rpm, perMinute: rpm, cost } as const,
    };
  });
  // A full bucket would let any number through.
  const tooMany = rated.find(({ claim }) => claim.cost > claim.capacity);
  if (tooMany) return tooMany.tool;
  const verdict = await state.take(rated, !enforced || tenant.whenStoreDown !== 'refuse');
  if (!verdict) throw storeUnavailable();
  state.settle(rated, ({ claim }) => (claim.kind === 'bucket' ? claim.cost : 0));
  return rated.find((_, index) => !verdict.states[index]?.fits)?.tool;
}

const digest = (...parts: unknown[]) => createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32);

const sorted = (_key: string, value: unknown) =>
  value && typeof value === 'object' && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

/** The same calls at the same point of the same conversation get the same keys, whichever model makes them. */
export function idempotencyKeys(uses: readonly ToolUse[], ...situation: unknown[]): string[] {
  const base = digest(...situation);
  const contents = uses.map(({ name, arguments: text }) =>
    digest(name, JSON.stringify(parseObject(text) ?? text, sorted)),
  );
  return contents.map(
    (content, index) =>
      `call_${digest(base, content, contents.slice(0, index).filter((other) => other === content).length)}`,
  );
}
