import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { clientFor } from '../support/client.ts';
import { ROOT, sluice, startDaemon, succeed } from '../support/process.ts';
import { simulatedProvider } from '../support/providers.ts';
import { scratchFolder } from '../support/scratch.ts';

const SAMPLE = join(ROOT, 'test/samples/litellm.yaml');

function project() {
  const cwd = scratchFolder();
  return {
    cwd,
    run: (args, env) => sluice(args, { cwd, env }),
    read: (name = 'policy.yaml') => readFileSync(join(cwd, name), 'utf8'),
    write: (name, text) => writeFileSync(join(cwd, name), text),
    serve: (env) => startDaemon(['serve', '--config', 'policy.yaml'], { cwd, env: { no_proxy: '*', ...env } }),
  };
}

describe('init', () => {
  test('writes a policy that answers the call which it prints', async () => {
    const [{ run, read, write, serve }, simulator] = [project(), await simulatedProvider()];
    const { stdout } = await run(['init']);
    expect(stdout).toContain('sluice simulate &\n  sluice serve --config policy.yaml');
    expect(stdout.match(/sk-sluice-/g)).toHaveLength(1);
    expect(read()).not.toContain('sk-sluice-');
    expect((await run(['validate', 'policy.yaml'])).stdout).toBe('6 objects, 0 errors, 0 warnings\n');

    write('policy.yaml', read().replaceAll('http://127.0.0.1:8081', simulator.url));
    const { url } = await serve();
    const commands = stdout.slice(stdout.indexOf('export ')).replace('http://127.0.0.1:8080', url);
    expect(await succeed('sh', ['-c', commands], { env: { no_proxy: '*' } })).toContain('simulated answer');
  });

  test('uses the providers that have keys in the environment, and copies no key', async () => {
    const [{ run, read, write, serve }, simulator] = [project(), await simulatedProvider()];
    const env = { ANTHROPIC_API_KEY: 'key-for-anthropic', OPENAI_API_KEY: ' ' };
    const { stdout } = await run(['init'], env);
    expect(stdout + read()).not.toMatch(/key-for-anthropic|simulate|openai/i);

    write('policy.yaml', read().replace('type: anthropic', `type: anthropic\n  baseURL: ${simulator.url}`));
    const { headers } = await clientFor((await serve(env)).url, /sk-sluice-\S+/.exec(stdout)[0]).ask();
    expect(headers['x-sluice-model']).toBe('claude-haiku-4-5');
    expect(simulator.calls[0].headers['x-api-key']).toBe('key-for-anthropic');
  });

  test('points an editor at the schema from every document', async () => {
    const { cwd, run, read } = project();
    await run(['init', "it's mine.yaml"], { OPENAI_API_KEY: 'a', ANTHROPIC_API_KEY: 'b' });
    const text = read("it's mine.yaml");
    const addresses = text.split('---\n').map((part) => /^# yaml-language-server: \$schema=(.+)/.exec(part)[1]);
    expect(addresses).toHaveLength(parseAllDocuments(text).length);
    expect(new Set(addresses.map((address) => fileURLToPath(new URL(address, pathToFileURL(`${cwd}/`)))))).toEqual(
      new Set([join(ROOT, 'schemas/policy.json')]),
    );
  });
});

test.each([[['init']], [['import', 'litellm', SAMPLE, '-o', 'policy.yaml']]])(
  '%j replaces a file only when its command line says so',
  async (command) => {
    const { run, read, write } = project();
    write('policy.yaml', 'mine');
    const refused = await run(command, { SLUICE_FORCE: 'true' });
    expect([refused.code, refused.stdout, read()]).toEqual([1, '', 'mine']);
    expect(refused.stderr).toContain('policy.yaml exists');
    expect((await run([...command, '--force'])).code).toBe(0);
    expect(read()).toContain('kind: ModelAlias');
  },
);

describe('import litellm', () => {
  test('gives a valid policy and a list of what it left, and shows no secret in either', async () => {
    const { run, write } = project();
    const { code, stdout, stderr } = await run(['import', 'litellm', SAMPLE]);
    expect(code).toBe(0);
    expect(stdout + stderr).not.toContain('literal');
    expect(/Not carried over:\n(.+?)\n\n/s.exec(stderr)[1].match(/(?<=^ {2})[^:]+/gm)).toEqual([
      'model_list[5]',
      'router_settings.fallbacks[0].gpt-4o[1]',
      'router_settings.redis_password',
      'litellm_settings.num_retries',
      'litellm_settings.drop_params',
      'litellm_settings.success_callback',
      'general_settings.database_url',
    ]);

    write('policy.yaml', stdout);
    const variables = /^ {2}export ([\w ]+?) +#/m.exec(stderr)[1].split(' ');
    const validated = await run(['validate', 'policy.yaml'], Object.fromEntries(variables.map((name) => [name, name])));
    expect([validated.code, validated.stdout]).toEqual([0, expect.stringContaining('14 objects, 0 errors')]);
  });

  test('gives a policy that retries, falls back, prices, caches and limits as the config did', async () => {
    const [{ run, write, serve }, simulator] = [project(), await simulatedProvider()];
    write(
      'config.yaml',
      `
model_list:
  - model_name: Main
    litellm_params: { model: azure/fail-503, api_base: os.environ/AZURE_URL, api_key: os.environ/AZURE_KEY }
  - model_name: backup
    litellm_params: { model: anthropic/good, api_base: "${simulator.url}/v1/messages", api_key: sk-written-down, rpm: 1 }
    model_info: { input_cost_per_token: 0, output_cost_per_token: 0.001 }
  - model_name: local
    litellm_params: { model: ollama_chat/good, api_base: "${simulator.url}" }
router_settings: { num_retries: 2, fallbacks: [{ Main: [backup] }], model_group_alias: { old-name: Main } }
litellm_settings: { cache: true }
general_settings: { master_key: os.environ/MASTER }
`,
    );
    await run(['import', 'litellm', 'config.yaml', '--output', 'policy.yaml'], { AZURE_URL: simulator.url });
    const { url } = await serve({ AZURE_KEY: 'for-azure', IMPORTED_KEY_1: 'for-anthropic', MASTER: 'sk-1234' });
    const { ask } = clientFor(url, 'sk-1234');

    const { headers, data } = await ask({ model: 'old-name' });
    expect(simulator.calls.map((call) => call.headers['api-key'] ?? call.headers['x-api-key'])).toEqual([
      ...Array(3).fill('for-azure'),
      'for-anthropic',
    ]);
    expect(Number(headers['x-sluice-cost-usd'])).toBe(data.usage.completion_tokens / 1000);
    expect((await ask({ model: 'backup' })).error.code).toBe('PROVIDER_RATE_LIMITED');
    await ask({ model: 'local' });
    await expect.poll(async () => (await ask({ model: 'local' })).headers['x-sluice-cache']).toBe('exact');
  });

  test.each([
    ['model_list:\n  - api_key: "sk-literal\n', 'config.yaml:3: is not valid YAML'],
    ['model_list: &a [*a]', 'circular'],
    ['model_list: []\n---\nmodel_list: []', 'several YAML documents'],
    ['proxy_config: { model_list: [] }', 'has no model_list at its top level'],
    [
      'model_list: [{ model_name: a, litellm_params: { model: azure/b } }]',
      'model_list[0]: the whole deployment is left out: it needs api_base',
    ],
  ])('refuses %j, and writes nothing', async (config, cause) => {
    const { cwd, run, write } = project();
    write('config.yaml', config);
    const { code, stderr } = await run(['import', 'litellm', 'config.yaml', '-o', 'policy.yaml']);
    expect([code, stderr, existsSync(join(cwd, 'policy.yaml'))]).toEqual([1, expect.stringContaining(cause), false]);
    expect(stderr).not.toContain('literal');
  });
});
