import { cpSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { expectWholePage } from '../support/console.ts';
import { ROOT, start, succeed } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';

const read = (name) => readFileSync(join(ROOT, name), 'utf8');

test("the Dockerfile's steps, run with a folder for each stage, leave a gateway that serves", async () => {
  const ignored = read('.dockerignore').split('\n').filter(Boolean);
  const stages = [];
  const config = {};
  for (const [, instruction, rest] of read('Dockerfile').matchAll(/^([A-Z]+) (.+)$/gm)) {
    config[instruction] = rest;
    if (instruction === 'FROM') stages.push(scratchFolder());
    const cwd = stages.at(-1);
    if (instruction === 'RUN')
      await succeed('sh', ['-c', rest], { cwd, env: { npm_config_prefer_offline: 'true', npm_config_audit: 'false' } });
    if (instruction !== 'COPY') continue;
    const words = rest.split(' ');
    const [from, target] = [words[0].startsWith('--from') && words.shift() ? stages[0] : ROOT, words.pop()];
    for (const source of words.map((word) => word.replace('/app/', ''))) {
      const filter = (path) => !ignored.includes(relative(ROOT, path));
      cpSync(join(from, source), join(cwd, target.endsWith('/') ? source : target), {
        recursive: true,
        verbatimSymlinks: true,
        filter,
      });
    }
  }

  const [program, main] = JSON.parse(config.ENTRYPOINT);
  const flags = ['--config=examples/policy.yaml', '--port=0', '--admin-port=0', '--otlp-endpoint=http://127.0.0.1:1'];
  const gateway = start(program, [main.replace('/app', stages.at(-1)), 'serve', ...flags], { cwd: stages.at(-1) });
  const [, adminUrl] = await gateway.waitFor(/"adminUrl":"(.+?)"/);
  expect([(await fetch(`${adminUrl}/readyz`)).status, Number(config.USER) > 0]).toEqual([200, true]);
  await expectWholePage(adminUrl);
}, 300_000);

test('`make image` builds the tag that the chart asks for', () => {
  const [{ image }, { appVersion }] = ['helm/values.yaml', 'helm/Chart.yaml'].map((name) => parse(read(name)));
  expect([/^IMAGE := (.+)$/m.exec(read('Makefile'))[1], appVersion]).toEqual([
    `${image.repository}:${appVersion}`,
    JSON.parse(read('package.json')).version,
  ]);
});
