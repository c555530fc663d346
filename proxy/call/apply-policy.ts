import { type Caller, mayCall, resolveAlias } from '../../policy/access.ts';
import type { Alias, Snapshot } from '../../policy/snapshot.ts';
import type { CallRequest } from '../dialects/dialect.ts';
import { clip, GatewayError } from '../errors/gateway-error.ts';
import type { Call, Terms } from './call.ts';
import { MAX_USER_LENGTH, readCallOptions } from './request-headers.ts';

export function applyPolicy(call: Call, caller: Caller, request: CallRequest): Terms {
  const { key, tenant } = caller;
  const options = readCallOptions(call.channel.headers);
  const alias = callableAlias(call.policy.snapshot, caller, request.model);

  const { deadlineMs = Infinity } = options;
  if (deadlineMs < alias.timeouts.totalMs) call.setDeadline(deadlineMs, 'caller');
  else call.setDeadline(alias.timeouts.totalMs, 'policy');

  return {
    alias,
    tenant,
    feature: key.feature ?? options.feature,
    user: options.user ?? request.user?.slice(0, MAX_USER_LENGTH),
    dataClasses: [...new Set([...tenant.dataClasses, ...options.dataClasses])],
  };
}

export function callableAlias(snapshot: Snapshot, caller: Caller, model: string): Alias {
  const alias = resolveAlias(snapshot, model);
  if (!alias) {
    const message = `There is no model "${clip(model)}". GET /v1/models lists those that this key may use.`;
    throw new GatewayError('MODEL_NOT_FOUND', message, { param: 'model' });
  }
  if (!mayCall(caller, alias.name)) {
    throw new GatewayError('FORBIDDEN', `Key "${caller.key.name}" may not use the model "${model}".`, {
      param: 'model',
    });
  }
  return alias;
}
