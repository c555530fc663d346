import { count, duration, percent, sum } from './format.ts';
import { badge, card, code, empty, muted, notice, shortened, table } from './parts.ts';
import type { ModelRow, Rows } from './wire.ts';

const MAX_NAMED = 5;

export function modelsCard(models: Rows<ModelRow>, filter: string) {
  const none = filter
    ? empty('No model matches', 'The filter looks for its text in provider/model.')
    : empty('No models', 'No alias or chain names one.');
  const columns = [
    { title: 'Model', cell: ({ model }: ModelRow) => code(model) },
    { title: 'Region', look: 'minor', cell: ({ region }: ModelRow) => muted(region ?? '–') },
    { title: 'Breaker', cell: breakerOf },
    {
      title: 'Health',
      look: 'number minor',
      cell: ({ health }: ModelRow) => (health === null ? muted('–') : percent(health)),
    },
    { title: 'Attempts', look: 'number minor', cell: ({ attempts }: ModelRow) => count(attempts) },
    {
      title: 'Mean wait',
      look: 'number minor',
      cell: ({ meanWaitMs: ms }: ModelRow) => (ms === null ? muted('–') : duration(ms)),
    },
    { title: 'Errors', look: 'number', cell: errorRateOf },
    { title: 'Causes', look: 'minor', cell: causesOf },
  ];
  return card(
    'Providers',
    'Health is the score by which this replica shares out calls.',
    models.total === 0 ? none : table(columns, models.rows, ({ model }) => model),
    shortened(models),
  );
}

/** What an engineer on call should see without scrolling. */
export function trippedNotice({ rows }: Rows<ModelRow>) {
  const tripped = rows.filter(({ breaker }) => breaker && breaker.phase !== 'closed');
  const named = tripped.slice(0, MAX_NAMED).map(({ model }, index) => [index > 0 && ', ', code(model)]);
  const title = tripped.length === 1 ? 'A breaker is open:' : `${tripped.length} breakers are open:`;
  return tripped.length > 0 && notice('bad', title, named, tripped.length > MAX_NAMED && ' and more');
}

function breakerOf({ breaker, unusable }: ModelRow) {
  if (unusable) return badge('bad', unusable === 'suspended' ? 'Suspended' : 'No credential');
  if (!breaker) return badge('plain', 'Unknown');
  const { phase, cooldownLeftMs, restLeftMs } = breaker;
  if (phase === 'held') return [badge('bad', 'Held open'), muted(' by an administrator')];
  if (phase === 'halfOpen') return [badge('warn', 'Half open'), muted(' probing')];
  if (phase === 'open')
    return [badge('bad', 'Open'), muted(cooldownLeftMs > 0 ? ` probe in ${duration(cooldownLeftMs)}` : ' probe due')];
  return restLeftMs > 0 ? [badge('warn', 'Resting'), muted(` for ${duration(restLeftMs)}`)] : badge('good', 'Closed');
}

const errorRateOf = ({ attempts, failures }: ModelRow) =>
  attempts === 0 ? muted('–') : percent(sum(failures.map(([, times]) => times)) / attempts);

const causesOf = ({ failures }: ModelRow) =>
  muted(failures.map(([name, times]) => `${count(times)} ${name}`).join(', '));
