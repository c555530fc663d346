import { toPlainAlias } from '../../policy/compile/aliases.ts';
import type { Call } from './call.ts';
import type { Gateway } from './gateway.ts';
import type { Route } from './route.ts';
import { isShed } from './shed.ts';
import { runSideCall } from './side-call.ts';

/** Copies a share of the calls that were answered to the alias's mirror. The caller never waits for it. */
export function mirror(gateway: Gateway, call: Call, { terms, request, recalled }: Route): void {
  const { alias } = terms;
  if (!alias.mirror || call.cache.served || request.inputBound === 0 || Math.random() * 100 >= alias.mirror.percent)
    return;
  if (isShed(gateway, 'background')) return;
  const copy = { ...toPlainAlias(alias.name, alias.mirror), params: alias.params, timeouts: alias.timeouts };
  void runSideCall(gateway, {
    purpose: 'mirror',
    parent: call,
    policy: call.policy,
    endpoint: call.endpoint,
    request,
    recalled,
    terms: { ...terms, alias: copy, workload: 'background' },
    timeoutMs: alias.timeouts.totalMs,
  });
}
