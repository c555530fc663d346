import type { Workload } from '../../crds/schema/limits.ts';
import { allows, type Caller, mayCall, resolveAlias } from '../../policy/access.ts';
import { type Alias, type Key, type Snapshot, settingsOf } from '../../policy/snapshot.ts';
import type { CallRequest } from '../dialects/dialect.ts';
import { clip, GatewayError } from '../errors/gateway-error.ts';
import type { Call, Terms } from './call.ts';
import { MAX_USER_LENGTH } from './request-headers.ts';

export function applyPolicy(call: Call, caller: Caller, request: CallRequest): Terms {
  const { key, tenant, subject } = caller;
  const { snapshot } = call.policy;
  const { options } = call;
  const forced = request.dialect === 'embeddings' ? undefined : tenant.strict?.alias;
  const alias = forced === undefined ? callableAlias(snapshot, caller, request.model) : strictAlias(snapshot, forced);
  const workload = workloadOf(key, options.workload);

  const allowedMs = Math.min(alias.timeouts.totalMs, settingsOf(snapshot).workloads[workload]?.deadlineMs ?? Infinity);
  const { deadlineMs = Infinity } = options;
  if (deadlineMs < allowedMs) call.setDeadline(deadlineMs, 'deadline', 'x-sluice-deadline-ms');
  else
    call.setDeadline(
      allowedMs,
      'timeout',
      allowedMs < alias.timeouts.totalMs ? `the ${workload} class` : "the alias's timeouts.total",
    );

  const ceiling = Math.min(tenant.maxCostPerCall ?? Infinity, options.maxCost ?? Infinity);
  const user = (subject ?? options.user ?? request.user)?.slice(0, MAX_USER_LENGTH);
  const affinity = options.conversation ?? user;
  call.terms = {
    alias,
    via: [],
    tenant,
    key,
    workload,
    feature: key.feature ?? options.feature,
    user,
    affinity: affinity && `${tenant.name} ${affinity}`,
    strategy: options.strategy,
    dataClasses: [...tenant.dataClasses, ...options.dataClasses],
    costCeiling: ceiling < Infinity && request.inputBound > 0 ? ceiling : undefined,
  };
  return call.terms;
}

/** A key that may not be interactive has its first class as its default. */
export function workloadOf({ name, workloads }: Key, asked: Workload | undefined): Workload {
  const workload = asked ?? (allows(workloads, 'interactive') ? 'interactive' : (workloads?.[0] ?? 'interactive'));
  if (!allows(workloads, workload))
    throw new GatewayError('FORBIDDEN', `Key "${name}" may not make ${workload} calls.`, {
      param: 'x-sluice-workload',
    });
  return workload;
}

function strictAlias({ aliases }: Snapshot, name: string): Alias {
  const alias = aliases.get(name);
  if (!alias)
    throw new GatewayError(
      'NO_ROUTE_AVAILABLE',
      `The tenant's strict mode names "${name}", and there is no such alias.`,
    );
  return alias;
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
