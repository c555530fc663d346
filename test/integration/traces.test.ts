import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { startPair } from '../support/gateway.ts';

/** The length-delimited fields of a protobuf message that have this number. */
function fields(bytes, wanted) {
  let at = 0;
  function varint() {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      value += (bytes[at] & 127) * scale;
      if (bytes[at++] < 128) return value;
    }
  }
  const found = [];
  while (at < bytes.length) {
    const tag = varint();
    const length = [() => varint() * 0, () => 8, varint, null, null, () => 4][tag & 7]();
    if (tag === wanted * 8 + 2) found.push(bytes.subarray(at, at + length));
    at += length;
  }
  return found;
}

async function trace(traceparent) {
  const bodies = [];
  const collector = createServer(async (request, response) => {
    if (request.url === '/v1/traces') bodies.push(await buffer(request));
    response.end();
  });
  await once(collector.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => collector.close().closeAllConnections());
  const { gateway, primary } = await startPair({
    options: { otlpEndpoint: `http://127.0.0.1:${collector.address().port}` },
  });
  primary.behave({ fault: 'fail', status: 429 });
  await gateway.ask({ messages: [{ role: 'user', content: 'a private prompt' }] }, { headers: { traceparent } });
  await gateway.close();

  const spans = [1, 2, 2].reduce((messages, number) => messages.flatMap((message) => fields(message, number)), bodies);
  return spans.map((span) => {
    const [traceId, id, parent] = [1, 2, 4].map((number) => fields(span, number)[0]?.toString('hex'));
    const attributes = fields(span, 9).map((pair) => [
      String(fields(pair, 1)[0]),
      fields(fields(pair, 2)[0], 1)[0]?.toString(),
    ]);
    return {
      traceId,
      id,
      parent,
      name: String(fields(span, 5)[0]),
      ...Object.fromEntries(attributes),
      raw: String(span),
    };
  });
}

const [TRACE, PARENT] = ['ab'.repeat(16), 'cd'.repeat(8)];

test("a call joins its caller's trace, with a span for each attempt and no content", async () => {
  const spans = await trace(`00-${TRACE}-${PARENT}-01`);
  const { id } = spans[2];
  expect(spans).toMatchObject([
    { traceId: TRACE, parent: id, name: 'chat first', 'gen_ai.provider.name': 'openai', 'error.type': 'rateLimit' },
    {
      traceId: TRACE,
      parent: id,
      name: 'chat second',
      'gen_ai.request.model': 'second',
      'gen_ai.operation.name': 'chat',
    },
    { traceId: TRACE, parent: PARENT, name: '/v1/chat/completions', 'sluice.alias': 'chat' },
  ]);
  expect(JSON.stringify(spans)).not.toMatch(/private prompt|simulated answer/);
});

test('a trace that its caller did not sample is not sent', async () => {
  expect(await trace(`00-${TRACE}-${PARENT}-00`)).toEqual([]);
});
