import { resolve } from 'node:path';
import type { Compilation } from '../../policy/compile/compile.ts';
import { compileFiles, type FileContext } from './compile-files.ts';
import type { ParsedFile } from './documents.ts';
import type { Finding } from './finding.ts';
import { listPolicyFiles, readPolicyFile } from './policy-files.ts';

/** Reads and compiles files and folders once, as one policy. */
export async function checkFiles(
  paths: readonly string[],
  context: FileContext,
): Promise<{ compilation: Compilation; objects: number; findings: Finding[] }> {
  const listed = (await Promise.all(paths.map(listPolicyFiles))).flat();
  const files: ParsedFile[] = [];
  for (const file of new Map(listed.map((entry) => [resolve(entry.path), entry])).values())
    files.push(await readPolicyFile(file));

  const { compilation, findings } = compileFiles(files, context);
  const objects = compilation.reports.filter(({ resource }) => resource.kind !== 'Secret').length;
  if (objects === 0 && findings.length === 0) {
    const suggestion = 'Check the path. In a folder, only .yaml, .yml and .json files are read.';
    findings.push({
      severity: 'error',
      file: paths.join(', '),
      line: 1,
      message: 'holds no Sluice resources',
      suggestion,
    });
  }
  return { compilation, objects, findings };
}
