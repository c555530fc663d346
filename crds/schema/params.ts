import { z } from 'zod';
import { tokenCount } from './fields.ts';

const penalty = z.number().min(-2).max(2).optional();

const defaults = z.strictObject({
  temperature: z.number().min(0).max(2).optional().describe('The sampling temperature.'),
  top_p: z.number().min(0).max(1).optional().describe('The probability mass to sample from.'),
  max_tokens: tokenCount.optional().describe('The output cap. Unlike maxOutputTokens, a caller may ask for more.'),
  stop: z.array(z.string().min(1).max(256)).max(4).optional().describe('Sequences that end the answer.'),
  seed: z.int().optional().describe('The sampling seed.'),
  presence_penalty: penalty.describe('The penalty on tokens that have appeared.'),
  frequency_penalty: penalty.describe('The penalty on tokens by how often they have appeared.'),
});

export const params = z.strictObject({
  defaults: defaults
    .optional()
    .describe(
      'Values for the parameters that a caller leaves out, under their Chat Completions names. ' +
        'A provider that cannot take one is called without it.',
    ),
  maxOutputTokens: tokenCount.optional().describe('The most output a call may ask for. A higher cap is lowered to it.'),
  maxInputTokens: tokenCount.optional().describe('The largest prompt allowed, by an estimate of its tokens.'),
});

export type Params = z.output<typeof params>;
export type ParamDefaults = z.output<typeof defaults>;
