// What a caller makes of a response. It shares no code with the gateway, and believes whatever shows no error.

const STREAMED = {
  chat: ({ choices }) => choices?.[0]?.delta.content,
  responses: ({ type, delta }) => type === 'response.output_text.delta' && delta,
  messages: ({ delta }) => delta?.text,
};

const WHOLE = {
  chat: ({ choices }) => choices[0].message.content,
  responses: ({ output }) => output[0].content[0].text,
  messages: ({ content }) => content[0].text,
  embeddings: ({ data }) => `${data.length} vectors`,
};

const TERMINATORS = { chat: 'data: [DONE]', responses: 'response.completed', messages: 'message_stop' };

/** Gives the code of its `error`, or else its `text`. */
export function readAnswer(dialect, contentType, body) {
  try {
    if (!contentType.includes('event-stream')) {
      const answer = JSON.parse(body);
      return answer.error ? { error: answer.error.code } : { text: WHOLE[dialect](answer) };
    }
    const events = [...body.matchAll(/^data: (\{.*)$/gm)].map(([, data]) => JSON.parse(data));
    const error = events.find((event) => event.error)?.error.code;
    const text = events.map((event) => STREAMED[dialect](event) || '').join('');
    return error ? { error } : { text: body.includes(TERMINATORS[dialect]) ? text : `${text}, and no last event` };
  } catch {
    return { text: `unreadable: ${body.slice(0, 200)}` };
  }
}
