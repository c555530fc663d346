import { h } from './dom.ts';
import { cost, count, counted } from './format.ts';
import { badge, code, muted, notice, table } from './parts.ts';
import { droppedRoutes, facts, guardrailChecks, part, tierChoices } from './verdicts.ts';
import type { ExplainedPlan, Verdict } from './wire.ts';

const bound = (usd: string | null) => (usd === null ? 'no bound' : cost(usd));

export function verdictParts(verdict: Verdict) {
  if ('refusal' in verdict) {
    const { status, code, message } = verdict.refusal;
    return notice('warn', `It would be refused with ${status} ${code}.`, message);
  }
  const { plan } = verdict;
  return [
    plan.first
      ? notice('good', 'It would most likely go to', code(`${plan.first.provider}/${plan.first.model}`))
      : notice('bad', 'No model can take this call.'),
    plan.steps.length > 0 && part('Plan, in its likeliest order', stepsTable(plan)),
    droppedRoutes(plan.dropped),
    tierChoices(plan.decisions),
    guardrailChecks(plan.guardrails),
    part(
      'Details',
      facts({
        Tenant: plan.tenant,
        Key: plan.caller,
        Alias: plan.alias,
        'Data classes': plan.data_classes.join(', '),
        Input: `about ${count(plan.input_tokens)} tokens`,
        'Worst case': plan.first && `${bound(plan.worst_case_usd)} over ${counted(plan.max_attempts, 'attempt')}`,
        Revision: code(plan.revision),
      }),
    ),
    h(
      'p',
      'footnote',
      'Breakers, limits and spend as they stand now are not consulted, nor are classifiers and judges.',
    ),
  ];
}

const stepsTable = ({ steps }: ExplainedPlan) =>
  table(
    [
      { title: 'Model', cell: ({ provider, model }) => code(`${provider}/${model}`) },
      { title: 'Region', look: 'minor', cell: ({ region }) => muted(region ?? '–') },
      {
        title: 'Why',
        cell: ({ reason, only_on, degraded }) => [
          badge('info', reason),
          muted(only_on && ` only on ${only_on.join(', ')}`, degraded && ' degraded'),
        ],
      },
      { title: 'At most', look: 'number', cell: ({ worst_case_usd }) => bound(worst_case_usd) },
    ],
    steps,
  );
