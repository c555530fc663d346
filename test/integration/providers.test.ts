import { createVerify } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { BedrockRuntimeClient, ConverseCommand } from '@aws-sdk/client-bedrock-runtime';
import { NodeHttpHandler } from '@smithy/node-http-handler';
import { describe, expect, onTestFinished, test } from 'vitest';
import { clientFor } from '../support/client.ts';
import { startGateway, startSingle } from '../support/gateway.ts';
import { serviceAccount } from '../support/google.ts';
import { startDaemon } from '../support/process.ts';
import { jsonReply, scriptedProvider, simulatedProvider } from '../support/providers.ts';
import { alias, caller, credentials, provider, secret } from '../support/resources.ts';
import { scratchFolder } from '../support/scratch.ts';
import { loopbackCertificate } from '../support/tls.ts';

const keyed = { credentials: credentials('keys', 'k') };
const KEYS = secret('keys', { k: 'theirs' });

test.each([
  [{ type: 'azure-openai' }, 'chat', '/openai/v1/chat/completions', 'api-key'],
  [
    { type: 'azure-openai', azure: { apiVersion: '2024-10-21' } },
    'chat',
    '/openai/deployments/model/chat/completions?api-version=2024-10-21',
    'api-key',
  ],
  [
    { type: 'azure-openai', azure: { apiVersion: 'preview' } },
    'responses',
    '/openai/responses?api-version=preview',
    'api-key',
  ],
  [{ type: 'openai' }, 'responses', '/v1/responses', 'authorization'],
  [{ type: 'groq' }, 'responses', '/v1/chat/completions', 'authorization'],
  [{ type: 'gemini' }, 'chat', '/v1beta/models/model:streamGenerateContent?alt=sse', 'x-goog-api-key'],
  [{ type: 'bedrock' }, 'chat', '/model/model/converse-stream', 'authorization'],
])('%j serves a %s caller at %s, with its key in %s alone', async (spec, dialect, path, header) => {
  const simulator = await simulatedProvider();
  const gateway = await startSingle(simulator, { ...spec, ...keyed, headers: { 'X-Team': 'search' } }, {}, KEYS);
  await gateway.callers[dialect]({ stream: true });
  const [{ headers, ...call }] = simulator.calls;
  expect([
    call.path,
    headers['x-team'],
    Object.keys(headers).filter((name) => /theirs|sk-sluice/.test(headers[name])),
  ]).toEqual([path, 'search', [header]]);
});

describe('Vertex', () => {
  test("trades a service account's signed assertion for one token, and finds Claude by its name", async () => {
    const [simulator, google] = [await simulatedProvider(), await serviceAccount()];
    const { ask } = await startGateway([
      simulator.as('p', google.spec),
      google.secret,
      alias('chat', ['p/gemini-pro']),
      alias('claude', ['p/claude-sonnet@1']),
      ...caller(),
    ]);
    await ask();
    await ask({ model: 'claude', stream: true });

    const place = '/v1/projects/acme/locations/europe-west4/publishers';
    expect(simulator.calls.map(({ path, headers }) => [path, headers.authorization])).toEqual([
      [`${place}/google/models/gemini-pro:generateContent`, 'Bearer google-token'],
      [`${place}/anthropic/models/claude-sonnet@1:streamRawPredict`, 'Bearer google-token'],
    ]);
    expect(google.tokens.calls).toHaveLength(1);
    const [head, claims, signature] = new URLSearchParams(google.tokens.calls[0].text).get('assertion').split('.');
    expect(
      createVerify('RSA-SHA256').update(`${head}.${claims}`).verify(google.publicKey, signature, 'base64url'),
    ).toBe(true);
  });

  test('a key that is refused is a rejected key, and a token service that hangs is an outage like any other', async () => {
    const simulator = await simulatedProvider();
    const refused = await serviceAccount(jsonReply({ error: 'invalid_grant' }, 400));
    expect((await (await startSingle(simulator, refused.spec, {}, refused.secret)).ask()).error.code).toBe(
      'PROVIDER_AUTH_FAILED',
    );

    const stuck = await serviceAccount(() => {});
    const gateway = await startGateway([
      simulator.as('a', stuck.spec),
      stuck.secret,
      simulator.as('b'),
      alias('chat', ['a/m', 'b/m=0'], { timeouts: { firstToken: '500ms' } }),
      ...caller(),
    ]);
    expect((await gateway.ask({ stream: true })).headers['x-sluice-provider']).toBe('b');
    expect((await gateway.record()).attempts[0]).toMatchObject({ class: 'timeout', usage: { input: 0 } });
  });
});

