// Every route of both ports. To add one, add its entry here and run `make generate`.

import { z } from 'zod';
import { spendQuery, trafficQuery } from '../admin/console.ts';
import { question } from '../console/verdict.ts';
import { JOB_STATUSES } from '../queue/job.ts';
import type { BODIES } from './bodies.ts';
import type { Fields } from './headers.ts';

/** The name of one of BODIES, or a schema of the route's own. */
export type Body = keyof typeof BODIES | z.ZodType;

/** Its path says which port serves it and what it needs: `/v1` a caller's key, `/admin` the token, and others nothing. */
export interface Route {
  /** What a generated client calls it. */
  readonly id: string;
  readonly summary: string;
  readonly query?: Fields;
  readonly takes?: Body;
  /** JSON, or else text of a media type. */
  readonly gives: Body | { readonly text: string };
  /** It goes through the life of a call. One that runs a model can be queued, and a chat can be streamed too. */
  readonly call?: 'chat' | 'embeddings' | 'count';
  /** Other statuses that come with the same kind of body, and their meanings. */
  readonly also?: Readonly<Record<number, string>>;
}

const PLAIN = { text: 'text/plain' };

const PAGE = { text: 'text/html' };
const VIEW = z.looseObject({}).describe("It is for the console's own page, and its shape changes with that page.");

const PAGING: Fields = {
  limit: z.int().min(1).max(100).default(20),
  order: z.enum(['asc', 'desc']).default('desc'),
  after: z.string().describe('The id of the item to start after.'),
};

const breakerOrder = (id: string, summary: string): Route => ({
  id,
  summary,
  takes: 'BreakerOrder',
  gives: 'BreakerList',
});

