import { asObject, type JsonObject } from '../../proxy/json/values.ts';

const LABELS = [
  'tenant',
  'caller',
  'feature',
  'user',
  'alias',
  'workload',
  'purpose',
  'routed_from',
  'degraded_from',
  'endpoint',
  'provider',
  'model',
];
const COUNTS = ['input', 'output', 'cache_read', 'cache_write'];
const DOLLARS = /^\d{1,20}(\.\d{1,9})?$/;

const isText = (value: unknown) => typeof value === 'string';
/** A record from an earlier release lacks the later ones. */
const isLabel = (value: unknown) => isText(value ?? '');
const isCount = (value: unknown) => Number.isSafeInteger(value) && (value as number) >= 0;

function isSoundAttempt(attempt: unknown): boolean {
  const { provider, model, usage, cost_usd } = asObject(attempt);
  return (
    isLabel(provider) &&
    isLabel(model) &&
    COUNTS.every((name) => isCount(asObject(usage)[name])) &&
    (cost_usd === null || (isText(cost_usd) && DOLLARS.test(cost_usd)))
  );
}

/** Whether a call's record has, in the right types, every field that reports compute with. */
export function isSoundRecord(record: JsonObject): boolean {
  const { ts, data_classes, attempts } = record;
  return (
    isText(ts) &&
    LABELS.every((name) => isLabel(record[name])) &&
    Array.isArray(data_classes) &&
    data_classes.every(isText) &&
    Array.isArray(attempts) &&
    attempts.every(isSoundAttempt)
  );
}
