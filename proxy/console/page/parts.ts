import type { Outcome } from '../../../store/recent-call.ts';
import { type Child, h } from './dom.ts';
import { count } from './format.ts';
import type { Rows } from './wire.ts';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'plain';

export const OUTCOMES: Record<Outcome, { readonly label: string; readonly tone: Tone }> = {
  answered: { label: 'Answered', tone: 'good' },
  recovered: { label: 'Recovered', tone: 'warn' },
  failed: { label: 'Failed', tone: 'bad' },
  refused: { label: 'Refused', tone: 'info' },
  cancelled: { label: 'Cancelled', tone: 'plain' },
};

export const badge = (tone: Tone, text: string) => h('span', `badge ${tone}`, text);

export const muted = (...children: Child[]) => h('span', 'muted', children);

export const code = (text: string) => h('code', {}, text);

export const notice = (tone: Tone, title: string, ...children: Child[]) =>
  h('p', `notice ${tone}`, h('strong', {}, title), ' ', children);

export const empty = (title: string, hint: string) => h('div', 'empty', h('strong', {}, title), h('p', {}, hint));

export const card = (title: string, aside: Child, ...children: Child[]) =>
  h(
    'section',
    { class: 'card', 'data-key': title, 'aria-label': title },
    h('header', {}, h('h2', {}, title), h('div', 'muted', aside)),
    children,
  );

const along = (share: number) => `${Math.max(0, Math.min(1, share)) * 100}%`;

/** A bar, perhaps with a mark to compare it with. The figures are always given in text beside it. */
export const meter = (tone: Tone, share: number, mark?: number) =>
  h(
    'div',
    { class: `meter ${tone}`, 'aria-hidden': 'true' },
    h('span', { style: `width:${along(share)}` }),
    mark !== undefined && h('i', { style: `left:${along(mark)}` }),
  );

export interface Column<Row> {
  readonly title: string;
  readonly cell: (row: Row) => Child;
  /** `number` aligns it to the right, `clipped` keeps it to one line, and `minor` hides it on a narrow screen. */
  readonly look?: string;
}

export const table = <Row>(columns: readonly Column<Row>[], rows: readonly Row[], key?: (row: Row) => string) =>
  h(
    'table',
    {},
    h(
      'thead',
      {},
      h(
        'tr',
        {},
        columns.map(({ title, look }) => h('th', { scope: 'col', class: look }, title)),
      ),
    ),
    h(
      'tbody',
      {},
      rows.map((row) =>
        h(
          'tr',
          { 'data-key': key?.(row) },
          columns.map(({ cell, look = '' }) => h('td', look, cell(row))),
        ),
      ),
    ),
  );

export const shortened = ({ rows, total }: Rows<unknown>, hint = 'Filter by name to see the others.') =>
  rows.length < total && h('p', 'footnote', `Showing ${count(rows.length)} of ${count(total)}. ${hint}`);

export const heading = (title: string, about: string, ...controls: Child[]) =>
  h('div', 'heading', h('div', {}, h('h1', {}, title), h('p', 'muted', about)), h('div', 'controls', controls));

export function filterBox(label: string, onChange: () => void): HTMLInputElement {
  const input = h('input', {
    type: 'search',
    placeholder: label,
    'aria-label': label,
    maxlength: '256',
    spellcheck: 'false',
  });
  input.addEventListener('input', onChange);
  return input;
}

/** Radio buttons that look like one control. The first is chosen at the start. */
export function choice<Value extends string>(name: string, labels: Record<Value, string>, onChange: () => void) {
  const options = Object.entries<string>(labels).map(([value, label], index) =>
    h('label', {}, h('input', { type: 'radio', name, value, checked: index === 0 }), h('span', {}, label)),
  );
  const element = h('div', { class: 'choice', role: 'radiogroup', 'aria-label': name }, options);
  element.addEventListener('change', onChange);
  return { element, value: () => element.querySelector<HTMLInputElement>(':checked')?.value as Value };
}
