import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeText } from './decode-text.ts';
import { type ParsedFile, parseFile } from './documents.ts';

const MAX_FILES = 10_000;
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
  /** A link can lead back to a folder that has been read. */
  const folders = new Set<number>();
  async function visit(path: string, depth: number): Promise<void> {
    const isPolicy = depth === 0 || /\.(ya?ml|json)$/i.test(path);
    const info = await stat(path).catch((cause: NodeJS.ErrnoException) => {
      if (depth === 0) throw cause.code === 'ENOENT' ? new Error(`${root} does not exist`) : cause;
      // Reading it will fail too, and be reported for this entry alone.
      if (isPolicy && cause.code !== 'ENOENT') files.push({ path, size: 0, version: String(cause.code) });
    });
    if (info?.isDirectory() && !folders.has(info.ino)) {
      folders.add(info.ino);
      const names = await readdir(path).catch((cause: NodeJS.ErrnoException) => {
        if (depth === 0) throw cause;
        files.push({ path, size: 0, version: String(cause.code) });
        return [];
      });
      for (const name of names.sort())
        if (!name.startsWith('.') && name !== 'node_modules') await visit(join(path, name), depth + 1);
    } else if (info && !info.isDirectory() && isPolicy && (depth === 0 || info.isFile())) {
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
