import { createPrivateKey, X509Certificate } from 'node:crypto';
import { type KubeApi, type KubeObject, SECRETS } from '../../kube/api.ts';
import { OWN_LABELS } from '../publish.ts';

export const CERTIFICATE_SECRET = 'sluice-webhook';

const DAY_MS = 86_400_000;
const LIFE_MS = 3650 * DAY_MS;
const RENEW_MS = 30 * DAY_MS;

export interface KeyPair {
  readonly cert: string;
  readonly key: string;
}

function usablePair(secret: KubeObject | undefined, host: string): KeyPair | undefined {
  const [cert = '', key = ''] = ['tls.crt', 'tls.key'].map((entry) =>
    Buffer.from(secret?.data?.[entry] ?? '', 'base64').toString(),
  );
  try {
    const parsed = new X509Certificate(cert);
    const sound = parsed.checkHost(host) && parsed.checkPrivateKey(createPrivateKey(key));
    return sound && Date.parse(parsed.validTo) - Date.now() > RENEW_MS ? { cert, key } : undefined;
  } catch {
    return undefined;
  }
}

async function mint(host: string): Promise<KeyPair> {
  const { generate } = await import('selfsigned');
  const { cert, private: key } = await generate([{ name: 'commonName', value: 'sluice-webhook' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - DAY_MS),
    notAfterDate: new Date(Date.now() + LIFE_MS),
    extensions: [
      { name: 'extKeyUsage', serverAuth: true },
      { name: 'subjectAltName', altNames: [{ type: 2, value: host }] },
    ],
  });
  return { cert, key };
}

/** The webhook's key pair, made anew when it is missing, damaged or near its end. Of two operators that race, one gets a 409. */
export async function ensureCertificate(api: KubeApi): Promise<KeyPair> {
  const host = `sluice-operator.${api.namespace}.svc`;
  const secret = await api.get(SECRETS, CERTIFICATE_SECRET);
  const stored = usablePair(secret, host);
  if (stored) return stored;
  if (secret && Object.keys(secret.data ?? {}).some((entry) => !entry.startsWith('tls.')))
    throw new Error(`Secret ${CERTIFICATE_SECRET} holds entries that are not the operator's, and it needs that name`);

  const pair = await mint(host);
  const data = { 'tls.crt': btoa(pair.cert), 'tls.key': btoa(pair.key) };
  const metadata = { ...secret?.metadata, name: CERTIFICATE_SECRET, labels: OWN_LABELS };
  await (secret ? api.replace(SECRETS, { ...secret, metadata, data }) : api.create(SECRETS, { metadata, data }));
  return pair;
}
