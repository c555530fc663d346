import { expect } from 'vitest';
import { startRedis } from './redis.ts';

export const ADMIN_TOKEN = 'open+sesame/1=';
export const WITH_TOKEN = { environment: { SLUICE_ADMIN_TOKEN: ADMIN_TOKEN } };

export const consoleUrl = ({ adminUrl }) => `${adminUrl}/console/#token=${ADMIN_TOKEN}`;

/** Asks the console's API. With a body, it is a POST. */
export async function view({ adminUrl }, path, body) {
  const response = await fetch(`${adminUrl}/admin/console/${path}`, {
    headers: { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json' },
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
  });
  return response.json();
}

/** A Redis, and the options of a gateway that uses it. */
export async function sharedRedis() {
  const redis = await startRedis();
  return { redis, options: { ...WITH_TOKEN, redis: { url: redis.url, install: 'test' }, storePatienceMs: 60_000 } };
}

/** Fetches the page, every file that it names, and every module that those import. */
export async function expectWholePage(adminUrl) {
  const files = new Set(['index.html']);
  for (const file of files) {
    const response = await fetch(`${adminUrl}/console/${file}`);
    expect([file, response.status]).toEqual([file, 200]);
    for (const [, name] of (await response.text()).matchAll(/(?:href="|src="|from ['"]\.\/)([\w-]+\.\w+)/g))
      files.add(name);
  }
  expect([...files]).toEqual(expect.arrayContaining(['base.css', 'main.js', 'dom.js']));
}
