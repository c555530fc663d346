import { Failure } from '../../providers/failure.ts';

export type Encoding = 'float' | 'base64';

export const encodingOf = (vector: unknown): Encoding => (typeof vector === 'string' ? 'base64' : 'float');

/** A provider's vector in the encoding that the caller asked for. Base64 holds little-endian float32 values. */
export function recode(vector: unknown, wanted: Encoding): unknown {
  const usable =
    typeof vector === 'string' || (Array.isArray(vector) && vector.every((value) => typeof value === 'number'));
  if (!usable || vector.length === 0) throw new Failure('providerError', 'unreadable_answer');
  if (encodingOf(vector) === wanted) return vector;
  if (typeof vector === 'string') {
    const bytes = Buffer.from(vector, 'base64');
    return Array.from({ length: bytes.length >> 2 }, (_, index) => bytes.readFloatLE(index * 4));
  }
  const bytes = Buffer.alloc(vector.length * 4);
  for (const [index, value] of vector.entries()) bytes.writeFloatLE(value, index * 4);
  return bytes.toString('base64');
}
