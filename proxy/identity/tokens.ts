import { decodeJwt, errors, type JSONWebKeySet, type JWTPayload, jwtVerify } from 'jose';
import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import type { Issuer } from '../../policy/limits/types.ts';
import { type Key, type Snapshot, settingsOf } from '../../policy/snapshot.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import { asObject, asText } from '../json/values.ts';
import { cachedKeySet, KeysUnavailable } from './key-set.ts';

/** The cluster whose ServiceAccounts may call. */
export interface ClusterIssuer {
  readonly audience: string;
  readonly fetchKeys: () => Promise<unknown>;
}

export interface Proven {
  readonly key: Key;
  /** The end user, when a token names one. */
  readonly subject?: string | undefined;
}

const CLOCK_TOLERANCE_S = 30;
const MAX_ISSUERS = 64;

const refuse = (why: string) => new GatewayError('UNAUTHENTICATED', `The token ${why}.`);

/** Verifies ServiceAccount and OpenID tokens here, with cached keys, so that no call waits on an issuer. */
export class TokenVerifier {
  readonly #fetchJson: (url: string) => Promise<unknown>;
  readonly #log: Logger;
  readonly #keySets = new LRUCache<string, ReturnType<typeof cachedKeySet>>({ max: MAX_ISSUERS });
  readonly #cluster: { audience: string; keys: ReturnType<typeof cachedKeySet> } | undefined;

  constructor(fetchJson: (url: string) => Promise<unknown>, cluster: ClusterIssuer | undefined, log: Logger) {
    this.#fetchJson = fetchJson;
    this.#log = log;
    this.#cluster = cluster && { audience: cluster.audience, keys: this.#keySet('the cluster', cluster.fetchKeys) };
    // Now, while the API server is known to be up.
    void this.#cluster?.keys.refresh();
  }

  async verify(token: string, snapshot: Snapshot): Promise<Proven> {
    try {
      const { iss, sub } = decodeJwt(token);
      const issuer = settingsOf(snapshot).issuers.find((named) => named.issuer === iss);
      if (issuer) return await this.#verifyOpenId(token, issuer, snapshot);
      if (!this.#cluster || !sub?.startsWith('system:serviceaccount:'))
        throw refuse('is from an issuer that the gateway does not know');

      await jwtVerify(token, this.#cluster.keys, {
        audience: this.#cluster.audience,
        requiredClaims: ['exp'],
        clockTolerance: CLOCK_TOLERANCE_S,
      });
      const key = snapshot.keys.get(sub);
      if (!key) throw refuse('is valid, but no GatewayKey names its ServiceAccount');
      return { key };
    } catch (cause) {
      if (cause instanceof GatewayError) throw cause;
      if (cause instanceof KeysUnavailable)
        throw new GatewayError('OVERLOADED', "The keys of the token's issuer could not be fetched.", {
          retryAfterMs: 5000,
        });
      if (cause instanceof errors.JWTExpired) throw refuse('has expired');
      throw refuse(
        cause instanceof errors.JWTClaimValidationFailed ? `has a missing or wrong "${cause.claim}"` : 'is not valid',
      );
    }
  }

  async #verifyOpenId(token: string, { issuer, audience, jwksURL }: Issuer, { jwtKeys }: Snapshot): Promise<Proven> {
    const id = `${issuer} ${jwksURL}`;
    const keys =
      this.#keySets.get(id) ??
      this.#keySet(issuer, async () => this.#fetchJson(jwksURL ?? (await this.#discover(issuer))));
    this.#keySets.set(id, keys);
    const { payload } = await jwtVerify(token, keys, {
      issuer,
      audience,
      requiredClaims: ['exp'],
      clockTolerance: CLOCK_TOLERANCE_S,
    });

    // Without it, a caller could name its own end user, and pass the limits on each.
    if (!asText(payload.sub)) throw refuse('has a missing or wrong "sub"');

    const specificity = (key: Key | undefined) => (key ? Object.keys(key.claims ?? {}).length : -1);
    const [key, rival] = (jwtKeys.get(issuer) ?? [])
      .filter((candidate) => hasClaims(payload, candidate))
      .sort((a, b) => specificity(b) - specificity(a));
    if (!key) throw refuse('is valid, but no GatewayKey matches its claims');
    if (specificity(rival) === specificity(key)) throw refuse('matches two GatewayKeys equally well');
    return { key, subject: payload.sub };
  }

  async #discover(issuer: string): Promise<string> {
    const found = asObject(await this.#fetchJson(`${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`));
    if (found.issuer !== issuer) throw new Error('its discovery document names another issuer');
    return asText(found.jwks_uri);
  }

  #keySet(issuer: string, fetchKeys: () => Promise<unknown>) {
    return cachedKeySet(fetchKeys as () => Promise<JSONWebKeySet>, ({ message }) =>
      this.#log.warn({ issuer, cause: message }, "an issuer's keys could not be fetched"),
    );
  }
}

const hasClaims = (payload: JWTPayload, { claims = {} }: Key) =>
  Object.entries(claims).every(([name, value]) =>
    [payload[name]]
      .flat()
      .some((given) => ['string', 'number', 'boolean'].includes(typeof given) && String(given) === value),
  );
