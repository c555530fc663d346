import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { KIND_NAMES } from '../schema/kinds.ts';
import { fieldsOf } from '../schema/openapi.ts';
import { customResourceDefinition } from './crd.ts';
import { generatedFiles } from './files.ts';

test.each([...generatedFiles()])('%s is fresh; if not, run make generate', (path, contents) => {
  expect(readFileSync(path, 'utf8')).toBe(contents);
});

test.each(KIND_NAMES)('every field of %s has a description, and every list and string a maximum', (kind) => {
  const { spec, status } = customResourceDefinition(kind).spec.versions[0].schema.openAPIV3Schema.properties;
  const unbounded = (schema) =>
    (schema.type === 'array' && (!schema.maxItems || unbounded(schema.items))) ||
    (schema.type === 'string' && !schema.enum && !schema.maxLength);
  const fields = [...fieldsOf(spec, 'spec'), ...fieldsOf(status, 'status')];
  expect(fields.length).toBeGreaterThan(20);
  expect(fields.filter(({ schema }) => !schema.description || unbounded(schema)).map(({ path }) => path)).toEqual([]);
});
