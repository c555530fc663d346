import { readFile } from 'node:fs/promises';
import { Command, InvalidArgumentError } from 'commander';
import type { Explanation } from '../proxy/explain/explain.ts';
import type { DialectChoice } from '../proxy/explain/sample-request.ts';
import { flag, jsonFlag } from './flags.ts';
import { loadPolicy } from './load-policy.ts';
import { section } from './table.ts';

interface ExplainFlags {
  readonly config: string;
  readonly key: string;
  readonly model?: string;
  readonly request?: string;
  readonly dialect?: DialectChoice;
  readonly header?: Record<string, string>;
  readonly down?: string[];
  readonly json?: boolean;
}

function addHeader(text: string, before: Record<string, string> = {}): Record<string, string> {
  const [, name, value = ''] = /^([\w-]+) *[:=](.*)$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('It must read like "x-sluice-feature: search".');
  return { ...before, [name.toLowerCase()]: value.trim() };
}

const addNames = (text: string, before: string[] = []) => [...before, ...text.split(',').map((name) => name.trim())];

export const explainCommand = (): Command =>
  new Command('explain')
    .description('show the plan for a call, and why each model is kept or dropped; exit 1 if none can serve it')
    .addOption(flag('--config <path>', 'a file or folder of resources').makeOptionMandatory())
    .addOption(flag('--key <name>', "the caller's GatewayKey").makeOptionMandatory())
    .addOption(flag('--model <alias>', "what the caller asks for (default: the request's own)"))
    .addOption(flag('--request <file>', 'a JSON request (default: a one-word prompt)'))
    .addOption(
      flag('--dialect <name>', "the request's API (default: told from its fields)").choices([
        'chat',
        'responses',
        'messages',
        'embeddings',
      ]),
    )
    .addOption(flag('--header <header>', 'a request header; repeatable').argParser(addHeader))
    .addOption(flag('--down <provider>', 'take a provider, or provider/model, as down; repeatable').argParser(addNames))
    .addOption(jsonFlag())
    .action(async ({ config, key, model, request, dialect, header = {}, down = [], json }: ExplainFlags) => {
      if (!model && !request) throw new Error('give --model ALIAS, --request FILE or both');
      const [policy, { explain }, { sampleRequest }, { decodeText }] = await Promise.all([
        loadPolicy(config),
        import('../proxy/explain/explain.ts'),
        import('../proxy/explain/sample-request.ts'),
        import('../proxy/config/decode-text.ts'),
      ]);
      const text = request === undefined ? undefined : decodeText(await readFile(request));
      const explanation = await explain(policy, { key, headers: header, down, ...sampleRequest(text, model, dialect) });
      console.log(json ? JSON.stringify(explanation, null, 2) : inWords(explanation));
      if (!explanation.first) process.exitCode = 1;
    });

const cost = (usd: string | null) => (usd === null ? 'no bound on cost' : `up to $${usd}`);

function inWords({
  caller,
  tenant,
  alias,
  input_tokens,
  data_classes,
  guardrails,
  decisions,
  first,
  steps,
  dropped,
  max_attempts,
  worst_case_usd,
}: Explanation): string {
  const classes = data_classes.length > 0 ? `, carrying ${data_classes.join(', ')}` : '';
  const rules = decisions.map(({ alias, rule, outcome, to }) => [alias, rule, to ? `${outcome}: ${to}` : outcome]);
  const kept = steps.map(({ provider, model, region, reason, weight, only_on, degraded, worst_case_usd }, place) => [
    String(place),
    `${provider}/${model}`,
    region ?? '',
    [reason, weight && `weight ${weight}`, only_on && `only on ${only_on.join(', ')}`, degraded && 'degraded']
      .filter(Boolean)
      .join(', '),
    cost(worst_case_usd),
  ]);
  const leftOut = dropped.map((entry) => [
    'alias' in entry ? `alias ${entry.alias}` : `${entry.provider}/${entry.model}`,
    entry.reason,
    entry.detail,
  ]);
  return [
    `Key ${caller} of tenant ${tenant} calls ${alias}, for about ${input_tokens} tokens of input${classes}.`,
    '',
    ...section(
      'Guardrails',
      guardrails.map(({ policy, rule, check, action, outcome }) => [
        `${policy} input[${rule}]`,
        check,
        action,
        outcome,
      ]),
    ),
    ...section('Tiering', rules),
    ...section('Plan, in its likeliest order', kept),
    ...section('Dropped', leftOut),
    first ? `Worst case, over ${max_attempts} attempts: ${cost(worst_case_usd)}.` : 'No model can take this call.',
  ].join('\n');
}
