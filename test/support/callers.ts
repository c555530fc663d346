import Anthropic from '@anthropic-ai/sdk';
import OpenAI from 'openai';
import { KEY } from './resources.ts';

export const CALLER_DIALECTS = ['chat', 'responses', 'messages'];

const STOP_REASONS = {
  end_turn: 'stop',
  stop_sequence: 'stop',
  max_tokens: 'length',
  tool_use: 'tool_calls',
  refusal: 'content_filter',
};
const INCOMPLETE = { max_output_tokens: 'length', content_filter: 'content_filter' };

const joined = (items, pick) => items.map((item) => pick(item) ?? '').join('');

/**
 * Each chat dialect through its official SDK, behind one interface. `ask` gives what the SDK assembled, in common
 * terms, and `reply(result)` gives the history that continues it with that result for each tool call.
 */
export function callersFor(url, apiKey = KEY) {
  const openai = new OpenAI({ baseURL: `${url}/v1`, apiKey, maxRetries: 0 });
  const anthropic = new Anthropic({ baseURL: url, apiKey, authToken: null, maxRetries: 0, timeout: 60_000 });
  const HELLO = [{ role: 'user', content: 'Hello' }];

  async function chat({ stream, history = HELLO, tools, thinking, ...rest } = {}, options = {}) {
    const body = {
      model: 'chat',
      messages: history,
      tools: tools?.map((tool) => ({ type: 'function', function: tool })),
      reasoning_effort: thinking && 'low',
      ...rest,
    };
    let reasoning = '';
    const { choices, usage } = stream
      ? await openai.chat.completions
          .stream({ ...body, stream_options: { include_usage: true } }, options)
          .on('chunk', (chunk) => {
            reasoning += chunk.choices[0]?.delta.reasoning_content ?? '';
          })
          .finalChatCompletion()
      : await openai.chat.completions.create(body, options);
    const [{ message, finish_reason }] = choices;
    const calls = message.tool_calls ?? [];
    return {
      text: message.content ?? '',
      refusal: message.refusal ?? '',
      reasoning: reasoning || (message.reasoning_content ?? ''),
      calls: calls.map(({ function: call }) => [call.name, call.arguments]),
      finish: finish_reason,
      usage: usage && {
        prompt: usage.prompt_tokens,
        cached: usage.prompt_tokens_details?.cached_tokens ?? 0,
        output: usage.completion_tokens,
      },
      reply: (content) => [
        ...history,
        message,
        ...calls.map(({ id }) => ({ role: 'tool', tool_call_id: id, content })),
      ],
    };
  }

  async function responses({ stream, history = HELLO, tools, thinking, ...rest } = {}, options = {}) {
    const body = {
      model: 'chat',
      input: history,
      store: false,
      tools: tools?.map((tool) => ({ type: 'function', ...tool })),
      reasoning: thinking && { effort: 'low' },
      ...rest,
    };
    const response = stream
      ? await openai.responses.stream(body, options).finalResponse()
      : await openai.responses.create(body, options);
    const { id, output, usage, incomplete_details } = response;
    const parts = output.filter(({ type }) => type === 'message').flatMap(({ content }) => content);
    const calls = output.filter(({ type }) => type === 'function_call');
    return {
      id,
      output,
      text: joined(parts, (part) => part.text),
      refusal: joined(parts, (part) => part.refusal),
      reasoning: joined(
        output.flatMap(({ summary = [] }) => summary),
        (part) => part.text,
      ),
      calls: calls.map((call) => [call.name, call.arguments]),
      finish: INCOMPLETE[incomplete_details?.reason] ?? (calls.length > 0 ? 'tool_calls' : 'stop'),
      usage: {
        prompt: usage.input_tokens,
        cached: usage.input_tokens_details?.cached_tokens ?? 0,
        output: usage.output_tokens,
      },
      reply: (result) => [
        ...history,
        ...output,
        ...calls.map(({ call_id }) => ({ type: 'function_call_output', call_id, output: result })),
      ],
    };
  }

  async function messages({ stream, history = HELLO, tools, thinking, ...rest } = {}, options = {}) {
    const declared = tools?.map(({ parameters, ...tool }) => ({ ...tool, input_schema: parameters }));
    const body = {
      model: 'chat',
      max_tokens: 4096,
      messages: history,
      tools: declared,
      thinking: thinking && { type: 'enabled', budget_tokens: 2048 },
      ...rest,
    };
    const { content, stop_reason, usage } = stream
      ? await anthropic.messages.stream(body, options).finalMessage()
      : await anthropic.messages.create(body, options);
    const calls = content.filter(({ type }) => type === 'tool_use');
    const cached = usage.cache_read_input_tokens ?? 0;
    return {
      content,
      text: joined(content, (block) => block.text),
      refusal: '',
      reasoning: joined(content, (block) => block.thinking),
      calls: calls.map(({ name, input }) => [name, JSON.stringify(input)]),
      finish: STOP_REASONS[stop_reason],
      usage: {
        prompt: usage.input_tokens + cached + (usage.cache_creation_input_tokens ?? 0),
        cached,
        output: usage.output_tokens,
      },
      reply: (result) => [
        ...history,
        { role: 'assistant', content },
        { role: 'user', content: calls.map(({ id }) => ({ type: 'tool_result', tool_use_id: id, content: result })) },
      ],
    };
  }

  return { chat, responses, messages, anthropic };
}

/** The gateway's own error members, from either SDK's exception. */
export const errorOf = (thrown) => thrown.error?.error ?? thrown.error;