test('Bedrock is addressed and signed as the AWS SDK does it', async () => {
  const simulator = await simulatedProvider();
  const modelId = 'arn:aws:bedrock:eu-west-1:123456789012:inference-profile/eu.model-v1:0';
  const identity = { accessKeyId: 'AKIDEXAMPLE', secretAccessKey: 'example-secret', sessionToken: 'example-session' };
  const asPrinted = JSON.stringify(
    {
      AccessKeyId: identity.accessKeyId,
      SecretAccessKey: identity.secretAccessKey,
      SessionToken: identity.sessionToken,
    },
    null,
    4,
  );
  const { ask } = await startGateway([
    secret('keys', { k: asPrinted }),
    simulator.as('p', { type: 'bedrock', ...keyed }),
    alias('chat', [`p/${modelId}`]),
    ...caller(),
  ]);
  await ask({ messages: [{ role: 'user', content: 'Grüße 🌍' }] });

  const sdk = new BedrockRuntimeClient({
    region: 'eu-west-1',
    endpoint: simulator.url,
    credentials: identity,
    defaultsMode: 'standard',
    requestHandler: new NodeHttpHandler(),
  });
  await sdk.send(new ConverseCommand({ modelId, ...JSON.parse(simulator.calls[0].text) }));
  const [ours, theirs] = simulator.calls;
  expect(ours.path).toBe(theirs.path);

  const { authorization, 'content-length': _, connection: __, ...headers } = ours.headers;
  const signingDate = new Date(headers['x-amz-date'].replace(/(....)(..)(..)T(..)(..)(..)/, '$1-$2-$3T$4:$5:$6'));
  const signed = await (await sdk.config.signer()).sign(
    { method: 'POST', protocol: 'http:', hostname: '127.0.0.1', path: theirs.path, headers, body: ours.text },
    { signingDate },
  );
  expect([authorization, headers['x-amz-security-token']]).toEqual([signed.headers.authorization, 'example-session']);
});

