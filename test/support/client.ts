import OpenAI from 'openai';
import { KEY } from './resources.ts';

export const HELLO = [{ role: 'user', content: 'Hello' }];

export const PATHS = {
  chat: '/v1/chat/completions',
  responses: '/v1/responses',
  messages: '/v1/messages',
  embeddings: '/v1/embeddings',
};

/** The official SDK with its own retries off, so that every provider call is the gateway's doing. */
export function clientFor(url, apiKey = KEY) {
  const openai = new OpenAI({ baseURL: `${url}/v1`, apiKey, maxRetries: 0 });
  const create = (body, options) =>
    openai.chat.completions.create({ model: 'chat', messages: HELLO, ...body }, options);

  /** Makes a call, streamed or not, and gathers what the caller saw. An error is returned, not thrown. */
  async function ask(body = {}, options = {}) {
    const seen = { text: '', chunks: [] };
    try {
      const { data, response } = await create(body, options).withResponse();
      seen.headers = Object.fromEntries(response.headers);
      if (!body.stream)
        return { ...seen, data, text: data.choices[0].message.content, finish: data.choices[0].finish_reason };
      for await (const chunk of data) {
        seen.chunks.push(chunk);
        seen.text += chunk.choices[0]?.delta.content ?? '';
        seen.finish ??= chunk.choices[0]?.finish_reason ?? undefined;
      }
      return seen;
    } catch (error) {
      return { headers: error.headers && Object.fromEntries(error.headers), ...seen, error };
    }
  }

  const post = (body, headers = {}, path = '/v1/chat/completions') =>
    fetch(url + path, {
      method: 'POST',
      headers: { authorization: `Bearer ${apiKey}`, 'content-type': 'application/json', ...headers },
      body: body.constructor === Object ? JSON.stringify({ model: 'chat', messages: HELLO, ...body }) : body,
      duplex: 'half',
    });

  /** Sends exactly this body to the endpoint of a dialect. */
  const send = (dialect, body, headers) => post(JSON.stringify({ model: 'chat', ...body }), headers, PATHS[dialect]);

  return { openai, create, ask, post, send };
}
