import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { startRelay } from '../../proxy/http/sidecar-relay.ts';
import { clientFor } from '../support/client.ts';
import { startPair } from '../support/gateway.ts';
import { freePort } from '../support/process.ts';
import { KEY } from '../support/resources.ts';
import { scratchFolder } from '../support/scratch.ts';

async function relayTo(upstream, token) {
  const tokenFile = join(scratchFolder(), 'token');
  writeFileSync(tokenFile, token);
  const log = pino({ level: 'silent' });
  const relay = await startRelay({ host: '127.0.0.1', port: 0, upstream, tokenFile, shutdownGraceMs: 0, log });
  onTestFinished(() => relay.close());
  return relay;
}

test.each([
  ['a wrong token', 401, 2_000_000, 'sk-sluice-wrong'],
  ['a body over the limit', 413, 34_000_000, KEY],
  ['a gateway that is down', 503, 2_000_000, KEY],
])('after %s, the connection serves the next call', async (_, status, size, token) => {
  const upstream = status === 503 ? `http://127.0.0.1:${await freePort()}` : (await startPair()).gateway.url;
  const socket = connect(Number(new URL((await relayTo(upstream, token)).url).port), '127.0.0.1');
  onTestFinished(() => void socket.destroy());
  let received = '';
  socket.on('data', (bytes) => {
    received += bytes;
  });
  await once(socket, 'connect');

  for (const calls of [1, 2, 3]) {
    socket.write(`POST /v1/chat/completions HTTP/1.1\r\nhost: relay\r\ncontent-length: ${size}\r\n\r\n`);
    socket.write(Buffer.alloc(size, ' '));
    await expect.poll(() => received.match(/(?<=HTTP\/1\.1 )\d+/g)).toEqual(Array(calls).fill(String(status)));
  }
});

test('a large call arrives whole', async () => {
  const { gateway, primary } = await startPair();
  const messages = [{ role: 'user', content: 'word '.repeat(40_000) }];
  expect((await clientFor((await relayTo(gateway.url, KEY)).url).ask({ messages })).finish).toBe('stop');
  expect(primary.lastBody().messages).toEqual(messages);
});
