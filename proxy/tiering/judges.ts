import { modelId } from '../../policy/snapshot.ts';
import type { Call, Purpose } from '../call/call.ts';
import type { Gateway } from '../call/gateway.ts';
import type { Route } from '../call/route.ts';
import { chatErrand, type Errand, embeddingErrand, runSideCall } from '../call/side-call.ts';
import { lastUserText } from '../dialects/gist.ts';
import { asObjects, parseObject } from '../json/values.ts';
import { budgetNeed } from '../limits/needs.ts';
import { classifierMessages, readClassification } from './classifier.ts';
import type { Embedded } from './similarity.ts';
import type { Judges } from './tiers.ts';

const TIMEOUT_MS = 5000;
const MAX_CHARACTERS = 4000;
const CLASSIFIER_TOKENS = 256;

/** Asks models, on the caller's own terms and at its cost. */
export function liveJudges(gateway: Gateway, call: Call): Judges {
  const embeddedText = new Map<string, Embedded | undefined>();

  /** Nothing for a call with no text, or one that runs no model. */
  const textOf = ({ request }: Route) =>
    request.choices > 0 && request.inputBound > 0 && call.body
      ? lastUserText(call.body.value)
          .slice(0, MAX_CHARACTERS)
          .replace(/[\ud800-\udbff]$/, '')
      : '';

  async function ask({ terms }: Route, purpose: Purpose, name: string, errand: Errand) {
    const alias = call.policy.snapshot.aliases.get(name);
    if (!alias) return undefined;
    const costCeiling = terms.costCeiling === undefined ? undefined : terms.costCeiling - call.sideCharge;
    const { call: side, body } = await runSideCall(gateway, {
      ...errand,
      purpose,
      parent: call,
      policy: call.policy,
      terms: { ...terms, alias, via: [...terms.via, terms.alias.name], costCeiling },
      timeoutMs: Math.min(TIMEOUT_MS, alias.timeouts.totalMs),
    });
    for (const { charged } of side.attempts) call.sideCharge += charged;
    const step = side.decisive?.step;
    return body && step ? { body, model: modelId({ provider: step.provider.name, model: step.model }) } : undefined;
  }

  async function embed(route: Route, alias: string, texts: readonly string[]): Promise<Embedded | undefined> {
    const answer = await ask(route, 'embedding', alias, embeddingErrand(texts));
    const vectors = asObjects(parseObject(answer?.body ?? '')?.data).map(({ embedding }) => embedding);
    return answer && vectors.every(Array.isArray) ? { model: answer.model, vectors } : undefined;
  }

  return {
    remainingRatio({ budgets, terms: { tenant, user } }) {
      const ratios = budgets.map(
        (budget) =>
          gateway.state.unspent(budgetNeed(budget, { tenant: tenant.name, user }, call.receivedAt)) / budget.amount,
      );
      return Math.max(0, Math.min(1, ...ratios)) || 0;
    },

    async similarity(route, { embeddingAlias, examples }) {
      const text = textOf(route);
      if (text && !embeddedText.has(embeddingAlias))
        embeddedText.set(embeddingAlias, await embed(route, embeddingAlias, [text]));
      const embedded = embeddedText.get(embeddingAlias);
      return embedded && gateway.examples.nearest(embedded, examples, (texts) => embed(route, embeddingAlias, texts));
    },

    async classify(route, classifier) {
      const text = textOf(route);
      if (!text) return undefined;
      const errand = chatErrand(classifierMessages(classifier, text), CLASSIFIER_TOKENS);
      const answer = await ask(route, 'classifier', classifier.alias, errand);
      return answer && readClassification(answer.body, classifier, route.terms.alias.name);
    },
  };
}
