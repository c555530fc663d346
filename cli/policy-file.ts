// What `init` and `import` share: writing a policy that a person will go on to edit.

import { writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Document, isCollection, visit } from 'yaml';
import { API_VERSION } from '../crds/schema/definition.ts';
import type { Kind } from '../crds/schema/kinds.ts';
import type { Resource } from '../policy/resource.ts';

const SCHEMA = join(dirname(createRequire(import.meta.url).resolve('sluice/package.json')), 'schemas/policy.json');

export const resource = (kind: Kind, name: string, spec: object): Resource => ({
  apiVersion: API_VERSION,
  kind,
  metadata: { name },
  spec,
});

/** Within one project the path is relative, so that it holds in every clone. */
function schemaAddress(folder: string): string {
  const path = relative(folder, SCHEMA).split(sep).join('/');
  return /^(\.\.\/)*(node_modules\/sluice\/)?schemas\//.test(path) ? `./${path}` : pathToFileURL(SCHEMA).href;
}

/** Writes the innermost parts of a spec on one line each, as the examples do. */
function toDocument(value: Resource): Document {
  const document = new Document(value, { version: '1.1', aliasDuplicateObjects: false });
  visit(document, {
    Collection(_, node, path) {
      const isInnermost = Object.values(node.toJSON()).every((member) => typeof member !== 'object');
      node.flow = isInnermost && path.filter(isCollection).length > 1;
    },
  });
  return document;
}

/** The text of a policy file at `path`. An editor reads a modeline for one document only, so each has its own. */
export function policyText(parts: readonly (Resource | Document)[], path: string): string {
  const modeline = `# yaml-language-server: $schema=${schemaAddress(dirname(resolve(path)))}\n`;
  return parts
    .map((part) => (part instanceof Document ? part : toDocument(part)))
    .map((document) => modeline + document.toString({ directives: false, lineWidth: 120 }))
    .join('---\n');
}

export async function writePolicy(path: string, text: string, overwrite = false): Promise<void> {
  await writeFile(path, text, { flag: overwrite ? 'w' : 'wx' }).catch((cause: NodeJS.ErrnoException) => {
    if (cause.code === 'EEXIST') throw new Error(`${path} exists. Choose another name, or replace it with --force.`);
    throw cause.code === 'ENOENT' ? new Error(`the folder ${dirname(path)} does not exist`) : cause;
  });
}

/** A path as it must be typed in a shell. */
export function shellPath(path: string): string {
  const plain = path.startsWith('-') ? `./${path}` : path;
  return /^[-\w./]+$/.test(plain) ? plain : `'${plain.replaceAll("'", `'\\''`)}'`;
}
