import { randomBytes } from 'node:crypto';
import { Command } from 'commander';
import { formatKey, KEY_ENTROPY_BYTES, keyDigest } from '../policy/gateway-key.ts';
import { flag, jsonFlag } from './flags.ts';

interface NewKeyFlags {
  readonly tenant: string;
  readonly aliases?: string;
  readonly expiresAt?: string;
  readonly json?: boolean;
}

export const keyCommand = (): Command =>
  new Command('key')
    .description("manage callers' keys")
    .addCommand(
      new Command('new')
        .description('mint a key: its GatewayKey goes to standard output, and the key itself to standard error')
        .argument('[name]', "the caller's name", 'default')
        .addOption(flag('--tenant <name>', 'the TenantQuota that it belongs to').default('default'))
        .addOption(
          flag('--aliases <names>', "the aliases that it may call, separated by commas (default: the tenant's)"),
        )
        .addOption(flag('--expires-at <time>', 'when it stops working, such as 2027-03-01T00:00:00Z'))
        .addOption(jsonFlag())
        .action(newKey),
    );

async function newKey(name: string, { tenant, aliases, expiresAt, json }: NewKeyFlags): Promise<void> {
  const [{ stringify }, { API_VERSION }, { readEntries }, { formatPath }] = await Promise.all([
    import('yaml'),
    import('../crds/schema/definition.ts'),
    import('../policy/compile/entries.ts'),
    import('../policy/problem.ts'),
  ]);
  const key = formatKey(randomBytes(KEY_ENTROPY_BYTES));
  const spec = {
    tenant,
    sha256: [keyDigest(key)],
    aliases: aliases?.split(',').map((alias) => alias.trim()),
    expiresAt,
  };
  const resource = { apiVersion: API_VERSION, kind: 'GatewayKey', metadata: { name }, spec };
  const problems = readEntries([resource]).reports.flatMap((report) => report.problems);
  if (problems.length > 0)
    throw new Error(problems.map(({ path, message }) => `${formatPath(path)} ${message}`).join('; '));

  if (expiresAt && Date.parse(expiresAt) <= Date.now()) throw new Error('--expires-at is in the past');

  if (json) return console.log(JSON.stringify({ key, resource }, null, 2));
  // The newline comes first in case the file that this is appended to lacks its last one.
  process.stdout.write(`\n---\n${stringify(resource, { version: '1.1' })}`);
  console.error(`The key for "${name}" is shown this once:\n${key}`);
}
