import { compile } from '../../policy/compile/compile.ts';
import { type FieldPath, formatPath } from '../../policy/problem.ts';
import type { Resource } from '../../policy/resource.ts';
import type { Snapshot } from '../../policy/snapshot.ts';
import type { LocatedResource, ParsedFile } from './documents.ts';
import type { Finding } from './finding.ts';

export interface FileContext {
  readonly environment: NodeJS.ProcessEnv;
  readonly previous?: Snapshot | undefined;
  readonly assumeSecrets?: boolean | undefined;
}

/** Compiles parsed files, and places every problem at its line. */
export function compileFiles(files: readonly ParsedFile[], { environment, previous, assumeSecrets }: FileContext) {
  const findings = files.flatMap((file) => file.findings);
  const places = new Map<Resource, LocatedResource>();
  for (const located of files.flatMap(({ resources = [] }) => resources)) {
    places.set(withEnvironment(located, environment, findings), located);
  }

  const compilation = compile([...places.keys()], previous, { assumeSecrets });
  for (const { resource, problems } of compilation.reports) {
    const place = places.get(resource);
    if (!place) continue;
    for (const { severity, path, message, suggestion } of problems) {
      findings.push({ severity, ...locate(place, path), message, suggestion });
    }
  }
  findings.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line);
  return { compilation, findings };
}

const locate = ({ resource, file, lineOf }: LocatedResource, path: FieldPath) => ({
  file,
  line: lineOf(path),
  object: `${resource.kind}/${resource.metadata.name}`,
  field: formatPath(path),
});

const VARIABLE = /\$\{(\w+)\}/g;

/** Fills in the variables in a Secret's stringData. An entry with one that is not set is left out. */
function withEnvironment(located: LocatedResource, environment: NodeJS.ProcessEnv, findings: Finding[]): Resource {
  const { resource } = located;
  if (resource.kind !== 'Secret' || !resource.stringData) return resource;
  const entries = Object.entries(resource.stringData).flatMap(([key, template]) => {
    const unset = [...template.matchAll(VARIABLE)].map(([, name = '']) => name).find((name) => !environment[name]);
    if (unset === undefined) return [[key, template.replace(VARIABLE, (_, name: string) => environment[name] ?? '')]];
    const message = `the environment variable ${unset} is not set, so the entry is left out`;
    findings.push({
      severity: 'warning',
      ...locate(located, ['stringData', key]),
      message,
      suggestion: `Export ${unset}.`,
    });
    return [];
  });
  return { ...resource, stringData: Object.fromEntries(entries) };
}
