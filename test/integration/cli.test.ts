import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseAllDocuments, stringify } from 'yaml';
import { demoPolicy, realModels } from '../../cli/demo-policy.ts';
import { compileFiles } from '../../proxy/config/compile-files.ts';
import { parseFile } from '../../proxy/config/documents.ts';
import { clientFor, HELLO } from '../support/client.ts';
import { sluice, startDaemon, startSluice, succeed } from '../support/process.ts';
import { simulatedProvider } from '../support/providers.ts';
import { alias, caller, credentials, provider, tenant } from '../support/resources.ts';
import { scratchFolder } from '../support/scratch.ts';

const yaml = (...resources) => resources.map((resource) => stringify(resource)).join('---\n');

function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  return folder;
}

describe('serve --config', () => {
  async function serveFolder() {
    const simulator = await simulatedProvider();
    const routes = (model) => yaml(simulator.as('p'), alias('chat', [`p/${model}`]));
    const folder = folderWith({
      'routes.yaml': routes('one'),
      'callers.yml': yaml(...caller()),
      'notes.txt': '{',
      '.swap.yaml': '{',
    });
    const daemon = await startDaemon(['serve'], { env: { SLUICE_CONFIG: folder, SLUICE_KUBE: 'false' } });
    const { ask } = clientFor(daemon.url);
    const model = () => ask().then(({ error, headers }) => error?.status ?? headers['x-sluice-model']);
    return { ...daemon, folder, routes, model, file: (name) => join(folder, name) };
  }

  test('follows edits, renames and swapped links, and writes only records to standard output', async () => {
    const { model, file, routes, stop } = await serveFolder();
    expect(await model()).toBe('one');

    writeFileSync(file('routes.yaml'), routes('two'));
    await expect.poll(model).toBe('two');

    mkdirSync(file('..data'));
    writeFileSync(file('..data/routes.yaml'), routes('three'));
    symlinkSync('..data/routes.yaml', file('.new'));
    renameSync(file('.new'), file('routes.yaml'));
    await expect.poll(model).toBe('three');

    const { code, stdout } = await stop();
    expect([
      code,
      new Set(
        stdout
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line).type),
      ),
    ]).toEqual([0, new Set(['policy', 'call', 'shutdown'])]);
  });

  test('keeps the last good contents of a file that breaks, while the other files still apply', async () => {
    const { model, file, waitFor } = await serveFolder();
    writeFileSync(file('routes.yaml'), 'kind: [\n');
    await waitFor(/routes\.yaml:\d+: error: is not valid YAML/);
    expect(await model()).toBe('one');

    writeFileSync(file('callers.yml'), yaml(tenant('acme')));
    await expect.poll(model).toBe(401);
  });

  test('keeps the contents of a file that is emptied, as a shell does before it writes', async () => {
    const { model, file, waitFor } = await serveFolder();
    writeFileSync(file('callers.yml'), '');
    await waitFor(/callers\.yml:1: error: is empty/);
    expect(await model()).toBe('one');
  });

  test('revokes a key while another file keeps changing and a link loops', async () => {
    const { model, file } = await serveFolder();
    symlinkSync('loop.yaml', file('loop.yaml'));
    symlinkSync('.', file('again'));
    const churn = setInterval(() => writeFileSync(file('busy.json'), String(Math.random())), 10);
    rmSync(file('callers.yml'));
    try {
      await expect.poll(model).toBe(401);
    } finally {
      clearInterval(churn);
    }
  });

  test.each([
    ['has stopped reading', (stdout) => stdout.pause(), 'still unwritten at shutdown'],
    ['has gone', (stdout) => stdout.destroy(), 'records are being lost'],
  ])('serves, says so and still exits when the reader of its records %s', async (_, obstruct, message) => {
    const { child, url, waitFor } = await serveFolder();
    obstruct(child.stdout);
    for (let call = 0; call < 1000; call++)
      expect((await fetch(`${url}/v1/models`, { method: 'HEAD' })).status).toBe(401);
    child.kill('SIGTERM');
    await expect.poll(() => child.exitCode).toBe(0);
    await waitFor(new RegExp(message));
    child.stdout.resume();
  });

  test('keeps its policy when the folder disappears', async () => {
    const { model, folder, waitFor } = await serveFolder();
    renameSync(folder, `${folder}-moved`);
    await waitFor(/does not exist; the last policy stays/).finally(() =>
      rmSync(`${folder}-moved`, { recursive: true }),
    );
    expect(await model()).toBe('one');
  });
});

test.each([
  [['serve'], {}, 'give exactly one of --config PATH, --kube and --mounted PATH'],
  [['serve', '--config', 'nowhere.yaml'], {}, 'nowhere.yaml does not exist'],
  [['serve', '--config', 'tsconfig.json'], {}, 'holds no Sluice resources'],
  [
    ['serve', '--config', 'examples/policy.yaml', '--audit-log', 'nowhere/audit'],
    {},
    "no such file or directory, open 'nowhere/audit'",
  ],
  [['serve', '--kube'], { SLUICE_PORT: 'tcp://127.100.0.1:80' }, 'enableServiceLinks: false'],
  [['operator'], { KUBECONFIG: 'nowhere' }, 'nowhere'],
  [['key', 'new', '--expires-at', '2020-01-01T00:00:00Z'], {}, 'is in the past'],
  [['key', 'new', 'Not Valid'], {}, 'metadata.name must be a Kubernetes name'],
])('%j %j stops with its cause', async (args, env, message) => {
  expect(await sluice(args, { env })).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
});

