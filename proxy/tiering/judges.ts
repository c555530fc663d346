import { askForJson, embed } from '../call/ask-model.ts';
import type { Call } from '../call/call.ts';
import type { Gateway } from '../call/gateway.ts';
import type { Route } from '../call/route.ts';
import { lastUserText } from '../dialects/gist.ts';
import { budgetNeed } from '../limits/needs.ts';
import { classifierMessages, readClassification } from './classifier.ts';
import type { Embedded } from './similarity.ts';
import type { Judges } from './tiers.ts';

const MAX_CHARACTERS = 4000;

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

  return {
    isDown(step) {
      const { breaker, heldInEpoch } = gateway.health.of(step);
      return breaker?.phase === 'open' || heldInEpoch !== undefined;
    },

    remainingRatio({ budgets, terms: { tenant, user } }) {
      const ratios = budgets.map(
        (budget) =>
          gateway.state.unspent(budgetNeed(budget, { tenant: tenant.name, user }, call.receivedAt)) / budget.amount,
      );
      return Math.max(0, Math.min(1, ...ratios)) || 0;
    },

    async similarity(route, { embeddingAlias, examples }) {
      const text = textOf(route);
      const embedAll = (texts: readonly string[]) => embed(gateway, call, embeddingAlias, route.terms, texts);
      if (text && !embeddedText.has(embeddingAlias)) embeddedText.set(embeddingAlias, await embedAll([text]));
      const embedded = embeddedText.get(embeddingAlias);
      return embedded && gateway.examples.nearest(embedded, examples, embedAll);
    },

    async classify(route, classifier) {
      const text = textOf(route);
      if (!text) return undefined;
      const question = { purpose: 'classifier', alias: classifier.alias, terms: route.terms } as const;
      const answer = await askForJson(gateway, call, question, classifierMessages(classifier, text));
      return answer && readClassification(answer, classifier, route.terms.alias.name);
    },
  };
}
