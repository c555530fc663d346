import { type Document, isMap, isNode, isScalar, isSeq } from 'yaml';
import { z } from 'zod';
import { GROUP } from '../../crds/schema/definition.ts';
import { isKind } from '../../crds/schema/kinds.ts';
import { type FieldPath, formatPath, likelyMeant } from '../../policy/problem.ts';
import type { Resource } from '../../policy/resource.ts';
import { asObject, asText, isObject, type JsonObject } from '../json/values.ts';
import type { Finding } from './finding.ts';
import { parseYaml } from './yaml.ts';

export interface LocatedResource {
  readonly resource: Resource;
  readonly file: string;
  /** The line of a field, or of the nearest field above it that exists. */
  readonly lineOf: (path: FieldPath) => number;
}

export interface ParsedFile {
  /** Absent when the file could not be parsed. */
  readonly resources?: readonly LocatedResource[];
  readonly findings: readonly Finding[];
}

const strings = z.record(z.string(), z.string()).optional();
const envelope = z.looseObject({
  kind: z.string(),
  metadata: z.looseObject({ name: z.string() }),
});
const secretEnvelope = envelope.extend({ data: strings, stringData: strings });

/** Finds Sluice's objects and Secrets in YAML or JSON. Other kinds are passed over. */
export function parseFile(file: string, text: string): ParsedFile {
  const { documents, lineAt, fault } = parseYaml(text);
  if (fault) return { findings: [{ severity: 'error', file, ...fault }] };
  const resources: LocatedResource[] = [];
  const findings: Finding[] = [];
  const report = (line: number, message: string, suggestion: string, field?: string) =>
    findings.push({ severity: 'error', file, line, field, message, suggestion });

  function collect(document: Document, value: unknown, base: FieldPath): void {
    const lineOf = (path: FieldPath) => lineAt(offsetOf(document, [...base, ...path]));
    const object = asObject(value);
    const items = Array.isArray(value) ? value : asText(object.kind).endsWith('List') && object.items;
    if (Array.isArray(items)) {
      for (const [index, item] of items.entries())
        collect(document, item, [...base, ...(items === value ? [] : ['items']), index]);
      return;
    }
    const isSecret = object.kind === 'Secret' && (object.apiVersion ?? 'v1') === 'v1';
    if (!isSecret && !isOurs(object)) return;
    const checked = (object.kind === 'Secret' ? secretEnvelope : envelope).safeParse(object, { reportInput: true });
    if (checked.success) resources.push({ resource: checked.data, file, lineOf });
    for (const { path, input } of checked.error?.issues ?? []) {
      const field = path as FieldPath;
      if (input === undefined)
        report(lineOf(field), 'is required', 'Every object needs a kind and a metadata.name.', formatPath(field));
      else
        report(
          lineOf(field),
          'has the wrong type',
          'Check its indentation, and put text in quotes.',
          formatPath(field),
        );
    }
  }

  for (const document of documents) {
    try {
      collect(document, withoutNulls(document.toJS()), []);
    } catch {
      const line = lineAt(document.range[0]);
      report(line, 'has an alias that is undefined, circular or used too often', 'Check each *alias in this document.');
      return { findings };
    }
  }
  return { resources, findings };
}

/** A slip in the apiVersion must be reported, not taken for another project's object. */
function isOurs({ apiVersion, kind }: JsonObject): boolean {
  const [group = ''] = asText(apiVersion).split('/');
  return (
    likelyMeant(group, [GROUP]) !== undefined ||
    (isKind(asText(kind)) && (!group.includes('.') || group.startsWith('sluice.')))
  );
}

/** The API server takes a field with no value as absent. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, member]) => (member === null ? [] : [[key, withoutNulls(member)]])),
  );
}

function offsetOf({ contents }: Document, path: FieldPath): number {
  let node: unknown = contents;
  let offset = contents?.range?.[0] ?? 0;
  for (const part of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === part) : undefined;
    node = isSeq(node) ? node.items[Number(part)] : pair?.value;
    const marker = pair?.key ?? node;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
  }
  return offset;
}
