import type { IncomingHttpHeaders } from 'node:http';
import { NO_USAGE } from '../../../policy/usage.ts';
import type { JsonBody } from '../../json/body.ts';
import { readPayload } from '../../providers/classify.ts';
import { Failure } from '../../providers/failure.ts';
import type { CallRequest } from '../dialect.ts';
import { mendHistory } from './pass-through.ts';
import { platformHeaders } from './platform.ts';
import { readFacts } from './request.ts';

export function readCountRequest(body: JsonBody, headers: IncomingHttpHeaders): CallRequest {
  return {
    ...readFacts(body),
    dialect: 'count-tokens',
    stream: false,
    // Counting uses no tokens.
    inputBound: 0,
    choices: 0,
    inexpressibleBy: () => undefined,
    bind: (target) => ({
      bodies: [body.splice({ model: target.model, messages: mendHistory(body, target).messages })],
      headers: platformHeaders(headers, target),
      readWhole([answer = Buffer.alloc(0)]) {
        if (typeof readPayload(answer.toString()).input_tokens !== 'number')
          throw new Failure('providerError', 'unreadable_answer');
        // Counting is free.
        return {
          events: [{ type: 'opaque' }, { type: 'usage', usage: NO_USAGE, final: true }],
          finish: 'stop',
          write: () => answer,
        };
      },
    }),
  };
}
