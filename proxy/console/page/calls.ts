import type { RecentCall } from '../../../store/recent-call.ts';
import { ask } from './api.ts';
import { callDialog } from './call-dialog.ts';
import { h, patch } from './dom.ts';
import { clock, cost, day, duration } from './format.ts';
import { badge, type Column, choice, code, empty, filterBox, heading, muted, OUTCOMES, table } from './parts.ts';
import type { Screen } from './screen.ts';
import type { CallsView } from './wire.ts';

const KINDS = { all: 'All', failed: 'Failed', recovered: 'Recovered', refused: 'Refused', answered: 'Answered' };

const mentions = ({ id, tenant, key, feature, user, alias, model, error }: RecentCall, text: string) =>
  [id, tenant, key, feature, user, alias, model, error].some((field) => field?.toLowerCase().includes(text));

const columnsAt = (now: number): Column<RecentCall>[] => [
  {
    title: 'Time (UTC)',
    cell: ({ id, at }) =>
      h(
        'button',
        { class: 'row-link', value: id, 'aria-haspopup': 'dialog' },
        day(at) !== day(now) && `${day(at)} `,
        clock(at),
      ),
  },
  { title: 'Outcome', cell: ({ outcome }) => badge(OUTCOMES[outcome].tone, OUTCOMES[outcome].label) },
  { title: 'Alias', cell: ({ alias }) => alias ?? muted('–') },
  { title: 'Model', look: 'minor', cell: ({ model }) => (model ? code(model) : muted('–')) },
  { title: 'Why', look: 'minor', cell: (call) => muted(whyOf(call)) },
  {
    title: 'Caller',
    look: 'minor clipped',
    cell: ({ tenant, feature, user }) => [
      tenant ?? muted('unknown'),
      muted(feature && ` · ${feature}`, user && [' · ', h('bdi', {}, user)]),
    ],
  },
  { title: 'Took', look: 'number', cell: ({ latencyMs }) => duration(latencyMs) },
  { title: 'Cost', look: 'number minor', cell: ({ costUsd }) => cost(costUsd) },
];

function whyOf({ error, fallbackReason, attempts, cache, degraded }: RecentCall): string {
  const failure = error ?? fallbackReason ?? attempts.find((attempt) => attempt.class !== 'ok')?.class;
  if (failure) return failure;
  if (degraded) return 'degraded';
  return cache && attempts.length === 0 && cache.status !== 'miss' && cache.status !== 'bypass'
    ? `${cache.status} cache hit`
    : '';
}

export function callsScreen(explain: (call: RecentCall) => void): Screen {
  let view: CallsView | undefined;
  const filter = filterBox('Filter by ID, caller, alias or error', show);
  const kinds = choice('Outcome', KINDS, show);
  const body = h('div', 'calls');
  const dialog = callDialog(explain);

  function show(): void {
    if (!view) return;
    const [kind, text] = [kinds.value(), filter.value.trim().toLowerCase()];
    const calls = view.calls.filter((call) => (kind === 'all' || call.outcome === kind) && mentions(call, text));
    const none =
      view.calls.length === 0
        ? empty('No calls yet', 'A call is listed about a second after it ends, for up to a day.')
        : empty('No recent call matches', 'Only the latest calls are kept here. The audit log has every one.');
    patch(
      body,
      h('div', 'card', calls.length === 0 ? none : table(columnsAt(view.standing.now), calls, ({ id }) => id)),
    );
  }

  body.addEventListener('click', ({ target }) => {
    const button = (target as Element).closest('tr')?.querySelector('button');
    const call = view?.calls.find(({ id }) => id === button?.value);
    if (!call) return;
    button?.focus();
    dialog.open(call);
  });

  const about = 'A sample of the latest, with each outcome kept apart so that failures stay in view';
  return {
    element: h('div', {}, heading('Recent calls', about, kinds.element, filter), body, dialog.element),
    async read() {
      const next = await ask<CallsView>('calls');
      return {
        standing: next.standing,
        show() {
          // The rows hold still under an open call, so that focus has its row to return to.
          if (dialog.element.open) return;
          view = next;
          show();
        },
      };
    },
  };
}
