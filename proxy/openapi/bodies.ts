// The JSON that the two ports take and give. A loose object is a vendor's, and has more members than are listed.

import { z } from 'zod';
import { PHASES } from '../../store/breaker.ts';
import { CATALOGUE } from '../errors/catalogue.ts';
import { JOB_STATUSES } from '../queue/job.ts';

const text = z.string();
const count = z.int().min(0);
const time = text.meta({ format: 'date-time' });
const anyObject = z.looseObject({});
const objects = z.array(anyObject);

const model = text.describe('The name of an alias.');
const stream = z.boolean().nullish().describe('True answers with server-sent events.');
const metadata = z.record(text.max(64), text.max(512));
const reason = text.max(1024).describe('For the audit record.');

const ErrorCode = z.enum(Object.keys(CATALOGUE)).describe(
  Object.entries(CATALOGUE)
    .map(
      ([code, { status, retriable, humanHint }]) =>
        `- \`${code}\` (${status}${retriable ? ', retriable' : ''}): ${humanHint}`,
    )
    .join('\n'),
);

const errorMembers = {
  code: z.union([ErrorCode, text.describe("A FallbackChain's own name for MODEL_UNAVAILABLE_TRY_LATER.")]),
  param: text.nullable().describe('The field or header at fault.'),
  retriable: z.boolean().describe('Whether the same call could succeed later with nobody changing anything.'),
  retry_after_ms: z.number().nullable(),
  human_hint: text.describe('Fit to show to an end user.'),
  model_action: text.describe('Fit to hand to an agent that made the call.'),
  fields: anyObject.describe(
    'Details, such as `attempts` for each provider call and `dropped` for each refused route.',
  ),
};

const Model = z.object({
  id: text,
  object: z.literal('model'),
  created: count,
  owned_by: text,
  type: z.literal('model'),
  display_name: text,
  created_at: time,
});

const pageOf = (item: z.ZodType) =>
  z.object({
    object: z.literal('list'),
    data: z.array(item),
    first_id: text.nullable(),
    last_id: text.nullable(),
    has_more: z.boolean(),
  });

const Evidence = z
  .object({ at: time, request_id: text.nullable(), code: text, message: text, fields: z.unknown().optional() })
  .describe('Why one run of a job ended without an answer.');

const jobMembers = {
  id: text,
  object: z.literal('job'),
  status: z.enum(JOB_STATUSES),
  endpoint: text,
  model,
  created_at: time,
  expires_at: time,
  release_at: time.nullable().describe('When it is next tried.'),
  attempts: count.describe('Runs that failed.'),
  error: Evidence.nullable(),
  evidence: z.array(Evidence),
  provenance: z.record(text, text).nullable().describe('The headers of the answer.'),
};

const AdminJob = z.object({
  ...jobMembers,
  tenant: text,
  caller: text,
  replays: z.array(z.object({ at: time, by: text, reason: text })),
});

const Item = z.looseObject({ id: text, type: text.optional() }).describe("An item of OpenAI's Responses API.");
const amount = text.describe('An exact decimal number.');

export const BODIES = {
  ErrorCode,
  Error: z.object({
    type: z.literal('error').optional().describe("Present in Anthropic's dialect."),
    error: z.object({ type: text, message: text, ...errorMembers }),
  }),
  Problem: z
    .object({ type: z.literal('about:blank'), title: text, status: count, detail: text, ...errorMembers })
    .describe('An error as RFC 9457 has it, for a caller that accepts application/problem+json.'),

  ChatRequest: z.looseObject({ model, messages: objects, stream }).describe("OpenAI's Chat Completions request."),
  ChatCompletion: z.looseObject({ id: text, model: text, choices: objects, usage: anyObject.nullish() }),
  ResponsesRequest: z
    .looseObject({
      model,
      input: z.union([text, objects]).optional(),
      stream,
      store: z.boolean().nullish(),
      previous_response_id: text.nullish(),
      conversation: z.union([text, anyObject]).nullish(),
    })
    .describe("OpenAI's Responses request. `background` is refused: send `prefer: respond-async`."),
  Response: z.looseObject({ id: text, object: z.literal('response'), status: text, output: objects }),
  MessagesRequest: z
    .looseObject({ model, messages: objects, max_tokens: count, stream })
    .describe("Anthropic's Messages request."),
  Message: z.looseObject({ id: text, type: z.literal('message'), content: objects, stop_reason: text.nullable() }),
  CountTokensRequest: z.looseObject({ model, messages: objects }),
  TokenCount: z.looseObject({ input_tokens: count }),
  EmbeddingsRequest: z
    .looseObject({ model, input: z.union([text, z.array(z.unknown())]) })
    .describe("OpenAI's embeddings request."),
  Embeddings: z.looseObject({
    data: z.array(z.looseObject({ index: count, embedding: z.union([z.array(z.number()), text]) })),
  }),

  Model,
  ModelList: pageOf(Model),
  Usage: z.object({
    tenant: text,
    caller: text,
    limits: z.array(
      z.object({ scope: text, measure: z.enum(['rpm', 'tpm', 'concurrent']), limit: z.number(), remaining: count }),
    ),
    budgets: z.array(
      z.object({
        scope: text,
        period: text,
        unit: z.enum(['usd', 'tokens']),
        limit: amount,
        spent: amount,
        held: amount,
        remaining: amount,
        on_breach: text,
        resets_at: time,
      }),
    ),
  }),

  Evidence,
  Job: z.object({
    ...jobMembers,
    response: anyObject.nullable().describe('The answer, once it is completed.'),
    deleted: z.literal(true).optional(),
  }),

  Item,
  ItemList: pageOf(Item),
  NewItems: z.object({ items: objects.max(100) }),
  NewConversation: z.object({ metadata: metadata.nullish(), items: objects.nullish() }),
  ConversationEdit: z.object({ metadata: metadata.nullish() }),
  Conversation: z.object({ id: text, object: z.literal('conversation'), created_at: count, metadata }),
  Deleted: z.object({
    id: text,
    object: z.enum(['response.deleted', 'conversation.deleted']),
    deleted: z.literal(true),
  }),

  BreakerOrder: z.strictObject({
    provider: text,
    model: text.optional().describe("Default: all of the provider's models."),
    reason: reason.optional(),
  }),
  BreakerList: z.object({
    breakers: z.array(
      z.object({
        provider: text,
        model: text,
        state: z.enum(PHASES),
        probe_in_ms: z.number().nullable(),
        resting_ms: z.number(),
        health: z.number().nullable().describe('From 0 to 1, as this replica sees it.'),
      }),
    ),
  }),
  PurgeOrder: z.strictObject({ tenant: text.optional(), alias: text.optional(), reason: reason.optional() }),
  Purged: z.object({ purged: count }),
  ReplayOrder: z.strictObject({ id: text, by: text.describe('Who asks for it.'), reason }),
  AdminJob,
  AdminJobList: z.object({ total: count, jobs: z.array(AdminJob) }),
};
