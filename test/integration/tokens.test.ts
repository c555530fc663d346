import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { expect, test } from 'vitest';
import { clientFor } from '../support/client.ts';
import { startMetered } from '../support/metered.ts';
import { jsonReply, scriptedProvider } from '../support/providers.ts';
import { gatewayKey, settings } from '../support/resources.ts';

async function signingKey(kid) {
  const { privateKey, publicKey } = await generateKeyPair('ES256');
  return { kid, privateKey, jwk: { ...(await exportJWK(publicKey)), kid } };
}

async function start() {
  const idp = { keys: [await signingKey('first')], up: true };
  const server = await scriptedProvider((response, { path }) => {
    const body =
      path === '/keys'
        ? { keys: idp.keys.map(({ jwk }) => jwk) }
        : { issuer: server.url, jwks_uri: `${server.url}/keys` };
    jsonReply(body, idp.up ? 200 : 503)(response);
  });
  const keyFor = (name, claims) => gatewayKey(name, { sha256: undefined, jwt: { issuer: server.url, claims } });
  const gateway = await startMetered({
    more: [
      settings({ issuers: [{ issuer: server.url, audience: 'sluice' }] }),
      keyFor('staff', { groups: 'staff' }),
      keyFor('guests', { groups: 'guests' }),
      keyFor('admins', { groups: 'staff', admin: 'true' }),
    ],
  });
  const usual = {
    iss: server.url,
    aud: 'sluice',
    sub: 'ann',
    groups: ['staff'],
    exp: Math.floor(Date.now() / 1000) + 3600,
  };
  const sign = (claims = {}, { kid, privateKey } = idp.keys[0]) =>
    new SignJWT({ ...usual, ...claims }).setProtectedHeader({ alg: 'ES256', kid }).sign(privateKey);
  const call = async (token) =>
    (await clientFor(gateway.url, await token).ask({}, { headers: { 'x-sluice-user': 'someone else' } })).error
      ?.message ?? 'ok';
  return { idp, server, gateway, sign, call, usual };
}

test('a token proves the key that matches it best, and its subject is the end user', async () => {
  const { gateway, sign, call, server } = await start();
  expect([await call(sign()), await call(sign({ admin: true }))]).toEqual(['ok', 'ok']);
  expect([await gateway.record(0), await gateway.record(1)]).toMatchObject([
    { caller: 'staff', user: 'ann' },
    { caller: 'admins' },
  ]);
  expect(server.calls.map(({ path }) => path)).toEqual(['/.well-known/openid-configuration', '/keys']);
});

test('a token that is wrong in any way is refused, and told how', async () => {
  const { sign, call, usual } = await start();
  for (const [token, why] of [
    [sign({ exp: 1 }), 'has expired'],
    [sign({ exp: undefined }), '"exp"'],
    [sign({ sub: undefined }), '"sub"'],
    [sign({ sub: 42 }), '"sub"'],
    [sign({ aud: 'other' }), '"aud"'],
    [sign({ iss: 'https://elsewhere.example' }), 'does not know'],
    [sign({ groups: [] }), 'no GatewayKey matches'],
    [sign({ groups: ['staff', 'guests'] }), 'two GatewayKeys'],
    [sign({}, await signingKey('first')), 'is not valid'],
    [`${new UnsecuredJWT(usual).encode()}x`, 'is not valid'],
  ]) {
    expect(await call(token)).toMatch(new RegExp(`^401 .*${why}`));
  }
});

test("an issuer's keys outlive its outage, and a new one is picked up", async () => {
  const { idp, sign, call } = await start();
  await call(sign());
  idp.up = false;
  expect(await call(sign())).toBe('ok');

  Object.assign(idp, { up: true, keys: [await signingKey('second')] });
  await expect.poll(() => call(sign()), { interval: 250 }).toBe('ok');
});
