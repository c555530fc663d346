import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Policy } from '../../policy/snapshot.ts';
import { compileFiles } from './compile-files.ts';
import type { ParsedFile } from './documents.ts';
import { formatFinding } from './finding.ts';
import { listPolicyFiles, type PolicyFile, readPolicyFile } from './policy-files.ts';
import type { PolicySource } from './source.ts';

/** Polling sees what change events miss: a swapped link, a file renamed into place, a network drive. */
const POLL_MS = 150;

type Loaded = ParsedFile & { readonly version: string };

/** A shell empties a file before it writes it, so a file of no bytes counts as one that cannot be parsed. */
async function reread(file: PolicyFile, before: Loaded | undefined): Promise<Loaded> {
  const { path, size, version } = file;
  const { resources, findings } = await readPolicyFile(file);
  if (size > 0 || !resources || !before?.resources?.length)
    return { resources: resources ?? before?.resources, findings, version };
  const suggestion = 'To remove its objects, delete the file or leave a comment in it.';
  return {
    resources: before.resources,
    findings: [{ severity: 'error', file: path, line: 1, message: 'is empty, so its last contents stay', suggestion }],
    version,
  };
}

/** Serves a file or a folder of policy and follows its changes. It throws only when there is nothing to start from. */
export async function watchFiles(root: string, environment: NodeJS.ProcessEnv, log: Logger): Promise<PolicySource> {
  const stopped = new AbortController();
  const loaded = new Map<string, Loaded>();
  let current: Policy | undefined;

  /** Takes each file that is the same in both listings. One that is still changing could be half written. */
  async function refresh(before: readonly PolicyFile[], now: readonly PolicyFile[]): Promise<void> {
    const versionBefore = new Map(before.map(({ path, version }) => [path, version]));
    const paths = new Set(now.map(({ path }) => path));
    const changed = now.filter(
      ({ path, version }) => version === versionBefore.get(path) && version !== loaded.get(path)?.version,
    );
    const gone = [...loaded.keys()].filter((path) => !paths.has(path) && !versionBefore.has(path));
    if (current && changed.length + gone.length === 0) return;

    for (const file of changed) loaded.set(file.path, await reread(file, loaded.get(file.path)));
    for (const path of gone) loaded.delete(path);
    const files = [...loaded].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, file]) => file);
    const { compilation, findings } = compileFiles(files, { environment, previous: current?.snapshot });
    if (!current && compilation.reports.length === 0) {
      throw new Error(
        [`${root} holds no Sluice resources that can be read`, ...findings.map(formatFinding)].join('\n'),
      );
    }
    for (const finding of findings) log[finding.severity === 'error' ? 'error' : 'warn'](formatFinding(finding));
    current = { snapshot: compilation.snapshot, credentials: compilation.credentials };
    log.info({ revision: current.snapshot.revision }, 'policy loaded');
  }

  async function follow(listing: readonly PolicyFile[]): Promise<void> {
    let lastFault = '';
    while (await sleep(POLL_MS, true, { signal: stopped.signal, ref: false }).catch(() => false)) {
      try {
        const before = listing;
        listing = await listPolicyFiles(root);
        await refresh(before, listing);
        lastFault = '';
      } catch (cause) {
        const fault = (cause as Error).message;
        if (fault !== lastFault) log.error(`${fault}; the last policy stays in force`);
        lastFault = fault;
      }
    }
  }

  const listing = await listPolicyFiles(root);
  await refresh(listing, listing);
  void follow(listing);
  return {
    get current() {
      return current;
    },
    close: () => stopped.abort(),
  };
}