export const ROUTES: Readonly<Record<string, Route>> = {
  'POST /v1/chat/completions': {
    id: 'createChatCompletion',
    summary: "Call a model with OpenAI's Chat Completions",
    takes: 'ChatRequest',
    gives: 'ChatCompletion',
    call: 'chat',
  },
  'POST /v1/responses': {
    id: 'createResponse',
    summary: "Call a model with OpenAI's Responses",
    takes: 'ResponsesRequest',
    gives: 'Response',
    call: 'chat',
  },
  'POST /v1/messages': {
    id: 'createMessage',
    summary: "Call a model with Anthropic's Messages",
    takes: 'MessagesRequest',
    gives: 'Message',
    call: 'chat',
  },
  'POST /v1/messages/count_tokens': {
    id: 'countTokens',
    summary: "Count or estimate a prompt's tokens",
    takes: 'CountTokensRequest',
    gives: 'TokenCount',
    call: 'count',
  },
  'POST /v1/embeddings': {
    id: 'createEmbeddings',
    summary: 'Embed text',
    takes: 'EmbeddingsRequest',
    gives: 'Embeddings',
    call: 'embeddings',
  },
  'GET /v1/models': { id: 'listModels', summary: 'List the models that this key may use', gives: 'ModelList' },
  'GET /v1/models/{model}': { id: 'getModel', summary: 'Read one of those models', gives: 'Model' },
  'GET /v1/usage': { id: 'getUsage', summary: "Read what is left of this key's limits and budgets", gives: 'Usage' },

  'GET /v1/jobs/{id}': { id: 'getJob', summary: 'Read a job, and its answer', gives: 'Job' },
  'DELETE /v1/jobs/{id}': { id: 'deleteJob', summary: 'Cancel a job, or forget one that has ended', gives: 'Job' },

  'GET /v1/responses/{id}': { id: 'getResponse', summary: 'Read a stored response', gives: 'Response' },
  'DELETE /v1/responses/{id}': { id: 'deleteResponse', summary: 'Delete a stored response', gives: 'Deleted' },
  'GET /v1/responses/{id}/input_items': {
    id: 'listInputItems',
    summary: 'List what led to a stored response',
    query: PAGING,
    gives: 'ItemList',
  },
  'POST /v1/conversations': {
    id: 'createConversation',
    summary: 'Start a conversation',
    takes: 'NewConversation',
    gives: 'Conversation',
  },
  'GET /v1/conversations/{id}': { id: 'getConversation', summary: 'Read a conversation', gives: 'Conversation' },
  'POST /v1/conversations/{id}': {
    id: 'updateConversation',
    summary: "Replace a conversation's metadata",
    takes: 'ConversationEdit',
    gives: 'Conversation',
  },
  'DELETE /v1/conversations/{id}': { id: 'deleteConversation', summary: 'Delete a conversation', gives: 'Deleted' },
  'GET /v1/conversations/{id}/items': { id: 'listItems', summary: 'List its items', query: PAGING, gives: 'ItemList' },
  'POST /v1/conversations/{id}/items': { id: 'addItems', summary: 'Add items', takes: 'NewItems', gives: 'ItemList' },
  'GET /v1/conversations/{id}/items/{item}': { id: 'getItem', summary: 'Read an item', gives: 'Item' },
  'DELETE /v1/conversations/{id}/items/{item}': { id: 'deleteItem', summary: 'Delete an item', gives: 'Conversation' },

  'GET /healthz': { id: 'getHealth', summary: 'Check that the process is alive', gives: PLAIN },
  'GET /readyz': {
    id: 'getReadiness',
    summary: 'Check that it can serve calls',
    gives: PLAIN,
    also: { 503: 'It has no policy yet, or is shutting down.' },
  },
  'GET /metrics': { id: 'getMetrics', summary: "Read metrics in Prometheus's text format", gives: PLAIN },

  'GET /admin/breakers': { id: 'listBreakers', summary: 'List the breaker of each model', gives: 'BreakerList' },
  'POST /admin/breakers/open': breakerOrder('openBreakers', 'Hold breakers open'),
  'POST /admin/breakers/probe': breakerOrder('probeBreakers', 'Let breakers probe now'),
  'POST /admin/breakers/reset': breakerOrder('resetBreakers', 'Close breakers'),
  'POST /admin/cache/purge': { id: 'purgeCache', summary: 'Drop cached answers', takes: 'PurgeOrder', gives: 'Purged' },
  'GET /admin/jobs': {
    id: 'listJobs',
    summary: 'List up to 1,000 jobs, without their requests or answers',
    query: { tenant: z.string(), status: z.enum(JOB_STATUSES) },
    gives: 'AdminJobList',
  },
  'GET /admin/jobs/{id}': { id: 'inspectJob', summary: 'Read what happened to a job', gives: 'AdminJob' },
  'POST /admin/jobs/replay': { id: 'replayJob', summary: 'Queue a job again', takes: 'ReplayOrder', gives: 'AdminJob' },

  'GET /': { id: 'findConsole', summary: 'Be redirected to the console', gives: PAGE },
  'GET /console': { id: 'openConsole', summary: 'Be redirected to the console', gives: PAGE },
  'GET /console/{file}': { id: 'getConsoleFile', summary: "Read one of the console's files", gives: PAGE },
  'GET /admin/console/traffic': {
    id: 'viewTraffic',
    summary: 'Read traffic, splits and health',
    query: trafficQuery.shape,
    gives: VIEW,
  },
  'GET /admin/console/spend': {
    id: 'viewSpend',
    summary: 'Read spend against budgets',
    query: spendQuery.shape,
    gives: VIEW,
  },
  'GET /admin/console/calls': { id: 'viewCalls', summary: 'Read a sample of recent calls', gives: VIEW },
  'GET /admin/console/choices': { id: 'viewChoices', summary: 'List keys, aliases and providers', gives: VIEW },
  'POST /admin/console/explain': {
    id: 'explainCall',
    summary: 'Plan a call without making it',
    takes: question,
    gives: VIEW,
  },
};
