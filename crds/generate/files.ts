import { stringify } from 'yaml';
import { KIND_NAMES, KINDS } from '../schema/kinds.ts';
import { customResourceDefinition } from './crd.ts';
import { editorSchema } from './editor-schema.ts';
import { referencePage } from './reference.ts';

const NOTICE = 'Generated from crds/schema by `make generate`. Do not edit.';

// Kubernetes reads YAML 1.1, in which more plain words are booleans.
const toYaml = (value: unknown) => stringify(value, { version: '1.1', aliasDuplicateObjects: false, lineWidth: 120 });

/** The contents of every generated file, by its path from the repository's root. */
export function generatedFiles(): Map<string, string> {
  const files = new Map<string, string>();
  for (const kind of KIND_NAMES) {
    files.set(`crds/${KINDS[kind].plural}.yaml`, `# ${NOTICE}\n${toYaml(customResourceDefinition(kind))}`);
  }
  // Templates, because helm never upgrades a chart's crds/ folder. Kept, because deleting a CRD deletes its objects.
  const kept = KIND_NAMES.map((kind) => toYaml(customResourceDefinition(kind, { 'helm.sh/resource-policy': 'keep' })));
  files.set(
    'helm/templates/crds.yaml',
    `{{- /* ${NOTICE} */}}\n{{- if .Values.crds.install }}\n${kept.join('---\n')}{{- end }}\n`,
  );
  files.set('docs/resources.md', `<!-- ${NOTICE} -->\n\n${referencePage()}`);
  files.set('schemas/policy.json', `${JSON.stringify({ $comment: NOTICE, ...editorSchema() }, null, 2)}\n`);
  return files;
}
