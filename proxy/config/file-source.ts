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

const versionOf = (files: readonly PolicyFile[]) => files.map(({ path, version }) => `${path}:${version}`).join('\n');

/** Serves a file or a folder of policy and follows its changes. It throws only when there is nothing to start from. */
export async function watchFiles(root: string, environment: NodeJS.ProcessEnv, log: Logger): Promise<PolicySource> {
  const stopped = new AbortController();
  let parsed = new Map<string, ParsedFile & { version: string }>();
  let current: Policy | undefined;

  async function load(files: readonly PolicyFile[]): Promise<void> {
    const next: typeof parsed = new Map();
    for (const file of files) {
      const before = parsed.get(file.path);
      const { resources = before?.resources, findings } =
        before?.version === file.version ? before : await readPolicyFile(file);
      next.set(file.path, { resources, findings, version: file.version });
    }
    parsed = next;
    const { compilation, findings } = compileFiles([...parsed.values()], { environment, previous: current?.snapshot });
    if (!current && compilation.reports.length === 0) {
      throw new Error(
        [`${root} holds no Sluice resources that can be read`, ...findings.map(formatFinding)].join('\n'),
      );
    }
    for (const finding of findings) log[finding.severity === 'error' ? 'error' : 'warn'](formatFinding(finding));
    current = { snapshot: compilation.snapshot, credentials: compilation.credentials };
    log.info({ revision: current.snapshot.revision }, 'policy loaded');
  }

  async function follow(loaded: string): Promise<void> {
    let seen = loaded;
    let lastFault = '';
    while (await sleep(POLL_MS, true, { signal: stopped.signal, ref: false }).catch(() => false)) {
      try {
        const files = await listPolicyFiles(root);
        const version = versionOf(files);
        // A change must hold still for one poll, or a file could be read half written.
        if (version === seen && version !== loaded) {
          loaded = version;
          await load(files);
        }
        seen = version;
        lastFault = '';
      } catch (cause) {
        const fault = (cause as Error).message;
        if (fault !== lastFault) log.error(`${fault}; the last policy stays in force`);
        lastFault = fault;
      }
    }
  }

  const files = await listPolicyFiles(root);
  await load(files);
  void follow(versionOf(files));
  return {
    get current() {
      return current;
    },
    close: () => stopped.abort(),
  };
}
