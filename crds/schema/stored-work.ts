import { z } from 'zod';
import { duration, objectName, timeout, tokenCount } from './fields.ts';
import { withRules } from './rules.ts';

const mebibytes = z.int().min(1).max(1_000_000);

const room = (what: string) => ({
  maxMebibytesPerTenant: mebibytes.default(64).describe(`The most that one tenant's ${what} may take in the store.`),
  maxMebibytes: mebibytes.default(128).describe('The same for all tenants together.'),
});

export const queueSettings = z.strictObject({
  maxAge: timeout
    .default('24h')
    .describe('How long a job may wait before it expires, and how long its answer is kept.'),
  maxAttempts: z.int().min(1).max(32).default(5).describe('How many of its runs may fail before it is a dead letter.'),
  concurrency: z.int().min(1).max(1024).default(16).describe('The most jobs that one proxy runs at once.'),
  firstChoicePatience: duration
    .default('5m')
    .describe('How long a throttled job waits for its first choice before it falls back.'),
  maxJobsPerTenant: z
    .int()
    .min(1)
    .max(1_000_000)
    .default(10_000)
    .describe('The most unfinished jobs that a tenant may have.'),
  ...room('jobs'),
});

export const conversationSettings = z.strictObject(room('conversations'));

export const conversations = withRules(
  z.strictObject({
    ttl: timeout.default('30d').describe('How long a response is kept, and a conversation after its last turn.'),
    compaction: z
      .enum(['trim', 'summarise'])
      .default('trim')
      .describe('What becomes of stored turns that no longer fit.'),
    summaryAlias: objectName.optional().describe('The ModelAlias that summarises.'),
    maxHistoryTokens: tokenCount
      .optional()
      .describe("What fits. Default: three quarters of the candidates' smallest known window, or else 100,000."),
    maxToolRounds: z
      .int()
      .min(1)
      .max(100_000)
      .optional()
      .describe('The most rounds of tool calls since the user last wrote.'),
    repeatLimit: z
      .int()
      .min(2)
      .max(100_000)
      .default(3)
      .describe('This many identical rounds of tool calls in a row stop the loop.'),
    maxToolResultTokens: tokenCount.optional().describe('A longer tool result is cut, with a note that says so.'),
  }),
  [
    {
      cel: "(self.compaction == 'summarise') == has(self.summaryAlias)",
      holds: ({ compaction, summaryAlias }) => (compaction === 'summarise') === (summaryAlias !== undefined),
      message: 'compaction: summarise and summaryAlias go together',
    },
  ],
);

export type QueueSettings = z.output<typeof queueSettings>;
export type ConversationSettings = z.output<typeof conversationSettings>;
export type ConversationsSpec = z.output<typeof conversations>;
