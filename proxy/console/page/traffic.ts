import type { Outcome } from '../../../store/recent-call.ts';
import { aliasesCard } from './aliases.ts';
import { ask } from './api.ts';
import { chart } from './chart.ts';
import { h, patch } from './dom.ts';
import { count, duration, percent, sum } from './format.ts';
import { modelsCard, trippedNotice } from './models.ts';
import { empty, filterBox, heading, muted, notice, OUTCOMES } from './parts.ts';
import type { Screen } from './screen.ts';
import type { TrafficView } from './wire.ts';

const MEANINGS: Record<Outcome, string> = {
  answered: 'at the first try',
  recovered: 'by retry or fallback',
  failed: 'with no answer',
  refused: 'as invalid or by policy',
  cancelled: 'by the caller',
};

export function trafficScreen(reload: () => void): Screen {
  const filter = filterBox('Filter aliases and models', reload);
  const body = h('div', 'stack');
  return {
    element: h('div', {}, heading('Traffic', 'The last five minutes', filter), body),
    async read() {
      const wanted = filter.value.trim();
      const view = await ask<TrafficView>(`traffic?${new URLSearchParams({ filter: wanted })}`);
      const crowded =
        view.crowded &&
        notice('warn', 'Too many names.', 'Some splits and some models miss calls. The totals are whole.');
      return {
        standing: view.standing,
        show: () =>
          patch(
            body,
            crowded,
            trippedNotice(view.models),
            pulse(view),
            aliasesCard(view.aliases, view.standing.now, wanted),
            modelsCard(view.models, wanted),
          ),
      };
    },
  };
}

function pulse({ outcomes, timeline }: TrafficView) {
  const layers = (Object.keys(OUTCOMES) as Outcome[]).map((outcome) => ({
    label: OUTCOMES[outcome].label,
    colour: OUTCOMES[outcome].tone,
    meaning: MEANINGS[outcome],
    amounts: outcomes[outcome],
  }));
  const total = sum(layers.flatMap(({ amounts }) => amounts));
  const tiles = layers.map(({ label, colour, meaning, amounts }) =>
    h(
      'div',
      { class: 'tile', role: 'group', 'aria-label': label },
      h('span', `key ${colour}`, label),
      h('strong', {}, count(sum(amounts))),
      muted(total > 0 && `${percent(sum(amounts) / total)} `, h('span', 'minor', meaning)),
    ),
  );
  return h(
    'section',
    { class: 'card', 'aria-label': 'Outcomes' },
    h('div', 'tiles', tiles),
    total > 0
      ? chart(timeline, layers, { title: `Calls in each ${duration(timeline.stepMs)}`, format: count })
      : empty('No calls in the last five minutes', 'A call is counted about a second after it ends.'),
  );
}
