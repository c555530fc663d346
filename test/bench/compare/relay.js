// The floor for this stack: Fastify parses the body, and undici passes it on. It has no key, limit, record or translation.
import { fastify } from 'fastify';
import { Pool } from 'undici';

const [origin, port] = process.argv.slice(2);
const pool = new Pool(origin);
const server = fastify({ bodyLimit: 32 * 1024 * 1024 });
server.post('/v1/*', async ({ url, body }, reply) => {
  const headers = { 'content-type': 'application/json' };
  const answer = await pool.request({ method: 'POST', path: url, headers, body: JSON.stringify(body) });
  reply.status(answer.statusCode).type(answer.headers['content-type']);
  return body.stream ? answer.body : Buffer.from(await answer.body.arrayBuffer());
});
await server.listen({ host: '127.0.0.1', port: Number(port) });
