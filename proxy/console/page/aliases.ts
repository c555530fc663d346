import { h } from './dom.ts';
import { count, counted, duration, percent, sum } from './format.ts';
import { badge, card, code, empty, meter, muted, shortened, type Tone, table } from './parts.ts';
import type { AliasRow, Rows } from './wire.ts';

const PHASES: Record<string, [Tone, string]> = {
  Progressing: ['info', 'Progressing'],
  Holding: ['warn', 'Holding'],
  Promoted: ['good', 'Promoted'],
  RolledBack: ['bad', 'Rolled back'],
};

export function aliasesCard(aliases: Rows<AliasRow>, now: number, filter: string) {
  const none = filter
    ? empty('No alias matches', 'The filter looks for its text in names.')
    : empty('No aliases', 'The policy has no ModelAlias that can be served.');
  return card(
    'Aliases',
    'Bars are shares of the answers from models. Marks are the configured shares.',
    aliases.total === 0 ? none : aliases.rows.map((alias) => aliasPanel(alias, now)),
    shortened(aliases),
  );
}

function aliasPanel({ name, strategy, calls, failed, refused, cached, split, rollout }: AliasRow, now: number) {
  const answers = sum(split.map((one) => one.answers));
  const live = (one: { answers: number }) => (answers > 0 ? one.answers / answers : 0);
  return h(
    'article',
    { class: 'panel', 'data-key': name, 'aria-label': name },
    h(
      'div',
      'about',
      h('h3', {}, name),
      muted(`${counted(calls, 'call')} · ${strategy}`),
      h(
        'div',
        'badges',
        failed > 0 && badge('bad', `${count(failed)} failed`),
        refused > 0 && badge('info', `${count(refused)} refused`),
        cached > 0 && badge('plain', `${count(cached)} cached`),
      ),
    ),
    h(
      'div',
      'split',
      table(
        [
          {
            title: 'Model',
            cell: ({ model, role }) => [code(model), ' ', role !== 'candidate' && badge('plain', role)],
          },
          {
            title: 'Split',
            look: 'minor',
            cell: (one) => (one.configured > 0 ? meter('info', live(one), one.configured) : meter('warn', live(one))),
          },
          { title: 'Live', look: 'number', cell: (one) => (answers > 0 ? percent(live(one)) : muted('–')) },
          {
            title: 'Configured',
            look: 'number',
            cell: (one) => muted(one.role === 'fallback' ? '–' : percent(one.configured)),
          },
        ],
        split,
      ),
      rollout && rolloutStrip(rollout, now),
    ),
  );
}

function rolloutStrip({ model, steps, intervalMs, percent, progress }: NonNullable<AliasRow['rollout']>, now: number) {
  const [tone, phase] = PHASES[progress?.phase ?? ''] ?? ['plain', 'Not judged'];
  const isOver = progress?.phase === 'Promoted' || progress?.phase === 'RolledBack';
  const age = progress && duration(Math.max(1000, now - progress.since));
  return h(
    'div',
    'rollout',
    h('span', {}, 'Canary ', code(model)),
    badge(tone, phase),
    h(
      'ol',
      { class: `steps ${tone}`, 'aria-label': 'Steps' },
      steps.map((step) =>
        h('li', { class: step < percent && 'done', 'aria-current': step === percent && 'step' }, `${step}%`),
      ),
    ),
    muted(
      progress?.message ?? 'It stays at its first step until an operator takes it up.',
      age &&
        (isOver ? ` Its share last changed ${age} ago.` : ` ${age} into a step of at least ${duration(intervalMs)}.`),
    ),
  );
}
