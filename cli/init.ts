import { randomBytes } from 'node:crypto';
import { Command } from 'commander';
import { formatKey, KEY_ENTROPY_BYTES } from '../policy/gateway-key.ts';
import { modelId } from '../policy/snapshot.ts';

export const initCommand = (): Command =>
  new Command('init')
    .description('write a first policy: real providers for OPENAI_API_KEY and ANTHROPIC_API_KEY, else simulated ones')
    .argument('[file]', 'where to write it', 'policy.yaml')
    // No variable sets this: a file is replaced only when the command line says so.
    .option('--force', 'replace the file if it exists')
    .action(init);

async function init(file: string, { force }: { force?: boolean }): Promise<void> {
  const [{ realModels }, { starterPolicy }, { policyText, shellPath, writePolicy }] = await Promise.all([
    import('./demo-policy.ts'),
    import('./starter-policy.ts'),
    import('./policy-file.ts'),
  ]);
  const key = formatKey(randomBytes(KEY_ENTROPY_BYTES));
  const real = realModels(process.env);
  await writePolicy(file, policyText(await starterPolicy(key, real), file), force);

  const models =
    real.length > 0
      ? real.map(modelId).join(', then ')
      : 'SIMULATED. For a real one, set OPENAI_API_KEY or ANTHROPIC_API_KEY and run this again with --force';
  const commands = [...(real.length > 0 ? [] : ['sluice simulate &']), `sluice serve --config ${shellPath(file)}`];
  console.log(`Wrote ${file}. The model "chat" is ${models}.

Serve it:
  ${commands.join('\n  ')}

Call it from another terminal. The key is shown this once, and the file holds only its digest:
  export SLUICE_KEY=${key}
  curl -si http://127.0.0.1:8080/v1/chat/completions -H "authorization: Bearer $SLUICE_KEY" \\
    -H 'content-type: application/json' -d '{"model":"chat","messages":[{"role":"user","content":"Say hello."}]}'`);
}
