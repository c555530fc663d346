import { h } from './dom.ts';
import { clock, day, sum } from './format.ts';
import type { Timeline } from './wire.ts';

export interface Layer {
  readonly label: string;
  /** A class that sets its colour. */
  readonly colour: string;
  readonly amounts: readonly number[];
}

interface Options {
  readonly title: string;
  readonly format: (amount: number) => string;
  /** A level to draw across it. It is left out when it would flatten the bars. */
  readonly line?: { readonly label: string; readonly amount: number } | undefined;
}

const DAY_MS = 86_400_000;
const MAX_LINE_TO_PEAK = 5;

function roundUp(amount: number): number {
  const power = 10 ** Math.floor(Math.log10(amount));
  return power * ([1, 2, 3, 4, 5, 6, 8].find((factor) => factor * power >= amount) ?? 10);
}

/** Stacked bars. The last is paler, since its step is not over. */
export function chart({ start, stepMs, steps }: Timeline, layers: readonly Layer[], { title, format, line }: Options) {
  const totals = Array.from({ length: steps }, (_, step) => sum(layers.map(({ amounts }) => amounts[step] ?? 0)));
  const peak = Math.max(...totals);
  const drawn = line && line.amount <= MAX_LINE_TO_PEAK * peak ? line : undefined;
  const top = roundUp(Math.max(peak, drawn?.amount ?? 0) || 1);
  const height = (amount: number) => `${(100 * amount) / top}%`;
  const timeAt = (step: number) => {
    const time = start + step * stepMs;
    return stepMs >= DAY_MS ? day(time) : clock(time).slice(0, stepMs < 60_000 ? 8 : 5);
  };

  const bars = totals.map((_, step) => {
    const parts = layers
      .map((layer) => ({ ...layer, amount: layer.amounts[step] ?? 0 }))
      .filter(({ amount }) => amount > 0);
    return h(
      'div',
      {
        class: 'bar',
        title: [timeAt(step), ...parts.map(({ label, amount }) => `${label}: ${format(amount)}`)].join('\n'),
      },
      parts.map(({ colour, amount }) => h('span', { class: colour, style: `height:${height(amount)}` })),
    );
  });
  const summary = `${title}. The most is ${format(peak)}, at ${timeAt(totals.lastIndexOf(peak))} UTC.`;
  return h(
    'figure',
    'chart',
    h('figcaption', {}, title, line && h('span', drawn ? 'line-key' : '', `${line.label}: ${format(line.amount)}`)),
    h(
      'div',
      { class: 'plot', role: 'img', 'aria-label': summary },
      h('div', 'y-axis', h('span', {}, format(top)), h('span', {}, '0')),
      h('div', 'bars', drawn && h('i', { style: `bottom:${height(drawn.amount)}` }), bars),
      h('div', 'x-axis', h('span', {}, timeAt(0)), h('span', {}, timeAt(steps >> 1)), h('span', {}, 'now')),
    ),
  );
}
