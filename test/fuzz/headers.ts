import { mutateText } from './mutate.ts';

export const REQUEST_HEADERS = {
  'x-sluice-feature': ['search/v2'],
  'x-sluice-user': ['ada'],
  'x-sluice-conversation': ['thread-1'],
  'x-sluice-strategy': ['cheapest'],
  'x-sluice-deadline-ms': ['60000'],
  'x-sluice-workload': ['batch'],
  'x-sluice-max-cost-usd': ['12.50', '.000000001'],
  'x-sluice-data-class': ['pii, PHI'],
  'x-sluice-cache-version': ['2'],
  'cache-control': ['no-cache'],
  'idempotency-key': ['once'],
  'anthropic-beta': ['interleaved-thinking-2025-05-14,context-1m-2025-08-07'],
  'anthropic-version': ['2023-06-01'],
  'content-type': ['application/json; charset=utf-8'],
  'content-encoding': ['identity', 'gzip'],
  accept: ['application/problem+json'],
  prefer: ['respond-async'],
  traceparent: ['00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01'],
};

export const PROVIDER_HEADERS = {
  'retry-after': ['2', '0.5', 'Fri, 15 Jan 2027 08:00:20 GMT'],
  'retry-after-ms': ['1500', 'Infinity'],
  'x-amzn-errortype': ['ThrottlingException:detail'],
  'x-ratelimit-limit-requests': ['100', 'Infinity'],
  'x-ratelimit-remaining-requests': ['10', 'Infinity'],
};

/** Some of the headers, changed within what HTTP can carry. With `repeats`, one may be given twice. */
export function mutatedHeaders(dice, samples, repeats = false) {
  const textFrom = (values) =>
    (dice.chance(0.3) ? dice.pick(values) : mutateText(dice, dice.pick(values)))
      .replace(/[^\t\x20-\x7e\x80-\xff]/g, '\xff')
      .slice(0, 4000);
  const chosen = dice.shuffled(Object.entries(samples)).slice(0, dice.between(1, 3));
  return Object.fromEntries(
    chosen.map(([name, values]) => [
      name,
      repeats && dice.chance(0.1) ? [textFrom(values), textFrom(values)] : textFrom(values),
    ]),
  );
}
