import { API_VERSION, type KindDefinition } from '../../crds/schema/definition.ts';
import { objectName } from '../../crds/schema/fields.ts';
import { isKind, KIND_NAMES, KINDS, type Kind, type SpecOf } from '../../crds/schema/kinds.ts';
import { didYouMean, type Problem } from '../problem.ts';
import type { Resource } from '../resource.ts';
import { type Entry, error, type Report } from './report.ts';
import { schemaProblems } from './schema-problems.ts';

export type Entries = { readonly [K in Kind]: Entry<SpecOf<K>>[] };

const ENVELOPE_FIELDS = ['apiVersion', 'kind', 'metadata', 'spec', 'status'];

/** Checks each object against its schema and sorts them by kind, with one entry for each name. */
export function readEntries(resources: readonly Resource[]): { entries: Entries; reports: Report[] } {
  const byKind = new Map(KIND_NAMES.map((kind) => [kind, new Map<string, Entry<unknown>>()]));
  const reports = resources.map((resource) => {
    const report: Report = { resource, outcome: 'accepted', problems: envelopeProblems(resource) };
    const { kind, metadata } = resource;
    if (isKind(kind)) {
      const entry = { name: metadata.name, spec: parseSpec(kind, report), report };
      const named = byKind.get(kind);
      const rival = named?.get(entry.name);
      named?.set(entry.name, rival ? refuseBoth(rival, entry) : entry);
    }
    if (report.problems.length > 0) report.outcome = 'refused';
    return report;
  });
  const entries = Object.fromEntries([...byKind].map(([kind, named]) => [kind, [...named.values()]]));
  return { entries: entries as unknown as Entries, reports };
}

function parseSpec(kind: Kind, { resource, problems }: Report): unknown {
  const { spec } = KINDS[kind];
  const parsed = spec.safeParse(resource.spec ?? {}, { reportInput: true });
  if (!parsed.success) problems.push(...schemaProblems(parsed.error.issues, spec));
  return problems.length === 0 ? parsed.data : undefined;
}

function envelopeProblems(resource: Resource): Problem[] {
  const problems: Problem[] = [];
  if (!isKind(resource.kind)) {
    const suggestion = didYouMean(resource.kind, KIND_NAMES) ?? `The kinds are ${KIND_NAMES.join(', ')}.`;
    return [error('InvalidSpec', ['kind'], 'is not a kind that this release knows', suggestion)];
  }
  if (resource.apiVersion !== API_VERSION) {
    problems.push(
      error('InvalidSpec', ['apiVersion'], `must be ${API_VERSION}`, `Write "apiVersion: ${API_VERSION}".`),
    );
  }
  if (!objectName.safeParse(resource.metadata.name).success) {
    const suggestion = 'Use lower-case letters, digits, "-" and ".".';
    problems.push(error('InvalidSpec', ['metadata', 'name'], 'must be a Kubernetes name', suggestion));
  }
  const { onlyName = resource.metadata.name }: KindDefinition = KINDS[resource.kind];
  if (resource.metadata.name !== onlyName)
    problems.push(error('InvalidSpec', ['metadata', 'name'], `must be named ${onlyName}`, 'There is only one.'));
  for (const field of Object.keys(resource).filter((key) => !ENVELOPE_FIELDS.includes(key))) {
    const suggestion = didYouMean(field, ENVELOPE_FIELDS) ?? 'Indent it under spec.';
    problems.push(error('InvalidSpec', [field], 'is not a known field', suggestion));
  }
  return problems;
}

/** Only files can define an object twice. Choosing one would be a guess, so it counts as a broken edit. */
function refuseBoth(first: Entry<unknown>, second: Entry<unknown>): Entry<unknown> {
  for (const { report } of [first, second]) {
    if (report.problems.some(({ reason }) => reason === 'DuplicateObject')) continue;
    report.problems.push(duplicateObject());
    report.outcome = 'refused';
  }
  return { ...first, spec: undefined };
}

export const duplicateObject = (): Problem =>
  error('DuplicateObject', ['metadata', 'name'], 'is defined more than once', 'Remove or rename one of them.');