describe('workload identity', () => {
  /** A proxy in a process of its own, with every cloud's identity service either on loopback or switched off. */
  async function callAs(spec, environmentFor, respond) {
    const [simulator, identity, folder] = [await simulatedProvider(), await scriptedProvider(respond), scratchFolder()];
    const items = [simulator.as('p', { ...spec, credentials: undefined }), alias('chat', ['p/m']), ...caller()];
    writeFileSync(join(folder, 'policy.json'), JSON.stringify(items));
    writeFileSync(join(folder, 'token'), 'pod-token');
    const env = {
      HOME: folder,
      AWS_EC2_METADATA_DISABLED: 'true',
      METADATA_SERVER_DETECTION: 'none',
      ...environmentFor(identity.url, join(folder, 'token')),
    };
    const { ask } = clientFor((await startDaemon(['serve', '--config', folder], { env })).url);
    for (let call = 0; call < 2; call++) expect((await ask()).error).toBeUndefined();
    return { headers: simulator.calls[1].headers, asked: identity.calls };
  }

  test("AWS: the pod's token is traded for a role, and that for roleArn", async () => {
    const { headers, asked } = await callAs(
      { type: 'bedrock', bedrock: { roleArn: 'arn:aws:iam::1:role/models' } },
      (url, tokenFile) => ({
        AWS_ENDPOINT_URL_STS: url,
        AWS_WEB_IDENTITY_TOKEN_FILE: tokenFile,
        AWS_ROLE_ARN: 'arn:aws:iam::1:role/pod',
      }),
      (response, { text }) => {
        const { Action, RoleArn } = Object.fromEntries(new URLSearchParams(text));
        const keys = `<AccessKeyId>${RoleArn.split('/')[1]}</AccessKeyId><SecretAccessKey>s</SecretAccessKey><SessionToken>t</SessionToken><Expiration>2999-01-01T00:00:00Z</Expiration>`;
        response.end(
          `<${Action}Response><${Action}Result><Credentials>${keys}</Credentials></${Action}Result></${Action}Response>`,
        );
      },
    );
    expect(headers.authorization).toMatch(/Credential=models\/\d+\/eu-west-1\/bedrock\//);
    expect(asked).toMatchObject([
      { text: expect.stringContaining('pod-token') },
      { headers: { authorization: expect.stringContaining('Credential=pod/') } },
    ]);
  });

  test("Google: the metadata server's token is used", async () => {
    const { headers } = await callAs(
      { type: 'vertex', region: 'global', vertex: { project: 'acme' } },
      (url) => ({ GCE_METADATA_HOST: new URL(url).host, METADATA_SERVER_DETECTION: 'assume-present' }),
      jsonReply({ access_token: 'node-token', expires_in: 3600 }, 200, { 'metadata-flavor': 'Google' }),
    );
    expect(headers.authorization).toBe('Bearer node-token');
  });

  test("Azure: a managed identity's Entra token is used", async () => {
    const { headers, asked } = await callAs(
      { type: 'azure-openai' },
      (url) => ({
        AZURE_TOKEN_CREDENTIALS: 'ManagedIdentityCredential',
        IDENTITY_ENDPOINT: url,
        IDENTITY_HEADER: 'x',
        AZURE_POD_IDENTITY_AUTHORITY_HOST: url,
      }),
      jsonReply({ access_token: 'entra-token', expires_on: Math.floor(Date.now() / 1000) + 86_400 }),
    );
    expect([headers.authorization, asked.length, asked[0].path]).toEqual([
      'Bearer entra-token',
      1,
      expect.stringContaining('cognitiveservices.azure.com'),
    ]);
  });
});

describe('a private network', () => {
  async function listening(server) {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    return server.address().port;
  }

  async function secureProvider() {
    const certificate = await loopbackCertificate();
    const port = await listening(
      createSecureServer(certificate, (_request, response) =>
        jsonReply({ choices: [{ message: { content: 'Hi' } }] })(response),
      ),
    );
    const baseURL = `https://localhost:${port}`;
    const trusting = provider('trusting', { baseURL, caSecretRef: { name: 'ca', key: 'ca.crt' } });
    return {
      port,
      policy: [
        secret('ca', { 'ca.crt': certificate.cert }),
        trusting,
        provider('plain', { baseURL }),
        alias('chat', ['trusting/m']),
        alias('plain', ['plain/m']),
        ...caller(),
      ],
    };
  }

  test("a provider's own authority is trusted for that provider alone", async () => {
    const { ask } = await startGateway((await secureProvider()).policy);
    expect([(await ask()).text, (await ask({ model: 'plain' })).error.message]).toEqual([
      'Hi',
      expect.stringContaining('SELF_SIGNED'),
    ]);
  });

  test('HTTPS_PROXY is tunnelled through, except for NO_PROXY', async () => {
    const { port, policy } = await secureProvider();
    const tunnels = [];
    const proxy = createServer().on('connect', ({ url }, socket) => {
      tunnels.push(url);
      const onward = connect(port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
      socket
        .on('error', () => {})
        .pipe(onward.on('error', () => {}))
        .pipe(socket);
    });
    const HTTPS_PROXY = `http://127.0.0.1:${await listening(proxy)}`;
    for (const environment of [{ HTTPS_PROXY }, { HTTPS_PROXY, NO_PROXY: 'localhost' }]) {
      expect((await (await startGateway(policy, { environment })).ask()).text).toBe('Hi');
    }
    expect(tunnels).toEqual([`localhost:${port}`]);
  });
});
