import { ask } from './api.ts';
import { chart } from './chart.ts';
import { h, patch } from './dom.ts';
import { count, duration, percent, sum, usd } from './format.ts';
import { badge, card, choice, empty, filterBox, heading, meter, muted, notice, shortened } from './parts.ts';
import type { Screen } from './screen.ts';
import type { BudgetRow, SpendRange, SpendView, TenantRow } from './wire.ts';

const RANGES: Record<SpendRange, string> = { hour: '60 minutes', day: '24 hours', month: '31 days' };
const STEPS: Record<SpendRange, string> = { hour: 'minute', day: 'hour', month: 'day' };
const NEARLY_SPENT = 0.8;

export function spendScreen(reload: () => void): Screen {
  const filter = filterBox('Filter tenants', reload);
  const ranges = choice('Range', RANGES, reload);
  const body = h('div', 'stack');
  return {
    element: h('div', {}, heading('Spend', 'By tenant and feature, against budgets', ranges.element, filter), body),
    async read() {
      const query = { range: ranges.value(), filter: filter.value.trim() };
      const view = await ask<SpendView>(`spend?${new URLSearchParams(query)}`);
      return { standing: view.standing, show: () => patch(body, tenantCards(view, query.range, query.filter)) };
    },
  };
}

function tenantCards(view: SpendView, range: SpendRange, filter: string) {
  const { tenants, totalUsd, crowded } = view;
  const none = filter
    ? empty('No tenant matches', 'The filter looks for its text in names.')
    : empty('No tenants', 'The policy has no TenantQuota.');
  return [
    crowded &&
      notice('warn', 'Too many names.', 'Some spend is not under its own feature or tenant. Budgets are exact.'),
    tenants.total === 0 ? h('div', 'card', none) : tenants.rows.map((tenant) => tenantCard(tenant, view, range)),
    shortened(tenants),
    h(
      'p',
      'footnote',
      `All tenants together: ${usd(totalUsd)} in the last ${RANGES[range]}. A call to a model with no price adds nothing. `,
      'The mark on a budget is how much of its period has passed.',
    ),
  ];
}

function tenantCard({ name, totalUsd, features, paceUsd, budgets }: TenantRow, view: SpendView, range: SpendRange) {
  const layers = features.map((feature, index) => ({
    label: feature.name === null ? 'all other features' : feature.name || 'no feature',
    colour: feature.name === null ? 'plain' : `series-${index}`,
    amounts: feature.usd,
  }));
  const line = paceUsd === null ? undefined : { label: 'Budget pace', amount: paceUsd };
  const history = [
    chart(view.timeline, layers, { title: `Spend in each ${STEPS[range]}`, format: usd, line }),
    h(
      'ul',
      { class: 'legend', 'aria-label': 'Features' },
      layers.map(({ label, colour, amounts }) =>
        h('li', `key ${colour}`, label, ' ', h('strong', {}, usd(sum(amounts)))),
      ),
    ),
  ];
  return card(
    name,
    [h('strong', {}, usd(totalUsd)), ` in the last ${RANGES[range]}`],
    h(
      'div',
      'tenant',
      h(
        'div',
        {},
        totalUsd > 0 ? history : empty('No spend', `No priced call is on record for the last ${RANGES[range]}.`),
      ),
      h(
        'div',
        'budgets',
        budgets.total === 0
          ? empty('No budget', 'Neither this tenant nor its keys have one in force.')
          : budgets.rows.map((budget) => budgetMeter(budget, view.standing.now)),
        shortened(budgets, 'GET /v1/usage lists all that apply to a key.'),
      ),
    ),
  );
}

function budgetMeter({ scope, period, start, end, unit, limit, perUser, spent, onBreach }: BudgetRow, now: number) {
  const amount = unit === 'usd' ? usd : count;
  const allowed = `${amount(limit)}${unit === 'usd' ? '' : ' tokens'}`;
  const during = period === 'day' ? 'today' : `this ${period}`;
  const terms = muted(`Resets in ${duration(end - now)} · on breach: ${onBreach}`);
  if (spent === null) {
    const why = perUser ? 'Each end user has their own' : 'Spend unknown: Redis is down';
    return h('div', 'budget', h('h3', {}, scope), h('p', {}, `${allowed} ${during}`, badge('plain', why)), terms);
  }
  const share = limit > 0 ? spent / limit : 1;
  const tone = share >= 1 ? 'bad' : share >= NEARLY_SPENT ? 'warn' : 'good';
  return h(
    'div',
    'budget',
    h('h3', {}, scope),
    h('p', {}, h('span', {}, h('strong', {}, amount(spent)), ` of ${allowed} ${during}`), badge(tone, percent(share))),
    meter(tone, share, (now - start) / (end - start)),
    terms,
  );
}
