import { execFileSync } from 'node:child_process';

/** Finds or builds the cluster's programs. Without them the run fails; it is never skipped. */
export default function setup({ provide }) {
  const found = execFileSync('bash', [`${import.meta.dirname}/build.sh`], { stdio: ['ignore', 'pipe', 'inherit'] });
  provide(
    'kubeTools',
    Object.fromEntries([...String(found).matchAll(/^([\w-]+)=(.+)$/gm)].map(([, name, path]) => [name, path])),
  );
}
