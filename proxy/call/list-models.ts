import { type Caller, callableModels } from '../../policy/access.ts';
import { callableAlias } from './apply-policy.ts';
import type { Call } from './call.ts';

// Each shape holds both OpenAI's members and Anthropic's, so that either SDK reads it.
const describe = (id: string) => ({
  id,
  object: 'model',
  created: 0,
  owned_by: 'sluice',
  type: 'model',
  display_name: id,
  created_at: '1970-01-01T00:00:00Z',
});
const list = (ids: string[]) => ({
  object: 'list',
  data: ids.map(describe),
  has_more: false,
  first_id: ids[0] ?? null,
  last_id: ids.at(-1) ?? null,
});

/** The models that the caller's key may use, or the one named. */
export function listModels({ policy: { snapshot } }: Call, caller: Caller, model: string | undefined): object {
  if (model === undefined) return list(callableModels(snapshot, caller));
  callableAlias(snapshot, caller, model);
  return describe(model);
}
