import { userInfo } from 'node:os';
import { Command } from 'commander';
import type { AdminJob } from '../proxy/admin/jobs.ts';
import { adminUrlFlag, askAdmin } from './admin-client.ts';
import { flag, jsonFlag } from './flags.ts';
import { section, table } from './table.ts';

interface JobFlags {
  readonly adminUrl: string;
  readonly tenant?: string;
  readonly status?: string;
  readonly reason?: string;
  readonly as?: string;
  readonly json?: boolean;
}

const listed = (jobs: readonly AdminJob[]) =>
  table([
    ['ID', 'TENANT', 'MODEL', 'STATUS', 'FAILED RUNS', 'CREATED', 'LAST ERROR'],
    ...jobs.map((job) => [
      job.id,
      job.tenant,
      job.model,
      job.status,
      String(job.attempts),
      job.created_at ?? '',
      job.error?.code ?? '-',
    ]),
  ]);

const shown = (job: AdminJob) => [
  ...listed([job]),
  '',
  ...section(
    'Evidence',
    job.evidence.map(({ at, request_id, code, message }) => [at, request_id ?? '-', code, message]),
  ),
  ...section(
    'Replays',
    job.replays.map(({ at, by, reason }) => [at, by, reason]),
  ),
];

const print = (json: boolean | undefined, value: object, lines: readonly string[]) =>
  console.log(json ? JSON.stringify(value, null, 2) : lines.join('\n').trimEnd());

export function jobsCommand(): Command {
  const jobs = new Command('jobs').description('see and replay queued calls, through the admin API');
  const subcommand = (name: string, description: string) =>
    jobs.command(name).description(description).addOption(adminUrlFlag()).addOption(jsonFlag());

  subcommand('list', 'list up to 1,000 jobs')
    .addOption(flag('--tenant <name>', "only this tenant's"))
    .addOption(flag('--status <status>', 'only these, such as needs_review or dead'))
    .action(async ({ adminUrl, tenant, status, json }: JobFlags) => {
      const query = new URLSearchParams({ ...(tenant && { tenant }), ...(status && { status }) });
      const found = await askAdmin<{ total: number; jobs: AdminJob[] }>(adminUrl, `/admin/jobs?${query}`);
      print(json, found, [
        ...listed(found.jobs),
        found.total > found.jobs.length ? `These are ${found.jobs.length} of ${found.total}.` : '',
      ]);
    });
  subcommand('show', 'show a job, with the evidence of its runs')
    .argument('<id>')
    .action(async (id: string, { adminUrl, json }: JobFlags) => {
      const job = await askAdmin<AdminJob>(adminUrl, `/admin/jobs/${encodeURIComponent(id)}`);
      print(json, job, shown(job));
    });
  subcommand('replay', 'queue jobs again, under the policy in force')
    .argument('<ids...>')
    .addOption(flag('--reason <text>', 'for the audit record').makeOptionMandatory())
    .addOption(flag('--as <name>', 'who is replaying, for the audit record (default: your login)'))
    .action(async (ids: string[], { adminUrl, reason, as, json }: JobFlags) => {
      const replayed: AdminJob[] = [];
      for (const id of ids) {
        await askAdmin<AdminJob>(adminUrl, '/admin/jobs/replay', { id, reason, by: as ?? userInfo().username }).then(
          (job) => replayed.push(job),
          ({ message }) => {
            console.error(`error: ${id}: ${message}`);
            process.exitCode = 1;
          },
        );
      }
      if (replayed.length > 0) print(json, { jobs: replayed }, listed(replayed));
    });
  return jobs;
}
