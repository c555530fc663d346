// Questions that the gateway puts to a model for a call, on that call's terms and at its cost.

import { modelId } from '../../policy/snapshot.ts';
import { asObject, asObjects, asText, type JsonObject, parseObject } from '../json/values.ts';
import type { Embedded } from '../tiering/similarity.ts';
import type { Call, Purpose, Terms } from './call.ts';
import type { Gateway } from './gateway.ts';
import { chatErrand, type Errand, embeddingErrand, runSideCall } from './side-call.ts';

export interface Question {
  readonly purpose: Purpose;
  readonly alias: string;
  readonly terms: Terms;
  readonly timeoutMs?: number;
}

type Messages = Parameters<typeof chatErrand>[0];

const TIMEOUT_MS = 5000;
const VERDICT_TOKENS = 256;

async function ask(gateway: Gateway, call: Call, question: Question, errand: Errand) {
  const { purpose, terms, timeoutMs = TIMEOUT_MS } = question;
  const alias = call.policy.snapshot.aliases.get(question.alias);
  if (!alias) return undefined;
  const costCeiling = terms.costCeiling === undefined ? undefined : terms.costCeiling - call.sideCharge;
  const { call: side, body } = await runSideCall(gateway, {
    ...errand,
    purpose,
    parent: call,
    policy: call.policy,
    terms: { ...terms, alias, via: [...terms.via, terms.alias.name], costCeiling },
    timeoutMs: Math.min(timeoutMs, alias.timeouts.totalMs),
  });
  for (const { charged } of side.attempts) call.sideCharge += charged;
  const step = side.decisive?.step;
  const answer = body === undefined ? undefined : parseObject(body);
  return answer && step ? { answer, model: modelId({ provider: step.provider.name, model: step.model }) } : undefined;
}

export async function askForText(
  gateway: Gateway,
  call: Call,
  question: Question,
  messages: Messages,
  maxTokens: number,
): Promise<string | undefined> {
  const { answer } = (await ask(gateway, call, question, chatErrand(messages, maxTokens))) ?? {};
  return asText(asObject(asObjects(answer?.choices)[0]?.message).content) || undefined;
}

/** Small models wrap JSON in prose and fences. */
export async function askForJson(
  gateway: Gateway,
  call: Call,
  question: Question,
  messages: Messages,
): Promise<JsonObject | undefined> {
  const text = (await askForText(gateway, call, question, messages, VERDICT_TOKENS)) ?? '';
  return parseObject(text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1));
}

export async function embed(
  gateway: Gateway,
  call: Call,
  alias: string,
  terms: Terms,
  texts: readonly string[],
): Promise<Embedded | undefined> {
  const found = await ask(gateway, call, { purpose: 'embedding', alias, terms }, embeddingErrand(texts));
  const vectors = asObjects(found?.answer.data).map(({ embedding }) => embedding);
  return found && vectors.every(Array.isArray) ? { model: found.model, vectors } : undefined;
}
