import { Validator } from '@cfworker/json-schema';
import { clip } from '../errors/gateway-error.ts';
import type { JsonObject } from '../json/values.ts';
import { timeBoxed } from './time-box.ts';

/**
 * Where a value breaks a caller's schema, `false` when it fits, and nothing when the schema cannot be run in time.
 * The schema is interpreted, so none of it becomes code, and it can refer to nothing outside itself.
 */
export function schemaFault(value: unknown, schema: JsonObject): string | false | undefined {
  // The validator marks the schema that it is given, and the request must stay as it came.
  const result = timeBoxed(() => new Validator(structuredClone(schema), '2020-12').validate(value));
  if (!result) return undefined;
  const deepest = result.errors.findLast(({ keyword }) => keyword !== 'false');
  // Other messages quote the value.
  const detail = deepest?.keyword === 'required' ? ` (${deepest.error})` : '';
  return !result.valid && clip(`they break ${deepest?.keywordLocation ?? '#'} of the schema${detail}`);
}
