import { z } from 'zod';
import { API_VERSION, type KindDefinition } from '../schema/definition.ts';
import { objectName } from '../schema/fields.ts';
import { KIND_NAMES, KINDS, type Kind } from '../schema/kinds.ts';

const entries = z.record(z.string(), z.string());

const metadata = (name: z.ZodType) =>
  z.looseObject({
    name: name.describe('The name by which other objects refer to it.'),
    namespace: objectName.optional(),
    labels: entries.optional(),
    annotations: entries.optional(),
  });

const secret = z
  .strictObject({
    apiVersion: z.literal('v1').optional(),
    kind: z.literal('Secret'),
    metadata: metadata(objectName),
    type: z.string().optional(),
    immutable: z.boolean().optional(),
    stringData: entries.optional().describe('Entries as text. A file may take one from an environment variable.'),
    data: entries.optional().describe('Entries in base64.'),
  })
  .describe('Keys and certificates that other objects refer to.');

function resourceOf(kind: Kind) {
  const { description, spec, onlyName }: KindDefinition = KINDS[kind];
  return z
    .strictObject({
      apiVersion: z.literal(API_VERSION),
      kind: z.literal(kind),
      metadata: metadata(onlyName ? z.literal(onlyName) : objectName),
      spec: spec.safeParse({}).success ? spec.optional() : spec,
      status: z.unknown().optional(),
    })
    .describe(description);
}

function toDraft7(schema: z.ZodType): object {
  const { $schema: _, ...converted } = z.toJSONSchema(schema, {
    target: 'draft-7',
    io: 'input',
    override: ({ jsonSchema }) => {
      for (const keyword of Object.keys(jsonSchema))
        if (keyword.startsWith('x-kubernetes-')) delete jsonSchema[keyword];
      if (jsonSchema.format === 'date-time') delete jsonSchema.pattern;
    },
  });
  return converted;
}

/** A choice by one field, unlike `oneOf`, has an editor report only the mistakes of the kind that was meant. */
const when = (field: string, value: string, applies: object) => ({
  if: { type: 'object', required: [field], properties: { [field]: { const: value } } },
  // biome-ignore lint/suspicious/noThenProperty: it is JSON Schema's keyword
  then: { type: 'object', ...applies },
});

/** An editor offers these values, and still accepts the objects of other projects, which Sluice passes over. */
const suggesting = (values: readonly string[]) => ({ anyOf: [{ enum: values }, { type: 'string' }] });

/** The JSON Schema of one document of a policy file, in draft 7, which is the newest that all editors read. */
export function editorSchema(): object {
  const kinds = [...KIND_NAMES, 'Secret'];
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Sluice policy',
    type: ['object', 'array', 'null'],
    items: { $ref: '#' },
    required: ['kind'],
    properties: { apiVersion: suggesting([API_VERSION, 'v1']), kind: suggesting(kinds) },
    allOf: [
      when('apiVersion', API_VERSION, { properties: { kind: { enum: KIND_NAMES } } }),
      when('kind', 'List', { properties: { items: { type: 'array', items: { $ref: '#' } } } }),
      ...kinds.map((kind) => when('kind', kind, { allOf: [{ $ref: `#/definitions/${kind}` }] })),
    ],
    definitions: {
      ...Object.fromEntries(KIND_NAMES.map((kind) => [kind, toDraft7(resourceOf(kind))])),
      Secret: toDraft7(secret),
    },
  };
}
