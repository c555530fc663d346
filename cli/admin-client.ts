import type { Option } from 'commander';
import { asObject, asText, parseObject } from '../proxy/json/values.ts';
import { flag } from './flags.ts';

const TIMEOUT_MS = 10_000;

export const adminUrlFlag = (): Option =>
  flag('--admin-url <url>', "a proxy's admin port").default('http://127.0.0.1:9090');

/** Calls the admin API, with a POST when there is a body. The token is never a flag, which others could read in `ps`. */
export async function askAdmin<Answer>(adminUrl: string, path: string, body?: object): Promise<Answer> {
  const token = process.env.SLUICE_ADMIN_TOKEN?.trim();
  if (!token || !/^[ -~]+$/.test(token)) throw new Error("set SLUICE_ADMIN_TOKEN to the proxy's own");
  if (!/^https?:\/\/[^@]+$/.test(adminUrl)) throw new Error('--admin-url must read like http://127.0.0.1:9090');
  const response = await fetch(`${adminUrl.replace(/\/+$/, '')}${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(({ cause, message }: Error) => {
    throw new Error(`${adminUrl} did not answer: ${cause instanceof Error ? cause.message : message}`);
  });
  const answer = parseObject(await response.text());
  if (response.ok && answer) return answer as Answer;
  throw new Error(asText(asObject(answer?.error).message) || `${adminUrl} is not a proxy's admin port`);
}
