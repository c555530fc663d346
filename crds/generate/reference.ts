import { API_VERSION } from '../schema/definition.ts';
import { KIND_NAMES, KINDS, type Kind } from '../schema/kinds.ts';
import { fieldsOf, type OpenApiSchema, toOpenApi } from '../schema/openapi.ts';
import { status } from '../schema/status.ts';

function typeOf(schema: OpenApiSchema): string {
  if (schema.items) return `list (up to ${schema.maxItems}) of ${typeOf(schema.items)}`;
  if (schema.enum) return schema.enum.map((value) => `\`${value}\``).join(', ');
  if (schema.format === 'date-time') return 'time';
  const bounded = schema.maximum !== undefined && schema.maximum < Number.MAX_SAFE_INTEGER;
  return bounded ? `${schema.type}, ${schema.minimum} to ${schema.maximum}` : `${schema.type}`;
}

function meaningOf(schema: OpenApiSchema, required: boolean): string {
  const rules = [schema, schema.items].flatMap((part) => part?.['x-kubernetes-validations'] ?? []);
  const showDefault = schema.default !== undefined && schema.type !== 'object';
  return [
    required && '**Required.**',
    schema.description,
    showDefault && `Default: \`${[schema.default].flat().join(', ')}\`.`,
    ...rules.map(({ message }) => `Rule: ${message}.`),
  ]
    .filter(Boolean)
    .join(' ');
}

function table(root: OpenApiSchema, name: string): string {
  const rows = [...fieldsOf(root, name)].map(
    ({ path, schema, required }) => `| \`${path}\` | ${typeOf(schema)} | ${meaningOf(schema, required)} |`,
  );
  return ['| Field | Type | Meaning |', '| --- | --- | --- |', ...rows].join('\n');
}

function section(kind: Kind): string {
  const { description, shortNames, spec } = KINDS[kind];
  const schema = toOpenApi(spec);
  const introduction = `${description} Short name: \`${shortNames.join('`, `')}\`. ${meaningOf(schema, false)}`;
  return `## ${kind}\n\n${introduction.trim()}\n\n${table(schema, 'spec')}`;
}

export function referencePage(): string {
  return `${[
    '# Resource reference',
    `Every kind has \`apiVersion: ${API_VERSION}\`, and references stay inside one namespace. ` +
      '`kubectl explain modelalias.spec` prints the same text.',
    ...KIND_NAMES.map(section),
    `## Status\n\nThe operator writes the same status on every kind.\n\n${table(toOpenApi(status), 'status')}`,
  ].join('\n\n')}\n`;
}
