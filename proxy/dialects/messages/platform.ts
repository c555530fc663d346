// Anthropic's own API takes whatever its newest client sends. Vertex refuses what it does not know.

import type { IncomingHttpHeaders } from 'node:http';
import { clip } from '../../errors/gateway-error.ts';
import { asText, type JsonObject } from '../../json/values.ts';
import type { Target } from '../dialect.ts';
import { CannotExpress } from '../prompt.ts';

/** Requests for a way of serving or of trimming context. The model is asked the same without them. */
export const ANTHROPIC_ONLY_FIELDS = ['context_management', 'service_tier', 'speed', 'diagnostics'];

const VERTEX_FIELDS = new Set([
  ...ANTHROPIC_ONLY_FIELDS,
  ...['model', 'messages', 'system', 'max_tokens', 'stream', 'metadata', 'cache_control'],
  ...[
    'temperature',
    'top_p',
    'top_k',
    'stop_sequences',
    'thinking',
    'tools',
    'tool_choice',
    'output_config',
    'output_format',
  ],
]);

const VERTEX_BETAS =
  /^(interleaved-thinking|fine-grained-tool-streaming|context-1m|computer-use|web-search|token-efficient-tools|output-128k)-/;

/** Claude Code's first system block. It changes with each call, which would defeat any other provider's prompt cache. */
export const isAttribution = (text: unknown): boolean => asText(text).startsWith('x-anthropic-billing-header:');

export const onVertex = ({ type }: Target): boolean => type === 'vertex';

/** Vertex names the model in the URL, and the version in the body. */
export const addressFields = (target: Target) =>
  onVertex(target) ? { model: undefined, anthropic_version: 'vertex-2023-10-16' } : { model: target.model };

export function checkPlatform(request: JsonObject, target: Target): void {
  const unknown =
    onVertex(target) && Object.keys(request).find((field) => request[field] !== null && !VERTEX_FIELDS.has(field));
  if (unknown) throw new CannotExpress(clip(unknown));
}

/** The only headers of a caller's that ever reach a provider. */
export function platformHeaders(headers: IncomingHttpHeaders, target: Target): Record<string, string> {
  const betas = asText(headers['anthropic-beta']);
  const forwarded = onVertex(target)
    ? {
        'anthropic-beta': betas
          .split(/\s*,\s*/)
          .filter((beta) => VERTEX_BETAS.test(beta))
          .join(','),
      }
    : { 'anthropic-beta': betas, 'anthropic-version': asText(headers['anthropic-version']) };
  return Object.fromEntries(Object.entries(forwarded).filter(([, value]) => value));
}
