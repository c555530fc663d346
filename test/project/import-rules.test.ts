import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, run } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';

test.each([
  ['the proxy importing the operator', { 'proxy/call/a.ts': '../../operator/b.ts' }, 'noRestrictedImports'],
  ['the operator importing the proxy', { 'operator/a.ts': '../proxy/call/b.ts' }, 'noRestrictedImports'],
  ['a schema importing policy', { 'crds/schema/a.ts': '../../policy/b.ts' }, 'noRestrictedImports'],
  ['I/O in policy', { 'policy/a.ts': 'node:fs/promises' }, 'noRestrictedImports'],
  ['a cycle', { 'proxy/a.ts': './b.ts', 'proxy/b.ts': './a.ts' }, 'noImportCycles'],
])('the linter refuses %s', async (_, imports, rule) => {
  const cwd = scratchFolder();
  copyFileSync(join(ROOT, 'biome.json'), join(cwd, 'biome.json'));
  for (const [file, source] of Object.entries(imports)) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), `import { b } from '${source}';\n\nexport const a = b;\n`);
  }
  const linted = await run(join(ROOT, 'node_modules/.bin/biome'), ['lint', '--vcs-enabled=false'], { cwd });
  expect(linted).toMatchObject({ code: 1, stderr: expect.stringContaining(rule) });
});
