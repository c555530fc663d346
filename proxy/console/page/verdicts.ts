// Why a call went as it did. A past call and an explained one share these.

import type { DroppedRoute, GuardrailCheck, TierChoice, ToolCheck } from '../../../store/recent-call.ts';
import { type Child, h } from './dom.ts';
import { badge, type Column, code, muted, table } from './parts.ts';

export const part = (title: string, ...children: Child[]) =>
  h('section', { class: 'part', 'aria-label': title }, h('h3', {}, title), children);

const listing =
  <Row>(title: string, columns: Column<Row>[]) =>
  (rows: readonly Row[]) =>
    rows.length > 0 && part(title, table(columns, rows));

const observed = (enforced: boolean) => !enforced && muted(' observed only');

export const droppedRoutes = listing<DroppedRoute>('Dropped routes', [
  { title: 'Route', cell: ({ route }) => code(route) },
  { title: 'Why', cell: ({ reason, detail }) => [badge('warn', reason), ' ', detail] },
]);

export const tierChoices = listing<TierChoice>('Tiering', [
  { title: 'Rule', cell: ({ alias, rule }) => [code(rule), muted(` of ${alias}`)] },
  {
    title: 'Verdict',
    cell: ({ outcome, to }) => [badge(outcome === 'taken' ? 'info' : 'plain', outcome), to && ` to ${to}`],
  },
]);

export const guardrailChecks = listing<GuardrailCheck>('Guardrails', [
  {
    title: 'Rule',
    cell: ({ policy, direction, rule, check }) => [code(`${policy} ${direction}[${rule}]`), muted(` ${check}`)],
  },
  {
    title: 'Verdict',
    cell: ({ outcome, action, matches, enforced }) => [
      outcome === 'matched'
        ? [badge(action === 'block' ? 'bad' : 'warn', action), ` ${matches} matched`]
        : badge(outcome === 'passed' ? 'good' : 'bad', outcome),
      observed(enforced),
    ],
  },
]);

export const toolChecks = listing<ToolCheck>('Tool calls', [
  { title: 'Tool', cell: ({ tool, round }) => [h('bdi', {}, code(tool)), round > 0 && muted(` repair ${round}`)] },
  {
    title: 'Verdict',
    cell: ({ verdict, policy, enforced }) =>
      verdict === 'allowed'
        ? badge('good', verdict)
        : [badge('bad', verdict), policy && ` by ${policy}`, observed(enforced)],
  },
]);

/** Names and values, without those that have no value. */
export const facts = (entries: Record<string, Child>) =>
  h(
    'dl',
    'facts',
    Object.entries(entries).map(([name, value]) =>
      value ? h('div', {}, h('dt', {}, name), h('dd', {}, value)) : null,
    ),
  );
