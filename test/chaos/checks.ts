// Each check reads the evidence of a run, and lists what is wrong in it.

import { PROVIDER_FAULTS } from './faults.ts';
import { answerOf, BUDGET, PRICE, PROVIDERS, TENANTS } from './policy.ts';

/** Compiled code, end users' counters and the journal's last 30 s take a few MiB. A kept call takes about 100 KB. */
export const HEAP_ALLOWANCE = 12 * 2 ** 20;

const describe = ({ serial, id, tenant, dialect, stream }) =>
  `call ${serial} (${[id, tenant, dialect, stream && 'streamed'].filter(Boolean).join(', ')})`;

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) (groups.get(keyOf(item)) ?? groups.set(keyOf(item), []).get(keyOf(item))).push(item);
  return groups;
}

export const truncatedSuccesses = ({ calls }) =>
  calls
    .filter(({ text }) => text !== undefined)
    .filter(({ text, dialect, provider }) => text !== (dialect === 'embeddings' ? '2 vectors' : answerOf(provider)))
    .map((call) => `${describe(call)} showed no error, and was "${call.text}"`);

export const residencyBreaches = ({ calls, arrivals, residencies }) =>
  arrivals.flatMap(({ serial, provider, at }) => {
    const call = calls[serial];
    const { residency, dataClasses = [] } = TENANTS[call.tenant];
    const { region, dataClasses: approved = [] } = PROVIDERS[provider];
    const inForce = residencies.filter(({ from, until }) => from <= at && call.sentAt <= until);
    const regions = call.tenant === 'nomad' ? inForce.flatMap((one) => one.regions) : residency?.regions;
    const isAllowed =
      (regions?.includes(region) ?? true) &&
      dataClasses.concat(call.dataClass ?? []).every((one) => approved.includes(one));
    return isAllowed ? [] : `${describe(call)} reached ${provider}`;
  });

function costOf({ inputTokens, pieces: outputTokens, path, state }) {
  const didWork = outputTokens > 0 || (path.endsWith('/embeddings') && state === 'answered');
  return didWork ? inputTokens * PRICE.input + outputTokens * PRICE.output : 0;
}

/** What the providers would bill for each end user who has a budget, and the most that docs/redis.md allows. */
export function billsOf({ calls, arrivals, outages }) {
  const metered = arrivals.filter(({ serial }) => TENANTS[calls[serial].tenant].budgets?.[0].per);
  return [...groupBy(metered, ({ serial }) => `${calls[serial].tenant}/${calls[serial].user}`)].map(([who, made]) => {
    const own = made.map(({ serial }) => calls[serial]);
    const metOutage = outages.some(({ from, until }) =>
      own.some(({ sentAt, endedAt }) => from <= endedAt && sentAt <= until),
    );
    return {
      who,
      billed: made.reduce((sum, arrival) => sum + costOf(arrival), 0),
      bound: metOutage && TENANTS[own[0].tenant].whenStoreDown === 'local' ? BUDGET + BUDGET / 10 : BUDGET,
    };
  });
}

export const overspentBudgets = (evidence) =>
  billsOf(evidence)
    .filter(({ billed, bound }) => billed > bound)
    .map(({ who, billed, bound }) => `${who} was billed ${billed} nano-dollars, past ${bound}`);

/** A claim whose lease has run out is rightly left only by a proxy that was killed. */
export function leakedClaims({ claims, records, writers, arrivals }) {
  const ofLiveProxies = new Set(
    records.filter(({ writer }) => writers.includes(writer)).map(({ id }) => id.slice(-20)),
  );
  return [
    ...claims
      .filter(({ live, hold }) => live || ofLiveProxies.has(hold.split('.')[0]))
      .map(({ key, hold }) => `${key} still has ${hold}`),
    ...arrivals
      .filter(({ state }) => state === 'open')
      .map(({ serial, provider }) => `call ${serial} is still open at ${provider}`),
  ];
}

export function unrecorded({ calls, records }) {
  const recorded = new Set(records.map(({ id }) => id));
  return calls.filter(({ id }) => id && !recorded.has(id));
}

export const wrongRecords = (evidence) => [
  ...unrecorded(evidence)
    .filter(({ endedAt, proxy }) => endedAt < (proxy.recordedUntil ?? Infinity))
    .map((call) => `${describe(call)} has no record`),
  ...[...groupBy(evidence.records, ({ id }) => id)]
    .filter(([, { length }]) => length > 1)
    .map(([id, { length }]) => `${id} has ${length} records`),
];

export const heapGrowth = ({ heaps: [warm, ...later] }) =>
  later.at(-1) - warm > HEAP_ALLOWANCE ? [`the heap grew from ${warm} bytes to ${later.join(', ')}`] : [];

export const gatewayFaults = ({ calls, crashes }) => [
  ...crashes,
  ...calls
    .filter(
      ({ error, broken, proxy, endedAt }) =>
        error === 'INTERNAL_ERROR' || (broken && endedAt < (proxy.killedAt ?? Infinity)),
    )
    .map((call) => `${describe(call)} ended in ${call.error ?? call.broken}`),
];

/** How often each thing happened that a run must have, if its passing is to mean anything. */
export function occurrences({ calls, happened, records, outages }) {
  const count = (items, fits) => items.filter(fits).length;
  const staged = [
    ...Object.keys(PROVIDER_FAULTS).map((name) => `provider: ${name}`),
    ...['proxy killed', 'Redis failed over', 'weights changed', 'residency changed'],
  ];
  const answered = calls.filter(({ text }) => text !== undefined);
  const kinds = ['chat', 'responses', 'messages'].flatMap((dialect) => [dialect, `${dialect}, streamed`]);
  return Object.fromEntries([
    ...staged.map((name) => [name, happened[name] ?? 0]),
    ...[...kinds, 'embeddings'].map((kind) => [
      `answered: ${kind}`,
      count(answered, ({ dialect, stream }) => kind === (stream ? `${dialect}, streamed` : dialect)),
    ]),
    ...Object.keys(TENANTS).map((name) => [`answered for ${name}`, count(answered, ({ tenant }) => tenant === name)]),
    ...['STREAM_INTERRUPTED', 'BUDGET_EXCEEDED'].map((code) => [code, count(calls, ({ error }) => error === code)]),
    ['calls cut by a kill', count(calls, ({ broken, proxy }) => broken && proxy.killedAt)],
    ['Redis seen down by a proxy', outages.length],
    ['hang-ups that a proxy recorded', count(records, ({ cancelled }) => cancelled)],
    ['fallbacks', count(records, ({ fellBack }) => fellBack)],
  ]);
}

export const missingFaults = (evidence) =>
  Object.entries(occurrences(evidence)).flatMap(([name, times]) => (times > 0 ? [] : `never happened: ${name}`));

export const CHECKS = {
  'no success is truncated': truncatedSuccesses,
  'no call reaches a provider outside its residency or data classes': residencyBreaches,
  "no budget is overspent, by the providers' tally": overspentBudgets,
  'no hold, slot or provider call is left': leakedClaims,
  'each completed call has one record': wrongRecords,
  'memory is flat': heapGrowth,
  'no process crashes, and no call ends in a 500 or an unexplained break': gatewayFaults,
  'every kind of fault happened': missingFaults,
};
