import { z } from 'zod';
import type { CacheMarker } from './prompt.ts';

export const cacheControl = z.object({ ttl: z.enum(['5m', '1h']).optional() }).nullish();

/** Anthropic's marker, which clients put in OpenAI's dialects too, and OpenAI's own. */
export const markable = { cache_control: cacheControl, prompt_cache_breakpoint: z.object({}).nullish() };

export const markerOf = (given: {
  cache_control?: CacheMarker | null;
  prompt_cache_breakpoint?: object | null;
}): CacheMarker | undefined => given.cache_control ?? (given.prompt_cache_breakpoint ? {} : undefined);
