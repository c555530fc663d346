import { z } from 'zod';

/** The parts of a structural OpenAPI schema that Sluice reads back. */
export interface OpenApiSchema {
  readonly type?: string;
  readonly description?: string;
  readonly default?: unknown;
  readonly enum?: readonly string[];
  readonly format?: string;
  readonly required?: readonly string[];
  readonly properties?: Readonly<Record<string, OpenApiSchema>>;
  readonly items?: OpenApiSchema;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly maxItems?: number;
  readonly maxLength?: number;
  readonly 'x-kubernetes-validations'?: readonly { readonly rule: string; readonly message: string }[];
}

export function toOpenApi(schema: z.ZodType): OpenApiSchema {
  return z.toJSONSchema(schema, {
    target: 'openapi-3.0',
    io: 'input',
    override: ({ jsonSchema }) => {
      // A structural schema refuses unknown fields without being told, and may not be told.
      if (jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
      if (jsonSchema.format === 'date-time') delete jsonSchema.pattern;
    },
  }) as OpenApiSchema;
}

/** Every field below `schema`, parents first, by a path such as `spec.candidates[].weight`. */
export function* fieldsOf(
  schema: OpenApiSchema,
  path: string,
): Generator<{ path: string; schema: OpenApiSchema; required: boolean }> {
  if (schema.items) yield* fieldsOf(schema.items, `${path}[]`);
  for (const [name, field] of Object.entries(schema.properties ?? {})) {
    yield { path: `${path}.${name}`, schema: field, required: schema.required?.includes(name) ?? false };
    yield* fieldsOf(field, `${path}.${name}`);
  }
}
