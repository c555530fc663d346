import { startSimulator } from '../../simulator/simulator.ts';
import { answerOf, PROVIDERS } from './policy.ts';

/** The simulated providers, and their own account of each call that reached them. */
export async function startProviders(onEnd) {
  const arrivals = [];
  const simulators = {};
  const usual = (name) => ({ text: answerOf(name), pieceDelayMs: 3 });
  for (const name of Object.keys(PROVIDERS)) {
    function onCall(call) {
      const serial = Number(/call-(\d+)-/.exec(call.text)?.[1]);
      const inputTokens = Math.ceil(Buffer.byteLength(call.text) / 4);
      // A long run could not keep every prompt.
      Object.assign(call, { text: '', headers: {} });
      arrivals.push(Object.assign(call, { provider: name, serial, inputTokens, at: Date.now() }));
    }
    simulators[name] = await startSimulator({ onCall });
    simulators[name].behave(usual(name));
    onEnd(() => simulators[name].close());
  }
  return {
    arrivals,
    urls: Object.fromEntries(Object.entries(simulators).map(([name, { url }]) => [name, url])),
    outputTokens: () => Object.values(simulators).reduce((sum, { tally }) => sum + tally.outputTokens, 0),
    /** Gives a provider's next calls a fault while `meanwhile` runs, and returns how many of them met it. */
    async afflict(name, fault, times, meanwhile) {
      const simulator = simulators[name];
      simulator.behave({ ...usual(name), ...fault, times }, usual(name));
      await meanwhile();
      const { script } = await (await fetch(`${simulator.url}/control`)).json();
      simulator.behave(usual(name));
      return times - script[0].times;
    },
  };
}
