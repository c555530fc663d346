import { startGateway } from './gateway.ts';
import { scriptedProvider, simulatedProvider, speaking } from './providers.ts';
import { alias, caller, guardrail, priceBook } from './resources.ts';

export const saying = (content) => ({ history: [{ role: 'user', content }] });

/** The alias "chat" under one guardrail, on a simulated provider of a dialect. */
export async function startGuarded(
  spec,
  { dialect = 'chat', provider, aliasSpec, tenantSpec, more = [], options } = {},
) {
  const simulator = provider ?? (await simulatedProvider());
  const resources = [
    simulator.as('p', speaking(dialect)),
    alias('chat', ['p/model'], { guardrails: ['g'], ...aliasSpec }),
    guardrail('g', spec),
    priceBook('prices', { prices: [{ model: 'model', input: 0, output: 1000 }] }),
    ...caller(tenantSpec),
    ...more,
  ];
  return { ...(await startGateway(resources, options)), simulator, resources };
}

export const chatChunk = (delta, finish_reason = null) =>
  `data: ${JSON.stringify({ id: 'c', object: 'chat.completion.chunk', model: 'm', choices: [{ index: 0, delta, finish_reason }] })}\n\n`;

/** A provider whose stream the test writes. */
export async function drivenProvider() {
  const responses = [];
  const provider = await scriptedProvider((response) => {
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write(chatChunk({ role: 'assistant' }));
    responses.push(response);
  });
  return { ...provider, responses };
}
