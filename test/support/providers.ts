import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { startSimulator } from '../../simulator/simulator.ts';
import { credentials, provider, secret } from './resources.ts';

/** What each type needs besides a URL. None of it sends anything to a cloud's identity service. */
function typeDefaults(type, url) {
  if (type === 'bedrock')
    return { baseURL: url, region: 'eu-west-1', credentials: credentials('test-keys', 'bedrock') };
  if (type === 'azure-openai') return { baseURL: url, credentials: credentials('test-keys', 'azure') };
  return { baseURL: type === 'anthropic' || type === 'gemini' ? url : `${url}/v1` };
}

export const TEST_KEYS = secret('test-keys', { bedrock: 'bedrock-api-key', azure: 'azure-api-key' });

/** A ModelProvider's settings for each dialect that providers speak, for models with these names. */
export const speaking = (dialect, names = ['model', 'first', 'second']) =>
  ({
    chat: { type: 'openai-compatible' },
    responses: { type: 'openai', models: names.map((name) => ({ name, dialect })) },
    messages: { type: 'anthropic' },
    gemini: { type: 'gemini' },
    converse: { type: 'bedrock' },
  })[dialect];

export const PROVIDER_DIALECTS = ['chat', 'responses', 'messages', 'gemini', 'converse'];

function withResource(server) {
  return {
    ...server,
    /** The ModelProvider that points at this server. */
    as: (name, spec = {}) => provider(name, { ...typeDefaults(spec.type, server.url), ...spec }),
    lastBody: () => JSON.parse(server.calls.at(-1).text),
  };
}

/** The product's simulated provider, with a list of the calls that it got. */
export async function simulatedProvider(onEnd = onTestFinished) {
  const calls = [];
  const simulator = await startSimulator({ onCall: (call) => calls.push(call) });
  onEnd(() => simulator.close());
  return withResource({ ...simulator, calls });
}

/** A provider that answers exactly as `respond` does, for bytes that the simulator would never send. */
export async function scriptedProvider(respond, onEnd = onTestFinished) {
  const calls = [];
  const server = createServer(async (request, response) => {
    const call = {
      path: request.url,
      headers: request.headers,
      text: String(await buffer(request)),
      port: request.socket.remotePort,
    };
    calls.push(call);
    await respond(response, call);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onEnd(() => {
    server.closeAllConnections();
    server.close();
  });
  return withResource({ url: `http://127.0.0.1:${server.address().port}`, calls });
}

export const jsonReply =
  (body, status = 200, headers = {}) =>
  (response) =>
    response
      .writeHead(status, { 'content-type': 'application/json', ...headers })
      .end(typeof body === 'string' ? body : JSON.stringify(body));

export const sseReply = (text) => (response) =>
  response.writeHead(200, { 'content-type': 'text/event-stream' }).end(text);
