import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startSingle } from '../support/gateway.ts';
import { ROOT, run } from '../support/process.ts';
import { simulatedProvider, speaking } from '../support/providers.ts';
import { scratchFolder } from '../support/scratch.ts';

const PRELUDE = `
import type Anthropic from '@anthropic-ai/sdk';
import type { ConverseRequest } from '@aws-sdk/client-bedrock-runtime';
import type { Content, GenerationConfig, Tool, ToolConfig } from '@google/genai';
import type OpenAI from 'openai';

// On the wire, an enum is its value and bytes are base64.
type Wire<T> = unknown extends T ? T : T extends Uint8Array ? string : T extends string ? \`\${T}\` : T extends (infer Item)[] ? Wire<Item>[] : T extends object ? { [K in keyof T]: Wire<T[K]> } : T;
type chat = OpenAI.ChatCompletionCreateParams;
type responses = OpenAI.Responses.ResponseCreateParams;
type messages = Anthropic.MessageCreateParams;
type gemini = Wire<{ contents: Content[]; systemInstruction?: Content; tools?: Tool[]; toolConfig?: ToolConfig; generationConfig?: GenerationConfig }>;
type converse = Wire<Omit<ConverseRequest, 'modelId'>>;
`;

const schema = { type: 'object', properties: { n: { type: 'integer' } } };
const cache_control = { type: 'ephemeral', ttl: '1h' };
const media = [
  { type: 'image', source: { type: 'base64', media_type: 'image/png', data: 'AAAA' } },
  {
    type: 'document',
    title: 'Report',
    source: { type: 'base64', media_type: 'application/pdf', data: 'AAAA' },
    cache_control,
  },
];
const chatMedia = [
  { type: 'image_url', image_url: { url: 'data:image/png;base64,AAAA', detail: 'low' } },
  { type: 'file', file: { filename: 'report.pdf', file_data: 'data:application/pdf;base64,AAAA' }, cache_control },
];

/** Requests that use all that can be translated. Between them, every provider gets one from another dialect. */
const RICH = {
  messages: {
    system: [{ type: 'text', text: 'Rules', cache_control }],
    history: [{ role: 'user', content: [{ type: 'text', text: 'Look' }, ...media] }],
    output_config: { format: { type: 'json_schema', schema } },
    metadata: { user_id: 'ann@example.com' },
  },
  chat: {
    history: [
      { role: 'developer', content: 'Rules' },
      { role: 'user', content: chatMedia },
    ],
    response_format: {
      type: 'json_schema',
      json_schema: { name: 'out', description: 'A number', schema, strict: true },
    },
    parallel_tool_calls: false,
    max_tokens: 9000,
    user: 'ann',
  },
};

async function typeErrors(bodies) {
  const cwd = scratchFolder();
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  writeFileSync(
    join(cwd, 'bodies.mts'),
    PRELUDE + bodies.map(([dialect, text], index) => `export const body${index}: ${dialect} = ${text};`).join('\n'),
  );
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
  return (await run(join(ROOT, 'node_modules/.bin/tsc'), [...flags, 'bodies.mts'], { cwd })).stdout;
}

test("what is sent upstream has the types of each vendor's own SDK", async () => {
  const bodies = [];
  for (const [caller, provider] of [
    ['messages', 'chat'],
    ['chat', 'messages'],
    ...['responses', 'gemini', 'converse'].flatMap((to) => [
      ['chat', to],
      ['messages', to],
    ]),
  ]) {
    const simulator = await simulatedProvider();
    simulator.behave({ reasoning: 'Hm' });
    const ask = (await startSingle(simulator, speaking(provider))).callers[caller];
    const body = {
      ...RICH[caller],
      tools: [{ name: 'f', description: 'Does it', parameters: schema }],
      thinking: true,
    };
    const first = await ask({ ...body, stream: true });
    await ask({
      ...body,
      history: first.reply(caller === 'messages' ? media : 'Done'),
      tool_choice: caller === 'chat' ? 'required' : { type: 'tool', name: 'f' },
    });
    bodies.push(...simulator.calls.map(({ text }) => [provider, text]));
  }
  expect([bodies.length, await typeErrors(bodies)]).toEqual([16, '']);

  const misspelled = bodies.map(([dialect, text]) => [
    dialect,
    text.replace('"role":"user"', '"role":"user","rolle":1'),
  ]);
  expect((await typeErrors(misspelled)).match(/^bodies\.mts.*error/gm)).toHaveLength(16);
});
