import { startGateway } from './gateway.ts';
import { simulatedProvider } from './providers.ts';
import { alias, caller, priceBook } from './resources.ts';

/** An output token of "chat" costs a tenth of a cent, and one of "cheap" a thousandth of that. Input is free. */
export const meteredPolicy = (simulator, { tenantSpec, keySpec, providerSpec, more = [], price } = {}) => [
  simulator.as('p', providerSpec),
  alias('chat', ['p/dear']),
  alias('cheap', ['p/small']),
  alias('unpriced', ['p/unknown']),
  priceBook('prices', {
    prices: [
      { model: 'dear', input: 0, output: 1000, ...price },
      { model: 'small', input: 0, output: 1 },
    ],
  }),
  ...caller(tenantSpec, keySpec),
  ...more,
];

/** A gateway on that policy, whose every answer is ten tokens. */
export async function startMetered(policy = {}, options = {}) {
  const simulator = await simulatedProvider();
  const behave = (...behaviours) =>
    simulator.behave(...[...behaviours, {}].map((behaviour) => ({ text: 'word '.repeat(10), ...behaviour })));
  behave();
  const gateway = await startGateway(meteredPolicy(simulator, policy), options);
  const outcome = async (body = {}, headers = {}) =>
    (await gateway.ask({ max_tokens: 10, ...body }, { headers })).error?.code ?? 'ok';
  return {
    ...gateway,
    simulator,
    behave,
    outcome,
    /** The outcomes of this many calls, one after another. */
    async outcomes(count, ...call) {
      const seen = [];
      while (seen.length < count) seen.push(await outcome(...call));
      return seen;
    },
    budget: async () => (await gateway.usage()).budgets[0],
    /** Starts a stream that stays open, and returns what hangs up on it. */
    async holdOpen(body = {}, headers = {}) {
      behave({ fault: 'stall', times: 1 });
      const stream = await gateway.create({ stream: true, max_tokens: 10, ...body }, { headers });
      return () => stream.controller.abort();
    },
  };
}
