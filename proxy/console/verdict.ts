import { z } from 'zod';
import type { Policy } from '../../policy/snapshot.ts';
import { clip, GatewayError } from '../errors/gateway-error.ts';
import { explain } from '../explain/explain.ts';
import { sampleRequest } from '../explain/sample-request.ts';
import type { Verdict } from './page/wire.ts';
import { droppedRoute } from './recent-call.ts';

const MAX_HEADERS = 32;

export const question = z
  .strictObject({
    key: z.string().min(1).max(253),
    model: z.string().min(1).max(256).optional(),
    dialect: z.enum(['chat', 'responses', 'messages', 'embeddings']).optional(),
    request: z.string().max(262_144).optional(),
    headers: z
      .record(z.string().max(64).toLowerCase(), z.string().max(1024))
      .refine((headers) => Object.keys(headers).length <= MAX_HEADERS, `it has more than ${MAX_HEADERS} entries`)
      .default({}),
    down: z.array(z.string().max(512)).max(64).default([]),
  })
  .refine(({ model, request }) => model ?? request, 'give a model, a request or both');

/** A call that the gateway would refuse is an answer to the question. Only a question that makes no sense throws. */
export async function verdictOn(
  policy: Policy,
  { model, dialect, request, ...rest }: z.output<typeof question>,
): Promise<Verdict> {
  const asked = { ...rest, ...sampleRequest(request, model, dialect) };
  try {
    const explanation = await explain(policy, asked);
    return { plan: { ...explanation, dropped: explanation.dropped.map(droppedRoute) } };
  } catch (cause) {
    if (cause instanceof GatewayError)
      return { refusal: { status: cause.kind.status, code: cause.shownCode, message: cause.message } };
    // This is how `explain` tells of a key or a provider that does not exist.
    if (cause instanceof Error && cause.name === 'Error')
      throw new GatewayError('INVALID_REQUEST', clip(cause.message));
    throw cause;
  }
}
