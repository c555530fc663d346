import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeText } from './decode-text.ts';
import { type ParsedFile, parseFile } from './documents.ts';

const MAX_FILES = 10_000;
const MAX_DEPTH = 16;
const MAX_FILE_BYTES = 16 * 1024 * 1024;

export interface PolicyFile {
  readonly path: string;
  readonly size: number;
  /** Differs after any edit, rename over it or swap of a link to it. */
  readonly version: string;
}

/** The file itself, or the YAML and JSON files below a folder. Hidden ones are an editor's or a mount's own. */
export async function listPolicyFiles(root: string): Promise<PolicyFile[]> {
  const files: PolicyFile[] = [];
  async function visit(path: string, depth: number): Promise<void> {
    const info = await stat(path).catch((cause: NodeJS.ErrnoException) => {
      if (cause.code !== 'ENOENT') throw cause;
      if (depth === 0) throw new Error(`${root} does not exist`);
    });
    if (info?.isDirectory()) {
      if (depth === MAX_DEPTH) throw new Error(`${root} has folders more than ${MAX_DEPTH} deep`);
      const names = (await readdir(path)).filter((name) => !name.startsWith('.') && name !== 'node_modules');
      for (const name of names.sort()) await visit(join(path, name), depth + 1);
    } else if (info && (depth === 0 || (info.isFile() && /\.(ya?ml|json)$/i.test(path)))) {
      files.push({ path, size: info.size, version: `${info.ino}:${info.size}:${info.ctimeMs}` });
      if (files.length > MAX_FILES) throw new Error(`${root} holds more than ${MAX_FILES} policy files`);
    }
  }
  await visit(root, 0);
  return files;
}

export async function readPolicyFile({ path, size }: PolicyFile): Promise<ParsedFile> {
  const unreadable = (message: string, suggestion: string): ParsedFile => ({
    findings: [{ severity: 'error', file: path, line: 1, message, suggestion }],
  });
  if (size > MAX_FILE_BYTES)
    return unreadable(`is larger than ${MAX_FILE_BYTES} bytes`, 'Split it into several files in a folder.');
  const bytes = await readFile(path).catch((cause: NodeJS.ErrnoException) => cause);
  if (bytes instanceof Error) return unreadable(`cannot be read (${bytes.code})`, 'Check its permissions.');
  return parseFile(path, decodeText(bytes));
}
