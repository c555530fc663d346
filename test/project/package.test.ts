import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectWholePage } from '../support/console.ts';
import { ROOT, start, succeed } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';

const INSTALL_TIMEOUT_MS = 600_000;

/** The working tree without what is built or installed, so that packing it cannot disturb other tests. */
async function freshCopy() {
  const copy = scratchFolder();
  const files = await succeed('git', ['ls-files', '--cached', '--others', '--exclude-standard']);
  for (const file of files.trim().split('\n'))
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  return copy;
}

async function expectWorkingInstall(source) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'package.json'), '{}');
  await succeed('npm', ['install', '--prefer-offline', source], { cwd });
  await succeed(join(cwd, 'node_modules/.bin/sluice'), ['init'], { cwd });
  expect(readFileSync(join(cwd, 'policy.yaml'), 'utf8')).toContain('$schema=./node_modules/sluice/schemas/policy.json');
  expect(readdirSync(join(cwd, 'node_modules/sluice/schemas'))).toEqual(['openapi.json', 'policy.json']);
  const demo = start(join(cwd, 'node_modules/.bin/sluice'), ['demo', '--port', '0', '--admin-port', '0'], { cwd });
  const [curl] = await demo.waitFor(/curl .+'\n/, 'stdout');
  expect(await succeed('sh', ['-c', curl], { env: { no_proxy: '*' } })).toContain('simulated answer');
  const [, adminUrl] = await demo.waitFor(/(http:\S+)\/console\/#/, 'stdout');
  await expectWholePage(adminUrl);
  await demo.stop();
}

test('the tarball from npm pack works outside the checkout', { timeout: INSTALL_TIMEOUT_MS }, async () => {
  const cwd = await freshCopy();
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  await succeed('npm', ['pack'], { cwd });
  await expectWorkingInstall(
    join(
      cwd,
      readdirSync(cwd).find((name) => name.endsWith('.tgz')),
    ),
  );
});

test('an install from git works outside the checkout', { timeout: INSTALL_TIMEOUT_MS }, async () => {
  const cwd = await freshCopy();
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Copy']])
    await succeed('git', args, { cwd });
  await expectWorkingInstall(`git+file://${cwd}`);
});
