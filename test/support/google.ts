import { generateKeyPairSync } from 'node:crypto';
import { jsonReply, scriptedProvider } from './providers.ts';
import { credentials, secret } from './resources.ts';

const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });

/** A service account whose token endpoint is on loopback, and the Vertex settings that use it. */
export async function serviceAccount(respond = jsonReply({ access_token: 'google-token', expires_in: 3600 })) {
  const tokens = await scriptedProvider(respond);
  const key = {
    type: 'service_account',
    client_email: 'sluice@example.com',
    private_key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    token_uri: `${tokens.url}/token`,
  };
  return {
    tokens,
    publicKey,
    secret: secret('google', { key: JSON.stringify(key, null, 2) }),
    spec: {
      type: 'vertex',
      region: 'europe-west4',
      vertex: { project: 'acme' },
      credentials: credentials('google', 'key'),
    },
  };
}
