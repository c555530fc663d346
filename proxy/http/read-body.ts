import type { IncomingMessage } from 'node:http';
import { GatewayError, invalidField } from '../errors/gateway-error.ts';
import { JsonBody } from '../json/body.ts';

export interface BodyLimits {
  readonly maxBodyBytes: number;
  readonly maxBodyDepth: number;
}

export async function readJsonBody(
  request: IncomingMessage,
  { maxBodyBytes, maxBodyDepth }: BodyLimits,
): Promise<JsonBody> {
  const { 'content-encoding': encoding = 'identity', 'content-length': length } = request.headers;
  if (encoding !== 'identity') throw invalidField('content-encoding', 'is not supported: send the body uncompressed');
  // The caller may have left while its token was being checked, and then no event would ever come.
  if (request.destroyed) throw new GatewayError('INVALID_REQUEST', 'The body ended early.');
  if (Number(length) > maxBodyBytes) throw tooLarge(maxBodyBytes);
  return new JsonBody(await collect(request, maxBodyBytes), maxBodyDepth);
}

const tooLarge = (maxBytes: number) =>
  new GatewayError('REQUEST_TOO_LARGE', `The body is larger than the limit of ${maxBytes} bytes.`, {
    fields: { max_bytes: maxBytes },
  });

/** Past the limit it goes on reading and keeps nothing, since a client that is still sending would miss the error. */
function collect(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const keep = (chunk: Buffer) => {
      size += chunk.length;
      if (size <= maxBytes) chunks.push(chunk);
      else {
        request.off('data', keep);
        chunks.length = 0;
        reject(tooLarge(maxBytes));
      }
    };
    request.on('data', keep);
    request.once('end', () =>
      resolve(chunks.length === 1 ? (chunks.pop() as Buffer) : Buffer.concat(chunks.splice(0))),
    );
    request.once('error', () => reject(new GatewayError('INVALID_REQUEST', 'The body ended early.')));
  });
}
