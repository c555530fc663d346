import { expect, test } from 'vitest';
import { startPair, startSingle } from '../support/gateway.ts';
import { serviceAccount } from '../support/google.ts';
import { jsonReply, scriptedProvider } from '../support/providers.ts';

const vectorOf = (text) => [Number(text), 0.5];
const embed = async ({ openai }, body) =>
  (await openai.embeddings.create({ model: 'chat', ...body })).data.map(({ embedding }) => embedding);
const replying = (answerTo) =>
  scriptedProvider((response, { text }) => jsonReply(answerTo(JSON.parse(text)))(response));

const APIS = {
  gemini: [
    { type: 'gemini' },
    '/v1beta/models/model:batchEmbedContents',
    2,
    ({ requests }) => ({ embeddings: requests.map(({ content }) => ({ values: vectorOf(content.parts[0].text) })) }),
  ],
  vertex: [
    undefined,
    '/v1/projects/acme/locations/europe-west4/publishers/google/models/model:predict',
    14,
    ({ instances }) => ({
      predictions: instances.map(({ content }) => ({
        embeddings: { values: vectorOf(content), statistics: { token_count: 1 } },
      })),
    }),
  ],
  titan: [
    { type: 'bedrock' },
    '/model/model/invoke',
    120,
    ({ inputText }) => ({ embedding: vectorOf(inputText), inputTextTokenCount: 1 }),
  ],
  cohere: [
    { type: 'bedrock', models: [{ name: 'model', priceAs: 'cohere.embed-v4' }] },
    '/model/model/invoke',
    2,
    ({ texts }) => ({ embeddings: { float: texts.map(vectorOf) } }),
  ],
};

test.each(Object.entries(APIS))(
  'a batch reaches %s in parts that it takes, and comes back in order',
  async (_, [spec, path, parts, answerTo]) => {
    const [provider, google] = [await replying(answerTo), await serviceAccount()];
    const gateway = await startSingle(provider, spec ?? google.spec, {}, google.secret);
    const input = Array.from({ length: 120 }, (_, index) => String(index));

    expect(await embed(gateway, { input, dimensions: 2 })).toEqual(input.map(vectorOf));

    expect([provider.calls.length, provider.calls[0].path]).toEqual([parts, path]);
    expect(provider.calls[0].text).toMatch(/"(outputDimensionality|dimensions|output_dimension)":2/);
    expect(await gateway.record()).toMatchObject({ usage: { input: 120, output: 0 }, attempts: [{ class: 'ok' }] });
    await expect(embed(gateway, { input: [1, 2] })).rejects.toMatchObject({ status: 400, param: 'input' });
  },
);

test.each([
  [[1, 0.5], undefined],
  [Buffer.from(Float32Array.of(1, 0.5).buffer).toString('base64'), 'float'],
])('a server that ignores the encoding is corrected: %j', async (embedding, encoding_format) => {
  const gateway = await startSingle(await replying(() => ({ data: [{ index: 0, embedding }] })));
  expect(await embed(gateway, { input: 'one', encoding_format })).toEqual([[1, 0.5]]);
});

test('too few vectors are a failure', async () => {
  const gateway = await startSingle(await replying(() => ({ data: [{ embedding: [1] }] })));
  await expect(embed(gateway, { input: ['one', 'two'] })).rejects.toMatchObject({ status: 503 });
});

test('embeddings fall back like any call, and skip a provider that has none', async () => {
  const pair = await startPair({ backupType: 'azure-openai' });
  pair.primary.behave({ fault: 'fail' });
  expect([(await embed(pair.gateway, { input: 'one', dimensions: 8 }))[0].length, pair.callCounts()]).toEqual([
    8,
    [2, 1],
  ]);

  const { gateway, callCounts } = await startPair({ primaryType: 'anthropic', backupType: 'openai' });
  await embed(gateway, { input: 'one' });
  expect([callCounts(), (await gateway.record()).dropped_routes]).toMatchObject([[0, 1], [{ reason: 'capability' }]]);
});

test('a batch that fails part way is billed for the parts that were answered', async () => {
  const provider = await scriptedProvider((response) =>
    (provider.calls.length === 1 ? jsonReply({ embedding: [1] }) : jsonReply({}, 429))(response),
  );
  const gateway = await startSingle(provider, { type: 'bedrock' });
  await expect(embed(gateway, { input: Array(100).fill('four'.repeat(10)) })).rejects.toMatchObject({ status: 429 });
  expect((await gateway.record()).usage.input).toBe(10);
});
