// This dialect has kinds of tool that the others lack. Each is offered as a plain function, and restored in the answer.

import { createHash } from 'node:crypto';
import { z } from 'zod';
import { RawJson } from '../../json/raw.ts';
import { CannotExpress, type Tool } from '../prompt.ts';
import { listOf } from '../request-fields.ts';

export const toolName = z.string().max(256);
const described = { description: z.string().nullish(), parameters: z.object({}).nullish() };
const callable = [
  z.object({ type: z.literal('function'), name: toolName, strict: z.boolean().nullish(), ...described }),
  z.object({
    type: z.literal('custom'),
    name: toolName,
    description: z.string().nullish(),
    format: z.object({ syntax: z.string().optional(), definition: z.string().optional() }).nullish(),
  }),
] as const;

export const declaredTool = z.discriminatedUnion('type', [
  ...callable,
  z.object({
    type: z.literal('namespace'),
    name: toolName,
    description: z.string().nullish(),
    tools: listOf(z.discriminatedUnion('type', callable)),
  }),
  z.object({ type: z.literal('tool_search'), execution: z.literal('client'), ...described }),
  // Codex offers this on every call unless told not to. It searches only OpenAI's own index.
  z.object({ type: z.literal('web_search'), external_web_access: z.literal(false) }),
]);

type Declared = z.output<typeof declaredTool>;

export interface ToolOrigin {
  readonly kind: 'function' | 'custom' | 'tool_search';
  readonly name: string;
  readonly namespace?: string | undefined;
}

export const TOOL_SEARCH = 'tool_search';
const MAX_NAME = 64;
const ONE_STRING = new RawJson(
  '{"type":"object","properties":{"input":{"type":"string"}},"required":["input"],"additionalProperties":false}',
);

export function flatName(name: string, namespace: string | null | undefined): string {
  const whole = namespace ? `${namespace}__${name}` : name;
  if (!namespace || (whole.length <= MAX_NAME && /^[\w-]+$/.test(whole))) return whole;
  const digest = createHash('sha256').update(whole).digest('hex').slice(0, 8);
  return `${name.replace(/[^\w-]/g, '_').slice(0, MAX_NAME - 9)}_${digest}`;
}

export class Toolbox {
  readonly tools: Tool[] = [];
  /** By the name that the provider sees. */
  readonly origins = new Map<string, ToolOrigin>();

  add(
    list: readonly Declared[],
    raw: RawJson,
    base: string,
    group?: { name: string; description?: string | null },
  ): void {
    list.forEach((declared, index) => {
      const field = `${base}[${index}]`;
      if (declared.type === 'web_search') return;
      if (declared.type === 'namespace') {
        this.add(declared.tools, raw.at(index, 'tools'), `${field}.tools`, declared);
        return;
      }
      const origin = {
        kind: declared.type,
        name: declared.type === 'tool_search' ? TOOL_SEARCH : declared.name,
        namespace: group?.name,
      };
      const name = flatName(origin.name, origin.namespace);
      const earlier = this.origins.get(name);
      // A search may load a tool that is there already.
      if (earlier && JSON.stringify(earlier) === JSON.stringify(origin)) return;
      if (earlier)
        throw new CannotExpress(`${field}.name`, 'has the same name as another tool once namespaces are flattened');

      this.origins.set(name, origin);
      const grammar =
        declared.type === 'custom' &&
        declared.format?.definition &&
        `The input must follow this ${declared.format.syntax} grammar:\n${declared.format.definition}`;
      // A namespace is described once, on its first tool.
      this.tools.push({
        name,
        description:
          [index === 0 && group?.description, declared.description, grammar].filter(Boolean).join('\n\n') || undefined,
        schema: declared.type === 'custom' ? ONE_STRING : declared.parameters ? raw.at(index, 'parameters') : undefined,
        strict: (declared.type === 'function' && declared.strict) || undefined,
        field: `${field}.name`,
      });
    });
  }
}
