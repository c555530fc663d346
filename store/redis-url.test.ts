import { expect, test } from 'vitest';
import { parseRedisUrl } from './redis-url.ts';

test.each([
  ['redis://host', { topology: 'standalone', nodes: [{ host: 'host', port: 6379 }], tls: false, db: 0 }],
  [
    'rediss://:p@ss@[::1]:7000/2\n',
    { nodes: [{ host: '::1', port: 7000 }], tls: true, username: undefined, password: 'p@ss', db: 2 },
  ],
  [
    'redis+sentinel://a,b:1/main/3?sentinelPassword=s',
    { nodes: [{ port: 26_379 }, { port: 1 }], masterName: 'main', db: 3, sentinelPassword: 's' },
  ],
  ['rediss+cluster://user:pass@a:1,b:2', { topology: 'cluster', tls: true, username: 'user', password: 'pass' }],
])('%s is read', (url, expected) => {
  expect(parseRedisUrl(url)).toMatchObject(expected);
});

test.each([
  'host:6379',
  'redis://:hunter2@a,b',
  'redis+sentinel://:hunter2@a',
  'redis://:hunter2%@a',
  'redis://a/one',
  'redis://a/99999999999999999999',
  'redis://a:0',
  'redis://a:66379',
  'redis://a?password=hunter2',
])('%s is refused, and not repeated', (url) => {
  expect(() => parseRedisUrl(url)).toThrow(/^the Redis URL (?!.*hunter2)/);
});
