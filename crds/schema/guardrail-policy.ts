import { z } from 'zod';
import type { KindDefinition } from './definition.ts';
import { dataClasses, expression, httpURL, label, objectName, text, timeout } from './fields.ts';
import { type Rule, withRules } from './rules.ts';

const piiKind = z.enum(['email', 'phone', 'card', 'iban', 'ssn', 'ip', 'secret']);
const toolName = z.string().min(1).max(256);
const failOpen = z.boolean().default(false).describe('True lets a call go on when the check cannot be made.');

const judge = withRules(
  z.strictObject({
    alias: objectName.describe('The ModelAlias that judges.'),
    check: z.enum(['promptInjection', 'moderation']).optional().describe('What it looks for.'),
    topics: z
      .array(z.string().min(1).max(256))
      .min(1)
      .max(32)
      .optional()
      .describe('In place of check: a text matches when it is about any of these.'),
    timeout: timeout.default('10s').describe('How long it has.'),
    failOpen,
  }),
  [
    {
      cel: 'has(self.check) != has(self.topics)',
      holds: ({ check, topics }) => !check !== !topics,
      message: 'a judge has either check or topics',
    },
  ],
);

const webhook = z.strictObject({
  url: httpURL.describe('Where the text is posted.'),
  region: label.optional().describe("Checked against a tenant's residency, as a provider's is."),
  dataClasses: dataClasses.optional().describe('The classes of data that it is approved to receive. Default: none.'),
  timeout: timeout.default('2s').describe('How long it has.'),
  failOpen,
});

const urls = z.strictObject({
  allow: z
    .array(text(253, /^(\*\.)?[a-z0-9]([-a-z0-9.]*[a-z0-9])?$/, 'a lower-case host, or "*." and a domain'))
    .max(256)
    .describe('The hosts that may be linked to. "*.example.com" covers its subdomains.'),
});

const checks = z.strictObject({
  pii: z.array(piiKind).min(1).max(16).optional().describe('Matches these kinds of personal data and secret.'),
  pattern: z.string().min(1).max(2048).optional().describe('Matches a regular expression, in RE2 syntax.'),
  urls: urls.optional().describe('Matches a link to any other host.'),
  judge: judge.optional().describe('Asks a model.'),
  webhook: webhook.optional().describe('Asks a service of your own.'),
});

const COMMON_RULES: Rule<z.output<typeof checks> & { action: string }>[] = [
  {
    cel: '[has(self.pii), has(self.pattern), has(self.urls), has(self.judge), has(self.webhook)].exists_one(given, given)',
    holds: ({ pii, pattern, urls, judge, webhook }) =>
      [pii, pattern, urls, judge, webhook].filter(Boolean).length === 1,
    message: 'set exactly one of pii, pattern, urls, judge and webhook',
  },
  {
    cel: "!has(self.judge) || self.action != 'redact'",
    holds: ({ judge, action }) => !judge || action !== 'redact',
    message: 'a judge cannot redact',
  },
];

const inputRule = withRules(
  checks.extend({
    action: z.enum(['block', 'redact', 'classify']).default('block').describe('What a match does.'),
    restore: z.boolean().default(false).describe('With redact, puts the values back where the answer names them.'),
    dataClass: dataClasses.element.optional().describe('With classify, the data class that the call gains.'),
  }),
  [
    ...COMMON_RULES,
    {
      cel: "(self.action == 'classify') == has(self.dataClass)",
      holds: ({ action, dataClass }) => (action === 'classify') === (dataClass !== undefined),
      message: 'action: classify and dataClass go together',
    },
    {
      cel: "!self.restore || self.action == 'redact'",
      holds: ({ action, restore }) => !restore || action === 'redact',
      message: 'restore needs action: redact',
    },
  ],
);

const outputRule = withRules(
  checks.extend({ action: z.enum(['block', 'redact']).default('block').describe('What a match does.') }),
  COMMON_RULES,
);

const toolRule = withRules(
  z.strictObject({
    tool: toolName.describe("The tool's name."),
    require: expression.optional().describe('A CEL condition over args, tenant, caller, user and feature.'),
    rpm: z.int().min(1).max(1_000_000).optional().describe('How many calls of it a tenant may get in a minute.'),
  }),
  [
    {
      cel: 'has(self.require) || has(self.rpm)',
      holds: ({ require, rpm }) => require !== undefined || rpm !== undefined,
      message: 'a rule for a tool needs require or rpm',
    },
  ],
);

const tools = z.strictObject({
  allow: z
    .array(toolName)
    .max(512)
    .optional()
    .describe('The tools that may be called. Absent allows all, and empty none.'),
  validateArguments: z
    .boolean()
    .default(true)
    .describe('Checks arguments against the schema that the request declared.'),
  rules: z.array(toolRule).max(128).optional().describe('Every rule for a tool applies.'),
  repairAttempts: z.int().min(0).max(3).default(0).describe('How many times a fault is handed back to the model.'),
  idempotencyKeys: z.boolean().default(false).describe('Gives each tool call an id that a retry would get too.'),
});

const spec = z.strictObject({
  mode: z.enum(['enforce', 'observe']).default('enforce').describe('With observe, verdicts are only recorded.'),
  input: z.array(inputRule).max(32).optional().describe('Checks of a request, before any of it leaves.'),
  output: z
    .array(outputRule)
    .max(32)
    .optional()
    .describe('Checks of an answer. All but redacting pii buffer a stream.'),
  tools: tools.optional().describe('Checks of tool calls, before the caller sees them.'),
});

export const guardrailNames = z
  .array(objectName)
  .max(16)
  .optional()
  .describe("GuardrailPolicies. The alias's, the tenant's and the key's all apply.");

export type GuardrailPolicySpec = z.output<typeof spec>;
export type PiiKind = z.output<typeof piiKind>;
export type JudgeSpec = z.output<typeof judge>;
export type WebhookSpec = z.output<typeof webhook>;
export type ContentRule = Omit<z.output<typeof inputRule>, 'restore'> & { readonly restore?: boolean };

export const GuardrailPolicy = {
  plural: 'guardrailpolicies',
  shortNames: ['gp'],
  description: 'Checks of prompts, answers and tool calls. Calls that name one which is missing or broken are refused.',
  spec,
  columns: [
    { name: 'Mode', type: 'string', jsonPath: '.spec.mode' },
    { name: 'Checks', type: 'string', jsonPath: '.status.summary' },
  ],
} satisfies KindDefinition;
