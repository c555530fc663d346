import { createHash } from 'node:crypto';
import type { ContentRule, GuardrailPolicySpec } from '../../crds/schema/guardrail-policy.ts';
import { compilePattern } from '../patterns.ts';
import type { FieldPath, Problem } from '../problem.ts';
import type { Guardrail, Tables } from '../snapshot.ts';
import { checkConditions } from './conditions.ts';
import { danglingReference, type Entry, error } from './report.ts';

const rulesOf = (spec: GuardrailPolicySpec): [ContentRule, FieldPath][] =>
  (['input', 'output'] as const).flatMap((side) =>
    (spec[side] ?? []).map((rule, index): [ContentRule, FieldPath] => [rule, ['spec', side, index]]),
  );

const conditionsOf = ({ tools }: GuardrailPolicySpec) =>
  (tools?.rules ?? []).map(({ require }, index) => [require, ['spec', 'tools', 'rules', index, 'require']] as const);

function patternProblems([{ pattern }, path]: [ContentRule, FieldPath]): Problem[] {
  try {
    if (pattern) compilePattern(pattern);
    return [];
  } catch (cause) {
    const message = `is not an RE2 pattern: ${(cause as Error).message}`;
    return [error('InvalidSpec', [...path, 'pattern'], message, 'RE2 has no lookaround and no backreferences.')];
  }
}

/** A broken policy is left out, never replaced by an earlier version, and so the calls that name it are refused. */
export function compileGuardrails(
  entries: readonly Entry<GuardrailPolicySpec>[],
  aliases: Tables['aliases'],
): Tables['guardrails'] {
  const guardrails = new Map<string, Guardrail>();
  for (const entry of entries) {
    const { name, spec, report } = checkConditions(entry, 'tool', conditionsOf);
    report.problems.push(...(entry.spec ? rulesOf(entry.spec).flatMap(patternProblems) : []));
    if (!spec || report.problems.length > 0) {
      report.outcome = 'refused';
      continue;
    }
    for (const [{ judge }, path] of rulesOf(spec)) {
      if (judge && !aliases.has(judge.alias))
        report.problems.push(danglingReference('ModelAlias', judge.alias, [...path, 'judge', 'alias'], aliases));
    }
    const { mode, input = [], output = [], tools } = spec;
    const digest = createHash('sha256').update(JSON.stringify(spec)).digest('hex').slice(0, 16);
    guardrails.set(name, { name, digest, enforced: mode === 'enforce', input, output, tools });
    report.summary = `${input.length} input, ${output.length} output${tools ? ', tools' : ''}`;
  }
  return guardrails;
}

export function checkGuardrailReferences(
  entries: readonly Entry<{ readonly guardrails?: readonly string[] | undefined }>[],
  known: Tables['guardrails'],
): void {
  for (const { spec, report } of entries) {
    for (const [index, name] of spec?.guardrails?.entries() ?? [])
      if (!known.has(name))
        report.problems.push(danglingReference('GuardrailPolicy', name, ['spec', 'guardrails', index], known));
  }
}
