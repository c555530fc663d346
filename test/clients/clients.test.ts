import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startSingle } from '../support/gateway.ts';
import { succeed } from '../support/process.ts';
import { PROVIDER_DIALECTS, scriptedProvider, simulatedProvider, speaking } from '../support/providers.ts';
import { KEY } from '../support/resources.ts';
import { scratchFolder } from '../support/scratch.ts';
import {
  ChatAnthropic,
  ChatOpenAI,
  createAnthropic,
  createOpenAI,
  jsonSchema,
  stepCountIs,
  streamText,
} from './programs/frameworks.js';

globalThis.AI_SDK_LOG_WARNINGS = false;

const PROGRAMS = join(import.meta.dirname, 'programs/node_modules');
const others = (own) => PROVIDER_DIALECTS.filter((dialect) => dialect !== own);

async function start(provider, behaviour = {}) {
  const simulator = await simulatedProvider();
  simulator.behave({ reasoning: 'Let me look.', text: 'All done.', ...behaviour });
  return { simulator, gateway: await startSingle(simulator, speaking(provider)) };
}

/** Runs a CLI in an empty home, with nothing of this process's environment, behind a web proxy that leads nowhere. */
async function runAlone(home, settings, command) {
  const { url } = await scriptedProvider((response) => response.writeHead(403).end());
  const isolation = {
    PATH: process.env.PATH,
    HOME: home,
    HTTP_PROXY: url,
    HTTPS_PROXY: url,
    NO_PROXY: '127.0.0.1',
    AWS_EC2_METADATA_DISABLED: 'true',
    METADATA_SERVER_DETECTION: 'none',
  };
  return succeed(
    'env',
    ['-i', ...Object.entries({ ...isolation, ...settings }).map((pair) => pair.join('=')), ...command],
    { cwd: home },
  );
}

const statuses = (gateway) => gateway.records().map(({ status, error_code }) => error_code ?? status);

test.each(others('messages'))('Claude Code reads a file through %s', async (provider) => {
  const home = scratchFolder();
  writeFileSync(join(home, 'note.txt'), 'The password is swordfish.');
  const { simulator, gateway } = await start(provider, {
    toolCalls: [{ name: 'Read', input: { file_path: join(home, 'note.txt') } }],
  });
  const settings = {
    ANTHROPIC_BASE_URL: gateway.url,
    ANTHROPIC_API_KEY: KEY,
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: 1,
    DISABLE_TELEMETRY: 1,
    DISABLE_AUTOUPDATER: 1,
  };

  const printed = await runAlone(home, settings, [
    'node',
    join(PROGRAMS, '@anthropic-ai/claude-code/cli-wrapper.cjs'),
    '-p',
    'Read note.txt',
    '--model',
    'chat',
    '--max-turns',
    '3',
  ]);

  expect([printed, simulator.calls.at(-1).text]).toEqual([
    expect.stringContaining('All done.'),
    expect.stringContaining('swordfish'),
  ]);
  await expect.poll(() => statuses(gateway)).toEqual([200, 200]);
});

describe.each(others('responses'))('Codex through %s', (provider) => {
  async function codex(home, toolCall, model) {
    const simulator = await simulatedProvider();
    simulator.behave({ reasoning: 'Let me look.', text: 'All done.', toolCalls: [toolCall] });
    const gateway = await startSingle(simulator, speaking(provider), { names: [model] });
    const settings = [
      'model_provider="sluice"',
      `model_providers.sluice={name="Sluice",base_url="${gateway.url}/v1",env_key="GATEWAY_KEY",wire_api="responses"}`,
      ...['analytics.enabled', 'check_for_update_on_startup', 'features.plugins'].map((name) => `${name}=false`),
    ];
    const command = [
      join(PROGRAMS, '.bin/codex'),
      'exec',
      '--skip-git-repo-check',
      '--sandbox',
      'workspace-write',
      '-m',
      model,
      ...settings.flatMap((setting) => ['-c', setting]),
      'Do it',
    ];
    expect(await runAlone(home, { GATEWAY_KEY: KEY }, command)).toContain('All done.');
    await expect.poll(() => statuses(gateway)).toEqual([200, 200]);
    return simulator.calls.at(-1).text;
  }

  test('runs a command', async () => {
    const home = scratchFolder();
    writeFileSync(join(home, 'note.txt'), 'The password is swordfish.');
    expect(await codex(home, { name: 'exec_command', input: { cmd: 'cat note.txt' } }, 'coder')).toContain('swordfish');
  });

  test('applies a patch with its custom tool', async () => {
    const home = scratchFolder();
    await codex(
      home,
      { name: 'apply_patch', input: { input: '*** Begin Patch\n*** Add File: new.txt\n+hello\n*** End Patch\n' } },
      'gpt-5.5',
    );
    expect(readFileSync(join(home, 'new.txt'), 'utf8')).toBe('hello\n');
  });
});

const CITY = { type: 'object', properties: { city: { type: 'string' } } };

describe.each(PROVIDER_DIALECTS)('through %s', (provider) => {
  test.each([
    ['Chat Completions', (options) => createOpenAI(options).chat('chat')],
    ['Responses', (options) => createOpenAI(options)('chat')],
    ['Messages', (options) => createAnthropic(options)('chat')],
  ])('the Vercel AI SDK runs a tool loop over %s', async (_, modelFor) => {
    const { simulator, gateway } = await start(provider);
    const { text } = streamText({
      model: modelFor({ baseURL: `${gateway.url}/v1`, apiKey: KEY }),
      prompt: 'Weather?',
      tools: { weather: { inputSchema: jsonSchema(CITY), execute: async ({ city }) => `Sunny in ${city}` } },
      providerOptions: { openai: { store: false } },
      stopWhen: stepCountIs(2),
      maxRetries: 0,
    });
    expect([await text, simulator.calls.at(-1).text]).toEqual([
      'All done.',
      expect.stringContaining('Sunny in simulated'),
    ]);
  });

  test.each([
    ['ChatOpenAI', (url, options) => new ChatOpenAI({ ...options, configuration: { baseURL: `${url}/v1` } })],
    ['ChatAnthropic', (url, options) => new ChatAnthropic({ ...options, anthropicApiUrl: url })],
  ])("LangChain's %s runs a tool loop", async (_, modelFor) => {
    const { gateway } = await start(provider);
    const model = modelFor(gateway.url, { model: 'chat', apiKey: KEY, maxRetries: 0 }).bindTools([
      { type: 'function', function: { name: 'weather', description: 'Looks', parameters: CITY } },
    ]);
    const asked = { role: 'user', content: 'Weather?' };
    let first;
    for await (const chunk of await model.stream([asked])) first = first?.concat(chunk) ?? chunk;
    expect(first.tool_calls).toMatchObject([{ name: 'weather', args: { city: 'simulated' } }]);
    expect(
      (await model.invoke([asked, first, { role: 'tool', tool_call_id: first.tool_calls[0].id, content: 'Sunny' }]))
        .text,
    ).toBe('All done.');
  });
});
