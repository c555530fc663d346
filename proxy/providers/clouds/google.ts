import { GoogleAuth, JWT } from 'google-auth-library';
import { serviceAccountKey } from '../../../policy/compile/secret-formats.ts';
import type { Signer } from './signer.ts';

const scopes = ['https://www.googleapis.com/auth/cloud-platform'];

/** Uses a service account's key, or the identity that the environment gives. The library keeps the token fresh. */
export function googleSigner(project: string | undefined, key: string | undefined): Signer {
  const source = key === undefined ? new GoogleAuth({ scopes, projectId: project }) : serviceAccount(key);
  return async () => Object.fromEntries(await source.getRequestHeaders());
}

function serviceAccount(key: string): JWT {
  const { client_email: email, private_key, token_uri } = serviceAccountKey.parse(JSON.parse(key));
  const client = new JWT({ email, key: private_key, scopes });
  // Unlike Google's other libraries, this one ignores the key's own token endpoint, which a private network may need.
  if (token_uri)
    client.transporter.interceptors.request.add({
      resolved: async (request) => ({ ...request, url: new URL(token_uri) }),
    });
  return client;
}
