import { createLocalJWKSet, errors, type JSONWebKeySet, type JWTVerifyGetKey } from 'jose';

const FRESH_MS = 10 * 60_000;
/** Tokens with made-up key ids cannot make us fetch more often than this. */
const COOLDOWN_MS = 5000;

export class KeysUnavailable extends Error {}

/** An issuer's public keys. They are fetched again when they age or a new one appears, and kept while it is down. */
export function cachedKeySet(
  fetchKeys: () => Promise<JSONWebKeySet>,
  onFault: (cause: Error) => void,
): JWTVerifyGetKey & { refresh(): Promise<void> } {
  let keys: JWTVerifyGetKey | undefined;
  let fetchedAt = -Infinity;
  let triedAt = -Infinity;
  let fetching = Promise.resolve();

  function refresh(): Promise<void> {
    if (performance.now() - triedAt < COOLDOWN_MS) return fetching;
    triedAt = performance.now();
    fetching = fetchKeys()
      .then((set) => {
        keys = createLocalJWKSet(set);
        fetchedAt = performance.now();
      })
      .catch(onFault);
    return fetching;
  }

  const find: JWTVerifyGetKey = async (header, token) => {
    if (!keys) await refresh();
    else if (performance.now() - fetchedAt > FRESH_MS) void refresh();
    if (!keys) throw new KeysUnavailable();
    try {
      return await keys(header, token);
    } catch (cause) {
      if (!(cause instanceof errors.JWKSNoMatchingKey)) throw cause;
      await refresh();
      return keys(header, token);
    }
  };
  return Object.assign(find, { refresh });
}
