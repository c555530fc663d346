// Reasoning in the form that Anthropic gave it. Chat callers carry the same form, in `thinking_blocks`.

import { z } from 'zod';
import type { ReasoningPart } from './prompt.ts';
import { packSeal, type Seal, unpackSeal } from './seal.ts';

export const thinkingBlock = z.object({
  type: z.literal('thinking'),
  thinking: z.string().default(''),
  signature: z.string().nullish(),
});
export const redactedBlock = z.object({ type: z.literal('redacted_thinking'), data: z.string() });

export const readThinking = (block: z.output<typeof thinkingBlock | typeof redactedBlock>): ReasoningPart =>
  block.type === 'thinking'
    ? { type: 'reasoning', text: block.thinking, seal: unpackSeal(block.signature ?? '', { issuer: 'anthropic' }) }
    : { type: 'reasoning', text: '', seal: unpackSeal(block.data, { issuer: 'anthropic', redacted: true }) };

export const isRedactedByClaude = (seal: Seal): boolean => seal.issuer === 'anthropic' && seal.redacted === true;

export const writeThinking = ({ text, seal }: { text: string; seal: Seal }) =>
  isRedactedByClaude(seal)
    ? { type: 'redacted_thinking', data: seal.data }
    : { type: 'thinking', thinking: text, signature: packSeal(seal, 'anthropic') };
