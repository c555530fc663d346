import type { Caller } from '../../policy/access.ts';
import type { Tenant } from '../../policy/snapshot.ts';
import type { CallRequest } from '../dialects/dialect.ts';
import { editList } from '../dialects/pass-through.ts';
import { JsonBody } from '../json/body.ts';
import type { Call } from './call.ts';

/** Every way in which one of the callers' dialects offers a tool. */
const TOOL_FIELDS = [
  'tools',
  'tool_choice',
  'parallel_tool_calls',
  'functions',
  'function_call',
  'mcp_servers',
  'web_search_options',
];
const OVERRIDDEN = new Set([...TOOL_FIELDS, 'temperature']);

export async function readRequest(call: Call, { tenant }: Caller): Promise<CallRequest> {
  const { channel, endpoint } = call;
  call.body = await channel.readBody();
  call.readAtMs = call.elapsedMs;
  const asked = endpoint.dialect.readRequest(call.body, channel.headers);
  const strict = asked.choices > 0 && tenant.strict;
  call.request = strict ? endpoint.dialect.readRequest(overridden(call.body, strict), channel.headers) : asked;
  return call.request;
}

/** Strict mode rewrites the request before anything acts on it, so no dialect or provider can be missed. */
function overridden(body: JsonBody, { temperature, allowTools }: NonNullable<Tenant['strict']>): JsonBody {
  body.refuseLookalikes(OVERRIDDEN);
  const withoutTools = !allowTools && {
    ...Object.fromEntries(TOOL_FIELDS.map((field) => [field, undefined])),
    input: editList(body.value.input, body.raw.at('input'), (item) => (item.tools ? undefined : item)),
  };
  // Claude takes a temperature only without these.
  const withTemperature = temperature !== undefined && {
    temperature,
    top_p: undefined,
    thinking: undefined,
    context_management: undefined,
  };
  return new JsonBody(body.splice({ ...withoutTools, ...withTemperature }), Infinity);
}

/** Makes a rewritten body the call's own. */
export function replaceRequest(call: Call, bytes: Buffer): CallRequest {
  call.body = new JsonBody(bytes, Infinity);
  call.request = call.endpoint.dialect.readRequest(call.body, call.channel.headers);
  return call.request;
}
