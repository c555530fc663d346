import { expect, test } from 'vitest';
import { NO_USAGE } from '../../policy/usage.ts';
import { JsonBody } from '../json/body.ts';
import { chatCaller } from './chat/index.ts';

test('a cached answer that cannot be read is passed over', () => {
  const body = new JsonBody(Buffer.from('{"model":"m","messages":[{"role":"user","content":"Hi"}]}'), 8);
  const earlier = { text: 'data: {"choi\n\n', streamed: true, finish: 'stop', usage: NO_USAGE };
  expect(chatCaller.readRequest(body, {}).recast(earlier, { id: 'r', model: 'm', createdMs: 0 })).toBeUndefined();
});
