import { createHash, createHmac } from 'node:crypto';
import { fromNodeProviderChain, fromTemporaryCredentials } from '@aws-sdk/credential-providers';
import { SignatureV4 } from '@smithy/signature-v4';
import { awsAccessKey } from '../../../policy/compile/secret-formats.ts';
import type { Provider } from '../../../policy/snapshot.ts';
import { refreshing } from './refreshing.ts';
import type { Signer } from './signer.ts';

type Bytes = string | ArrayBuffer | ArrayBufferView;

function toBuffer(data: Bytes): Buffer | string {
  if (typeof data === 'string') return data;
  return ArrayBuffer.isView(data) ? Buffer.from(data.buffer, data.byteOffset, data.byteLength) : Buffer.from(data);
}

/** Node's own SHA-256, in the shape that the signer takes. */
class Sha256 {
  readonly #hash;

  constructor(secret?: Bytes) {
    this.#hash = secret === undefined ? createHash('sha256') : createHmac('sha256', toBuffer(secret));
  }

  update(data: Bytes): void {
    this.#hash.update(toBuffer(data));
  }

  async digest(): Promise<Uint8Array> {
    return this.#hash.digest();
  }
}

/** Signs with an access key, or with the identity that the environment gives, and through a role when there is one. */
export function awsSigner({ region = '', roleArn }: Provider, key: string | undefined): Signer {
  const clientConfig = { region };
  const own =
    key === undefined ? fromNodeProviderChain({ clientConfig }) : async () => awsAccessKey.parse(JSON.parse(key));
  const source: ReturnType<typeof fromTemporaryCredentials> = roleArn
    ? fromTemporaryCredentials({
        masterCredentials: own,
        params: { RoleArn: roleArn, RoleSessionName: 'sluice' },
        clientConfig,
      })
    : own;
  const credentials = refreshing(source, ({ expiration }) => expiration?.getTime());
  const signature = new SignatureV4({ service: 'bedrock', region, credentials, sha256: Sha256 });

  return async ({ url: { protocol, host, hostname, pathname }, headers, body }) =>
    (await signature.sign({ method: 'POST', protocol, hostname, path: pathname, headers: { ...headers, host }, body }))
      .headers;
}
