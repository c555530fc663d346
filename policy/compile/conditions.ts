import { faultIn, type Scopes } from '../expressions.ts';
import type { FieldPath } from '../problem.ts';
import { type Entry, error } from './report.ts';

const VARIABLES = {
  route:
    'request.{inputTokens, maxOutputTokens, tools, jsonSchema, images, stream, headers}, tenant.{name, labels}, ' +
    'caller, feature, workload and budget.remainingRatio',
  answer: 'answer.{text, toolCalls, finishReason}',
  tool: 'args, tenant.{name, labels}, caller, user and feature',
};

/** An object with a CEL condition that does not compile is a broken edit, like one that breaks its schema. */
export function checkConditions<Spec>(
  entry: Entry<Spec>,
  scope: keyof Scopes,
  conditionsOf: (spec: Spec) => readonly (readonly [string | undefined, FieldPath])[],
): Entry<Spec> {
  const problems = (entry.spec ? conditionsOf(entry.spec) : []).flatMap(([condition, path]) => {
    const fault = condition && faultIn(scope, condition);
    return fault ? error('InvalidSpec', path, `is not a CEL condition: ${fault}`, `It sees ${VARIABLES[scope]}.`) : [];
  });
  entry.report.problems.push(...problems);
  return problems.length > 0 ? { ...entry, spec: undefined } : entry;
}
