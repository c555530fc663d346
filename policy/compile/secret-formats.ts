import { X509Certificate } from 'node:crypto';
import { z } from 'zod';
import type { ProviderType } from '../../crds/schema/provider-type.ts';

/** What an entry of a Secret must hold. */
export interface SecretFormat {
  readonly expected: string;
  /** The value in the form that proxies use, or nothing when the text is not one. */
  readonly read: (text: string) => string | undefined;
}

const MAX_KEY_LENGTH = 8192;
const MAX_DOCUMENT_LENGTH = 256 * 1024;

export const API_KEY: SecretFormat = {
  expected: `one word of printable ASCII, up to ${MAX_KEY_LENGTH} characters`,
  read: (text) => (text.length <= MAX_KEY_LENGTH && /^[!-~]+$/.test(text) ? text : undefined),
};

export const CERTIFICATES: SecretFormat = {
  expected: 'one or more PEM certificates',
  read: (text) => attempt(() => (text.length <= MAX_DOCUMENT_LENGTH && new X509Certificate(text) ? text : undefined)),
};

const word = z.string().min(1).max(MAX_KEY_LENGTH);

/** Other kinds of Google credential can name a program to run, so they are not taken from policy. */
export const serviceAccountKey = z.object({
  type: z.literal('service_account'),
  client_email: word,
  private_key: word,
  token_uri: z.url().optional(),
});

export const awsAccessKey = z.object({ accessKeyId: word, secretAccessKey: word, sessionToken: word.optional() });

const SERVICE_ACCOUNT: SecretFormat = {
  expected: "a service account's JSON key",
  read: (text) => attempt(() => JSON.stringify(serviceAccountKey.parse(JSON.parse(text)))),
};

const BEDROCK_KEY: SecretFormat = {
  expected: 'a Bedrock API key, or JSON with accessKeyId and secretAccessKey',
  read(text) {
    if (!text.startsWith('{')) return API_KEY.read(text);
    // The AWS CLI prints these names with a capital.
    const uncapitalised = text.replace(/"[A-Z](?=\w+"\s*:)/g, (start) => start.toLowerCase());
    return attempt(() => JSON.stringify(awsAccessKey.parse(JSON.parse(uncapitalised))));
  },
};

export const credentialFormat = (type: ProviderType): SecretFormat =>
  type === 'vertex' ? SERVICE_ACCOUNT : type === 'bedrock' ? BEDROCK_KEY : API_KEY;

function attempt(read: () => string | undefined): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
