import { z } from 'zod';
import { parseObject } from '../json/values.ts';

const seal = z.object({
  /** Only its issuer can check it. Claude's are good on Anthropic, Bedrock and Vertex alike. */
  issuer: z.enum(['anthropic', 'openai', 'gemini', 'bedrock', 'openrouter', 'none']),
  data: z.string(),
  /** The data is the reasoning itself, encrypted. */
  redacted: z.boolean().optional(),
  id: z.string().optional(),
});

/** What a provider attaches to reasoning, and wants back with it: a signature, or encrypted content. */
export type Seal = z.output<typeof seal>;

export const UNSEALED: Seal = { issuer: 'none', data: '' };

/** Callers keep these in their transcripts, so this is a stored format. */
export const WRAPPED_SEAL = 'sluice.v1.';

/** A seal as text for a field that the caller's dialect keeps for `native`'s own. */
export const packSeal = (given: Seal, native: Seal['issuer']): string =>
  given.issuer === native ? given.data : WRAPPED_SEAL + Buffer.from(JSON.stringify(given)).toString('base64url');

export function unpackSeal(text: string, native: Omit<Seal, 'data'>): Seal {
  if (text === '') return UNSEALED;
  if (!text.startsWith(WRAPPED_SEAL)) return { ...native, data: text };
  return (
    seal.safeParse(parseObject(Buffer.from(text.slice(WRAPPED_SEAL.length), 'base64url').toString())).data ?? UNSEALED
  );
}

/** The encrypted content of OpenAI's that a request of another dialect carries, in order. */
export function wrappedOpenAiState(body: Buffer): string[] {
  if (!body.includes(WRAPPED_SEAL)) return [];
  return [...body.toString().matchAll(/"(sluice\.v1\.[\w-]+)"/g)].flatMap(([, wrapped = '']) => {
    const { issuer, data } = unpackSeal(wrapped, UNSEALED);
    return issuer === 'openai' ? data : [];
  });
}
