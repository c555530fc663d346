// Calls as fast as it is answered, from a process of its own, until SIGTERM or for 30 s. It prints how many calls it made.
import { Pool } from 'undici';

const [url, key] = process.argv.slice(2);
const CONNECTIONS = 16;
const pool = new Pool(url, { connections: CONNECTIONS });
const body = JSON.stringify({ model: 'chat', messages: [{ role: 'user', content: 'Hello' }] });
let until = Date.now() + 30_000;
let sent = 0;
process.on('SIGTERM', () => {
  until = 0;
});

console.error('flooding');
await Promise.all(
  Array.from({ length: CONNECTIONS }, async () => {
    for (; Date.now() < until; sent++) {
      await (
        await pool.request({ method: 'POST', path: '/v1/chat/completions', headers: { 'x-api-key': key }, body })
      ).body.dump();
    }
  }),
);
await pool.close();
console.log(sent);
