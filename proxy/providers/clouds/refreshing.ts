const RENEW_BEFORE_MS = 5 * 60_000;
const LEAST_LIFE_MS = 10_000;

/** Fetches a token once for all who wait, and renews it in the background before it expires. */
export function refreshing<Token>(
  fetchToken: () => Promise<Token>,
  expiryOf: (token: Token) => number | undefined,
): () => Promise<Token> {
  let held: { token: Token; expiresAt: number } | undefined;
  let fetching: Promise<Token> | undefined;

  function renew(): Promise<Token> {
    fetching ??= fetchToken()
      .then((token) => {
        held = { token, expiresAt: expiryOf(token) ?? Infinity };
        return token;
      })
      .finally(() => {
        fetching = undefined;
      });
    return fetching;
  }

  return async () => {
    const lifeMs = (held?.expiresAt ?? 0) - Date.now();
    if (!held || lifeMs < LEAST_LIFE_MS) return renew();
    // While the old token is good, a fault in renewing it reaches no caller.
    if (lifeMs < RENEW_BEFORE_MS) renew().catch(() => {});
    return held.token;
  };
}
