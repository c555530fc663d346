import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { Document, parseAllDocuments } from 'yaml';
import type { ModelRef } from '../policy/snapshot.ts';

const { resolve } = createRequire(import.meta.url);
const EXAMPLE_SIMULATOR = 'http://127.0.0.1:8081';

/** Each has a file under examples/providers. */
const REAL_PROVIDERS = [
  { variable: 'OPENAI_API_KEY', provider: 'openai', model: 'gpt-4.1-mini' },
  { variable: 'ANTHROPIC_API_KEY', provider: 'anthropic', model: 'claude-haiku-4-5' },
];

export const realModels = (environment: NodeJS.ProcessEnv): ModelRef[] =>
  REAL_PROVIDERS.filter(({ variable }) => environment[variable]?.trim()).map(({ provider, model }) => ({
    provider,
    model,
  }));

export const readExample = (file: string): Promise<string> => readFile(resolve(`sluice/examples/${file}`), 'utf8');

/** The first takes the traffic, and the others stand by. */
export const asCandidates = (models: readonly ModelRef[]) =>
  models.map((model, index) => ({ ...model, weight: index === 0 ? 100 : 0 }));

/** The example policy, with this simulator, this caller's key, and any real models in place of the simulated ones. */
export async function demoPolicy(simulatorUrl: string, key: string, real: readonly ModelRef[]): Promise<string> {
  const files = ['policy.yaml', ...real.map(({ provider }) => `providers/${provider}.yaml`)];
  const texts = await Promise.all(files.map(readExample));
  const documents: Document[] = texts.flatMap((text) => [
    ...parseAllDocuments(text.replaceAll(EXAMPLE_SIMULATOR, simulatorUrl)),
  ]);

  if (real.length > 0) {
    const chat = documents.find(
      (document) => document.get('kind') === 'ModelAlias' && document.getIn(['metadata', 'name']) === 'chat',
    );
    chat?.setIn(['spec', 'candidates'], asCandidates(real));
  }
  documents.push(
    new Document({ apiVersion: 'v1', kind: 'Secret', metadata: { name: 'demo-key' }, stringData: { key } }),
  );
  return documents.map((document) => document.toString({ directives: false })).join('---\n');
}