test('a port that is taken is named', async () => {
  const { port } = new URL((await simulatedProvider()).url);
  const { code, stderr } = await sluice([
    'serve',
    '--config',
    'examples/policy.yaml',
    '--port',
    '0',
    '--admin-port',
    port,
  ]);
  expect([code, stderr]).toEqual([1, expect.stringContaining(`127.0.0.1:${port}. Choose another`)]);
});

describe('validate', () => {
  test('exits 1 with the file, line, field and a suggestion', async () => {
    const cwd = folderWith({ 'policy.yaml': yaml(provider('openai'), alias('chat', ['opneai/m'])) });
    expect(await sluice(['validate', 'policy.yaml'], { cwd })).toMatchObject({
      code: 1,
      stdout:
        'policy.yaml:15: error: ModelAlias/chat spec.candidates[0].provider: ModelProvider "opneai" does not exist or was not accepted. Did you mean "openai"?\n' +
        '2 objects, 1 error, 0 warnings\n',
    });
    expect(JSON.parse((await sluice(['validate', '--json', '.'], { cwd })).stdout)).toMatchObject({
      valid: false,
      problems: [{ file: 'policy.yaml', line: 15 }],
    });
  });

  test('can do without the Secrets', async () => {
    const folder = folderWith({
      'policy.yaml': yaml(provider('p', { credentials: credentials('s', 'k') }), alias('chat', ['p/m'])),
    });
    expect([
      (await sluice(['validate', folder])).code,
      (await sluice(['validate', '--assume-secrets', folder])).code,
    ]).toEqual([1, 0]);
  });

  test('does not pass a folder with no policy in it', async () => {
    expect(await sluice(['validate', folderWith({})])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('holds no Sluice resources'),
    });
  });
});

test('key new prints a resource to append, and a key that then works against sluice simulate', async () => {
  const [simulatorUrl] = await startSluice(['simulate']).waitFor(/http:\/\/[\d.:]+\d/, 'stdout');
  const minted = await sluice(['key', 'new', 'app', '--tenant', 'acme', '--aliases', 'chat']);
  const [key] = /sk-sluice-\S+/.exec(minted.stderr);
  expect(minted.stdout).not.toContain(key);
  expect(parseAllDocuments(minted.stdout)[0].toJS().spec.aliases).toEqual(['chat']);

  const policy =
    yaml(provider('p', { baseURL: `${simulatorUrl}/v1` }), alias('chat', ['p/m']), tenant('acme')).trimEnd() +
    minted.stdout;
  const { ask } = clientFor((await startDaemon(['serve', '--config', folderWith({ 'policy.yaml': policy })])).url, key);
  await fetch(`${simulatorUrl}/control`, { method: 'PUT', body: '[{"fault":"cut","times":1}]' });
  expect([(await ask({ stream: true })).error.code, (await ask({ messages: HELLO })).finish]).toEqual([
    'STREAM_INTERRUPTED',
    'stop',
  ]);
});

describe('demo', () => {
  test('prints a curl line that works as pasted, and one that shows a failover', async () => {
    const demo = startSluice(['demo']);
    await demo.waitFor(/Ctrl-C/, 'stdout');
    const [plain, failover] = await Promise.all(
      demo.output.stdout.match(/curl .+/g).map((line) => succeed('sh', ['-c', line], { env: { no_proxy: '*' } })),
    );

    expect(demo.output.stdout).toContain('SIMULATED');
    expect(plain).toMatch(/200 OK.*x-sluice-fallback-step: 0.*simulated answer/s);
    expect(failover).toMatch(/200 OK.*x-sluice-fallback-reason: providerError.*simulated answer/s);
    expect(await demo.stop('SIGINT')).toMatchObject({
      code: 0,
      stderr: expect.not.stringMatching(/"level":"(warn|error)"/),
    });
  });

  test.each([
    ['makes', {}, /^[\w-]{32,}$/],
    ['is given', { SLUICE_ADMIN_TOKEN: 'a&b#c' }, /^a&b#c$/],
  ])("prints the console's address with a token that it %s, and does not log it", async (_, env, pattern) => {
    const demo = startSluice(['demo'], { env });
    const [, page, fragment] = await demo.waitFor(/(http:\S+)#token=(\S+)\n/, 'stdout');
    const token = decodeURIComponent(fragment);
    const traffic = await fetch(`${page}../admin/console/traffic`, { headers: { authorization: `Bearer ${token}` } });
    expect([token, (await fetch(page)).status, traffic.status]).toEqual([expect.stringMatching(pattern), 200, 200]);
    expect((await demo.stop()).stderr).not.toContain(token);
  });

  test.each([
    [{ ANTHROPIC_API_KEY: 'real-a', OPENAI_API_KEY: '' }, ['anthropic']],
    [{ ANTHROPIC_API_KEY: 'real-a', OPENAI_API_KEY: 'real-o' }, ['openai', 'anthropic']],
  ])('with %j routes to %j, and keeps those keys out of its file', async (environment, providers) => {
    const text = await demoPolicy('http://127.0.0.1:1', 'key', realModels(environment));
    const { compilation, findings } = compileFiles([parseFile('demo.yaml', text)], { environment });
    expect(compilation.snapshot.aliases.get('chat').candidates.map((candidate) => candidate.provider)).toEqual(
      providers,
    );
    expect([findings, compilation.credentials.size, text]).toEqual([
      [],
      providers.length,
      expect.not.stringContaining('real-'),
    ]);
  });
});
