import { Command } from 'commander';

interface ImportFlags {
  readonly output?: string;
  readonly force?: boolean;
}

export const importCommand = (): Command =>
  new Command('import')
    .description("convert another gateway's configuration to a policy")
    .addCommand(
      new Command('litellm')
        .description("convert a LiteLLM proxy's config.yaml, and list on standard error what is not carried over")
        .argument('<config>', 'the file to read')
        .option('-o, --output <file>', 'where to write the policy (default: standard output)')
        .option('--force', 'replace that file if it exists')
        .action(importLiteLlm),
    );

async function importLiteLlm(path: string, { output, force }: ImportFlags): Promise<void> {
  const [{ readConfig }, { convert }, { describeImport }, { policyText, writePolicy }] = await Promise.all([
    import('./litellm/read-config.ts'),
    import('./litellm/convert.ts'),
    import('./litellm/report.ts'),
    import('./policy-file.ts'),
  ]);
  const imported = convert(await readConfig(path), process.env);
  const file = output ?? 'policy.yaml';
  const text = policyText(imported.resources, file);
  if (output) await writePolicy(output, text, force);
  else process.stdout.write(text);
  console.error(describeImport(imported, file));
}
