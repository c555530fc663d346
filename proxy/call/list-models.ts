import { callableModels } from '../../policy/access.ts';
import { callableAlias } from './apply-policy.ts';
import { authenticate } from './authenticate.ts';
import type { Call } from './call.ts';
import { refuse } from './deliver.ts';
import type { Gateway } from './gateway.ts';
import { record } from './life.ts';
import { identityHeaders } from './provenance.ts';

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

/** Answers with the models that the caller's key may use, or with the one named. */
export function listModels(gateway: Gateway, call: Call, model: string | undefined): void {
  try {
    const { snapshot } = call.policy;
    const caller = authenticate(call);
    if (model !== undefined) callableAlias(snapshot, caller, model);
    call.channel.send(
      identityHeaders(call),
      JSON.stringify(model === undefined ? list(callableModels(snapshot, caller)) : describe(model)),
    );
  } catch (cause) {
    refuse(gateway, call, cause);
  } finally {
    record(gateway, call);
  }
}
