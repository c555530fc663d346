import type { Answer } from '../call/answer.ts';
import type { Call, Terms } from '../call/call.ts';
import type { Gateway } from '../call/gateway.ts';
import { replaceRequest } from '../call/read-request.ts';
import { planRoute, type Route } from '../call/route.ts';
import { OWN_ID } from '../dialects/responses/write-answer.ts';
import { formatFrame, sseParser } from '../dialects/sse.ts';
import { invalidField } from '../errors/gateway-error.ts';
import type { Vault } from '../guardrails/vault.ts';
import type { JsonBody } from '../json/body.ts';
import { asObject, asObjects, asText, parseWritten } from '../json/values.ts';
import { compact } from './compact.ts';
import { refuseRunaway, withShortResults } from './tool-loop.ts';
import { Turn } from './turn.ts';

/** A call's part in a conversation, which for most calls is none. */
export interface Conversing {
  readonly terms: Terms;
  /** Shortens a request that has passed its guardrails, so that a summary is made only of what may leave. */
  fit(route: Route, guard: { readonly vault: Vault }): Route | Promise<Route>;
  /** Stores the turn as its answer ends. */
  keep(answer: Answer): Answer | Promise<Answer>;
}

const same = <Value>(value: Value) => value;

/** Gives a request its stored history, and stops an agent that has run away. */
export async function converse(gateway: Gateway, call: Call, given: Terms): Promise<Conversing> {
  const { conversations: spec } = given.alias;
  const { dialect, choices } = call.request ?? {};
  const { conversation, previous_response_id: previous } = (call.body as JsonBody).value;
  if (!spec && dialect === 'responses' && conversation)
    throw invalidField(
      'conversation',
      'needs a model that has conversations enabled: send the history, or previous_response_id',
    );
  if (!spec || !choices) return { terms: given, fit: same, keep: same };

  // A response that a provider stores is still continued there.
  const isHeldHere =
    dialect === 'responses' && (!previous || Boolean(conversation) || asText(previous).includes(OWN_ID));
  const turn = isHeldHere ? new Turn(gateway.threads.of(given.tenant.name), call, spec) : undefined;
  const terms = (await turn?.expand(given)) ?? given;
  refuseRunaway((call.body as JsonBody).value, spec);

  return {
    terms,
    async fit(route, guard) {
      const shortened = spec.maxToolResultTokens && withShortResults(call.body as JsonBody, spec.maxToolResultTokens);
      if (shortened) replaceRequest(call, shortened);
      const body = call.body as JsonBody;
      const stored = turn?.positions.length ?? 0;
      const compacted =
        stored > 0
          ? await compact(gateway, call, { route, spec, items: asObjects(body.value.input), stored })
          : undefined;
      if (compacted) replaceRequest(call, body.splice({ input: compacted.items }));
      if (compacted?.summary) turn?.summarise(guard.vault.restore(compacted.summary.text), compacted.summary.cut);
      return call.request && call.request !== route.request
        ? planRoute(call, { ...route, request: call.request })
        : route;
    },
    keep: turn ? (answer) => keep(turn, answer) : same,
  };
}

async function keep(turn: Turn, answer: Answer): Promise<Answer> {
  if ('body' in answer) return { body: JSON.stringify(await turn.finish(parseWritten(answer.body.toString()) ?? {})) };
  const parser = sseParser();
  async function relabel(text: string): Promise<string> {
    let result = '';
    for (const frame of parser.push(Buffer.from(text))) {
      const event = frame.data.includes('"response"') ? parseWritten(frame.data) : undefined;
      const ends = event?.type === 'response.completed' || event?.type === 'response.incomplete';
      const response =
        event?.response && (ends ? await turn.finish(asObject(event.response)) : turn.label(asObject(event.response)));
      result += formatFrame(response ? { ...frame, data: JSON.stringify({ ...event, response }) } : frame);
    }
    return result;
  }
  const { opening, rest } = answer;
  return {
    opening: await relabel(opening),
    rest: rest && { next: () => rest.next().then((text) => (text === undefined ? undefined : relabel(text))) },
  };
}
