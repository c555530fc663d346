import type { Answer } from '../call/answer.ts';
import type { Call, Terms } from '../call/call.ts';
import type { Executor } from '../call/execute.ts';
import { interruptedError } from '../call/final-error.ts';
import type { Gateway } from '../call/gateway.ts';
import type { Route } from '../call/route.ts';
import { outputSchema } from '../dialects/gist.ts';
import type { Outline } from '../dialects/outline.ts';
import { JsonPassages } from '../json/passages.ts';
import { Failure } from '../providers/failure.ts';
import { type Check, checksOf, conclude, consult, joined, runLocally } from './checks.ts';
import { Draft, type Editor } from './draft.ts';
import { type Guard, needsWholeAnswer } from './input.ts';
import { type Matcher, mask, occurrencesOf } from './match.ts';
import { settledLength } from './pii.ts';
import { mayRepair, repairRoute } from './repair.ts';
import { rejectionError, reviewTools } from './tool-review.ts';

export interface Guarded {
  readonly guard: Guard;
  readonly executor: Executor;
  readonly route: Route;
}

/** Checks an answer and its tool calls, and puts redacted values back. With nothing to do, it stays the same bytes. */
export async function guardOutput(gateway: Gateway, call: Call, parts: Guarded, answer: Answer): Promise<Answer> {
  const { outline } = call.endpoint.dialect;
  const { guard } = parts;
  const applies = guard.policies.some(({ output, tools }) => output.length > 0 || tools || guard.vault.restores);
  if (!outline || !applies) return answer;

  const flow = checkedText(gateway, call, { ...parts, outline }, answer);
  async function next(): Promise<string | undefined> {
    try {
      return (await flow.next()).value;
    } catch (cause) {
      throw cause instanceof Failure ? interruptedError(call) : cause;
    }
  }
  const first = (await next()) ?? '';
  return 'body' in answer ? { body: first } : { opening: first, rest: { next } };
}

async function* textsOf(answer: Answer): AsyncGenerator<string> {
  if ('body' in answer) return yield answer.body.toString();
  for (let text: string | undefined = answer.opening; text !== undefined; text = await answer.rest?.next()) yield text;
}

async function* checkedText(
  gateway: Gateway,
  call: Call,
  { guard, executor, route, outline }: Guarded & { outline: Outline },
  first: Answer,
): AsyncGenerator<string, undefined> {
  const splicer = route.request.stream ? outline.splicer() : undefined;
  let seen: string | undefined;
  for (let answer = first, round = 0; ; round++) {
    const checks = checksOf(guard.policies, 'output');
    const masks = checks.flatMap(
      ({ policy, action, matcher }) => (policy.enforced && action === 'redact' && matcher) || [],
    );
    const flows = splicer && !guard.policies.some(needsWholeAnswer);
    const editor = editorFor(guard, checks, masks, Boolean(flows));
    const holdsCalls =
      guard.vault.restores || masks.length > 0 || guard.policies.some(({ enforced, tools }) => enforced && tools);

    const draft = new Draft(outline, splicer, seen !== undefined);
    for await (const text of textsOf(answer)) {
      draft.add(text);
      const settled = flows && draft.release(editor, holdsCalls);
      if (settled) yield settled;
    }

    const { calls } = draft;
    const documents = calls.map((one) => JsonPassages.ofArguments(one.arguments));
    const passages = [
      ...draft.prose.map((text) => ({ text, continues: true })),
      ...documents.flatMap((document) => document.passages),
    ];
    for (const check of checks) {
      if (check.matcher) conclude(call, check, runLocally(check.matcher, passages).length);
    }
    for (const check of checks.filter(({ matcher }) => !matcher)) {
      const values = await consult(call, check, async () =>
        guard.inspect?.(check, mask(joined(passages), masks), call.terms as Terms),
      );
      if (values) masks.push(occurrencesOf(values));
    }

    const proposals = documents.map((document, index) => {
      for (const passage of document.passages) passage.text = mask(passage.text, masks, passage.key);
      const written = document.text;
      for (const passage of document.passages) passage.text = guard.vault.restore(passage.text);
      return { name: calls[index]?.name ?? '', written, arguments: document.text };
    });
    const { rejections, keys } = await reviewTools(gateway, call, guard, { proposals, outline, round });
    if (rejections.length === 0) {
      const stored = call.request?.dialect === 'responses' && isStoredByProvider(call);
      for (const [index, one] of calls.entries()) {
        one.setArguments(proposals[index]?.arguments ?? '');
        if (keys?.[index]) one.setKey(keys[index], stored);
      }
      yield draft.finish(editor);
      return;
    }

    if (!mayRepair(rejections, round)) throw rejectionError(rejections);
    if (draft.begun || seen !== undefined) seen = draft.prose.at(-1) ?? '';
    answer = await executor.run(repairRoute(call, executor.route ?? route, rejections, seen));
  }
}

const isStoredByProvider = ({ decisive, body }: Call) =>
  (decisive?.step.dialect ?? 'responses') === 'responses' && body?.value.store !== false;

/** Reasoning keeps its placeholders, since its signature covers them and it goes back to the model. */
function editorFor(
  { vault, original }: Guard,
  checks: readonly Check[],
  masks: readonly Matcher[],
  flows: boolean,
): Editor {
  const inJson = outputSchema(original.value) !== undefined;
  const kinds = checks.flatMap(({ policy, pii = [] }) => (policy.enforced ? pii : []));
  return {
    edit: (text, kind) => (kind === 'reasoning' ? mask(text, masks) : vault.restore(mask(text, masks), inJson)),
    settledLength(text) {
      if (!flows && masks.length > 0) return 0;
      return vault.settledLength(kinds.length > 0 && flows ? text.slice(0, settledLength(text, kinds)) : text);
    },
  };
}
