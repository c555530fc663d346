import { callableModels } from '../../policy/access.ts';
import { callableAlias } from './apply-policy.ts';
import { authenticate } from './authenticate.ts';
import type { Call } from './call.ts';
import { refuse } from './deliver.ts';
import type { Gateway } from './gateway.ts';
import { record } from './life.ts';
import { identityHeaders } from './provenance.ts';

const describe = (id: string) => ({ id, object: 'model', created: 0, owned_by: 'sluice' });

/** Answers with the models that the caller's key may use, or with the one named. */
export function listModels(gateway: Gateway, call: Call, model: string | undefined): void {
  try {
    const { snapshot } = call.policy;
    const caller = authenticate(call);
    if (model !== undefined) callableAlias(snapshot, caller, model);
    const body =
      model === undefined ? { object: 'list', data: callableModels(snapshot, caller).map(describe) } : describe(model);
    call.channel.send(identityHeaders(call), JSON.stringify(body));
  } catch (cause) {
    refuse(gateway, call, cause);
  } finally {
    record(gateway, call);
  }
}
