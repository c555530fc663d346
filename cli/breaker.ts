import { Command } from 'commander';
import type { BreakerList } from '../proxy/admin/breakers.ts';
import { adminUrlFlag, askAdmin } from './admin-client.ts';
import { flag, jsonFlag } from './flags.ts';
import { table } from './table.ts';

interface BreakerFlags {
  readonly adminUrl: string;
  readonly reason?: string;
  readonly json?: boolean;
}

const ACTIONS = {
  open: 'stop all calls to a model, until it is probed or reset',
  probe: 'end the cooldown now, so that probes decide',
  reset: 'close the breaker, and end any rest',
};

const seconds = (milliseconds: number | null | undefined) =>
  milliseconds ? `${Math.ceil(milliseconds / 1000)}s` : '-';

function print(list: BreakerList, json: boolean | undefined): void {
  const rows = list.breakers.map(({ provider, model, state = '', probe_in_ms, resting_ms, health }) => [
    `${provider}/${model}`,
    state,
    seconds(probe_in_ms),
    seconds(resting_ms),
    health?.toFixed(2) ?? '-',
  ]);
  console.log(
    json
      ? JSON.stringify(list, null, 2)
      : table([['MODEL', 'STATE', 'PROBE IN', 'RESTING', 'HEALTH'], ...rows]).join('\n'),
  );
}

export function breakerCommand(): Command {
  const breaker = new Command('breaker').description("see and work the fleet's breakers, through the admin API");
  const subcommand = (name: string, description: string) =>
    breaker.command(name).description(description).addOption(adminUrlFlag()).addOption(jsonFlag());

  subcommand('list', "show every model's breaker").action(async ({ adminUrl, json }: BreakerFlags) =>
    print(await askAdmin(adminUrl, '/admin/breakers'), json),
  );
  for (const [action, description] of Object.entries(ACTIONS)) {
    subcommand(action, description)
      .argument('<target>', 'provider/model, or a provider for all its models')
      .addOption(flag('--reason <text>', 'for the audit record'))
      .action(async (target: string, { adminUrl, reason, json }: BreakerFlags) => {
        const [provider, model] = target.split(/\/(.*)/);
        print(await askAdmin(adminUrl, `/admin/breakers/${action}`, { provider, model, reason }), json);
      });
  }
  return breaker;
}
