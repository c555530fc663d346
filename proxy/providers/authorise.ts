import { LRUCache } from 'lru-cache';
import { PROVIDER_TYPES } from '../../policy/provider-types.ts';
import type { Provider } from '../../policy/snapshot.ts';
import { asCount, asObject } from '../json/values.ts';
import type { Signer, Unsigned } from './clouds/signer.ts';
import { Failure } from './failure.ts';

export interface Credential {
  readonly id: string;
  readonly value: string;
}

/** Asks to be told when the request is no longer wanted. */
export type OnStop = (stop: (failure: Failure) => void) => void;

const MAX_SIGNERS = 1024;
const SIGNING_TIMEOUT_MS = 10_000;

/** The clouds' libraries are large, so each is loaded when a provider first needs it. */
function cloudSigner(provider: Provider, key: string | undefined): (() => Promise<Signer>) | undefined {
  const { type, project } = provider;
  if (type === 'vertex') return async () => (await import('./clouds/google.ts')).googleSigner(project, key);
  if (type === 'azure-openai' && key === undefined)
    return async () => (await import('./clouds/azure.ts')).entraSigner();
  if (type === 'bedrock' && (key?.startsWith('{') ?? true))
    return async () => (await import('./clouds/aws.ts')).awsSigner(provider, key);
  return undefined;
}

/** Proves to providers who is calling. Each credential has its own token, so one that is stuck holds up no other. */
export class Authoriser {
  readonly #signers = new LRUCache<string, Promise<Signer>>({ max: MAX_SIGNERS });

  async headersFor(
    provider: Provider,
    credential: Credential | undefined,
    request: Unsigned,
    onStop: OnStop,
  ): Promise<Readonly<Record<string, string>>> {
    const create = cloudSigner(provider, credential?.value);
    if (!create) return keyHeader(provider, credential);

    const identity = [provider.name, provider.type, provider.region, provider.roleArn, credential?.id].join('\n');
    const signer = this.#signers.get(identity) ?? create();
    this.#signers.set(identity, signer);
    try {
      return await within(
        signer.then((sign) => sign(request)),
        onStop,
      );
    } catch (cause) {
      if (cause instanceof Failure) throw cause;
      // The next call starts afresh, and does not wait on the same stuck fetch.
      this.#signers.delete(identity);
      throw tokenFailure(cause, credential !== undefined);
    }
  }
}

function keyHeader({ type }: Provider, credential: Credential | undefined): Record<string, string> {
  if (!credential) return {};
  const name = PROVIDER_TYPES[type].keyHeader;
  return name ? { [name]: credential.value } : { authorization: `Bearer ${credential.value}` };
}

function within<Result>(work: Promise<Result>, onStop: OnStop): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, SIGNING_TIMEOUT_MS);
    onStop(reject);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** A key that the token service refuses is a rejected key. Anything else is an outage, which a fallback can cover. */
function tokenFailure(cause: unknown, hasKey: boolean): Failure {
  const { status, $metadata } = asObject(cause);
  const refused = hasKey && [400, 401, 403].includes(asCount(status) || asCount(asObject($metadata).httpStatusCode));
  return refused ? new Failure('providerAuth', 'token_refused') : new Failure('providerError', 'token_unavailable');
}
