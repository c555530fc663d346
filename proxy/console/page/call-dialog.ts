import type { RecentAttempt, RecentCall } from '../../../store/recent-call.ts';
import { h } from './dom.ts';
import { clock, cost, count, day, duration } from './format.ts';
import { badge, code, muted, notice, OUTCOMES } from './parts.ts';
import { droppedRoutes, facts, guardrailChecks, part, tierChoices, toolChecks } from './verdicts.ts';

const KINDS: Record<string, string> = { retry: 'retry', repeat: 'repeat', hedge: 'hedge', lastResort: 'last resort' };

export function callDialog(explain: (call: RecentCall) => void) {
  const element = h('dialog', { 'aria-label': 'Call' });
  // A click on the backdrop has the dialog itself as its target.
  element.addEventListener('click', ({ target }) => target === element && element.close());

  function open(call: RecentCall): void {
    const close = h('button', { autofocus: true }, 'Close');
    const again = h('button', {}, 'Explain a call like this');
    close.addEventListener('click', () => element.close());
    again.addEventListener('click', () => {
      element.close();
      explain(call);
    });
    const { tone, label } = OUTCOMES[call.outcome];
    const title = h('h2', {}, badge(tone, label), ' ', [call.status, call.error].filter(Boolean).join(' '));
    const actions = h('div', 'controls', call.key && call.alias && again, close);
    element.replaceChildren(h('div', {}, h('header', {}, title, actions), details(call)));
    element.showModal();
  }
  return { element, open };
}

const details = (call: RecentCall) => [
  h('p', 'request-id', code(call.id)),
  call.omitted > 0 && notice('warn', 'Shortened.', `${count(call.omitted)} more entries are in its audit record.`),
  part('Attempts', call.attempts.length === 0 ? muted('No provider was called.') : timeline(call)),
  droppedRoutes(call.dropped),
  tierChoices(call.decisions),
  guardrailChecks(call.guardrails),
  toolChecks(call.tools),
  part(
    'Details',
    facts({
      Arrived: `${day(call.at)} ${clock(call.at)} UTC`,
      Endpoint: [code(call.endpoint), call.stream && muted(' streamed')],
      Alias: call.alias && [call.alias, call.askedAlias && muted(` in place of ${call.askedAlias}`)],
      Model: call.model && [code(call.model), call.degraded && muted(' degraded'), call.replayed && muted(' replayed')],
      'Fallback reason': call.fallbackReason,
      Cache: call.cache && cacheVerdict(call.cache),
      Tenant: call.tenant,
      Key: call.key,
      Feature: call.feature,
      User: call.user && h('bdi', {}, call.user),
      'Data classes': call.dataClasses.join(', '),
      Tokens: `${count(call.inputTokens)} in, ${count(call.outputTokens)} out`,
      Cost: cost(call.costUsd),
      Replica: call.replica,
      Revision: code(call.revision),
    }),
  ),
];

const cacheVerdict = ({ status, similarity, savedUsd }: NonNullable<RecentCall['cache']>) =>
  [status, similarity !== null && `similarity ${similarity.toFixed(3)}`, savedUsd !== null && `saved ${cost(savedUsd)}`]
    .filter(Boolean)
    .join(', ');

function timeline({ attempts, latencyMs }: RecentCall) {
  const along = (ms: number) => `${Math.min(100, (100 * ms) / (latencyMs || 1))}%`;
  const rows = attempts.map((attempt) => {
    const { model, kind, startMs, firstContentMs } = attempt;
    const tone = attempt.class === 'ok' ? 'good' : attempt.class === 'cancelled' ? 'plain' : 'bad';
    return h(
      'li',
      {},
      h('p', {}, h('span', {}, code(model), KINDS[kind] && muted(` ${KINDS[kind]}`)), badge(tone, attempt.class)),
      h(
        'div',
        { class: `meter ${tone}`, 'aria-hidden': 'true' },
        h('span', { style: `margin-left:${along(startMs)};width:${along(attempt.latencyMs)};min-width:2px` }),
        firstContentMs !== null && h('i', { style: `left:${along(startMs + firstContentMs)}` }),
      ),
      muted(inWords(attempt)),
    );
  });
  return [h('ol', 'timeline', rows), h('div', 'x-axis', h('span', {}, '0'), h('span', {}, duration(latencyMs)))];
}

const inWords = ({ startMs, latencyMs, firstContentMs, status, code, costUsd, providerRequestId }: RecentAttempt) =>
  [
    `began at ${duration(startMs)}, took ${duration(latencyMs)}`,
    firstContentMs !== null && `first content in ${duration(firstContentMs)}`,
    status && `HTTP ${status}`,
    code,
    costUsd !== '0' && cost(costUsd),
    providerRequestId,
  ]
    .filter(Boolean)
    .join(' · ');
