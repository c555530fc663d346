/** A document's text, in parts that can be read and replaced apart. An empty part is absent. */
export type Parts = Readonly<Record<string, string>>;

export interface Loaded {
  /** Changes with every save. */
  readonly revision: number;
  readonly parts: Parts;
}

export interface Saving {
  readonly id: string;
  readonly tenant: string;
  /** The revision that it must still have: 0 for a new one. */
  readonly revision: number;
  /** Those that are not named stay as they are. */
  readonly parts: Parts;
  readonly ttlMs: number;
  /** Whether it counts among its tenant's open documents. */
  readonly open?: boolean;
}

export interface Amounts {
  readonly open: number;
  readonly bytes: number;
  /** Of all tenants. */
  readonly totalBytes: number;
}

/** Documents that must not be evicted, and so are counted by tenant, to be refused past a bound. */
export interface Documents {
  load(id: string, ...parts: string[]): Promise<Loaded | undefined>;
  /** `bounds` are for a new document. */
  save(saving: Saving, bounds?: Amounts): Promise<'saved' | 'conflict' | 'full'>;
  remove(id: string): Promise<void>;
  used(tenant: string): Promise<Amounts>;
  ids(): AsyncIterable<readonly string[]>;
  close(): void;
}

/** What a document takes besides its parts. */
export const DOCUMENT_OVERHEAD = 400;

const SWEEP_MS = 1000;

const sizeOf = (parts: Parts) =>
  Object.values(parts).reduce((sum, text) => sum + Buffer.byteLength(text), DOCUMENT_OVERHEAD);

/** redis-documents.ts is the same in Lua, and a test holds the two together. */
export function memoryDocuments(): Documents {
  const documents = new Map<string, Loaded & { tenant: string; open: boolean; size: number; expiresAt: number }>();
  const tenants = new Map<string, { open: number; bytes: number }>();
  let totalBytes = 0;
  let sweptAt = 0;

  function count(id: string, sign: 1 | -1): void {
    const { tenant, open, size } = documents.get(id) ?? {};
    if (tenant === undefined || size === undefined) return;
    const before = tenants.get(tenant) ?? { open: 0, bytes: 0 };
    tenants.set(tenant, { open: before.open + sign * Number(open), bytes: before.bytes + sign * size });
    totalBytes += sign * size;
  }
  function remove(id: string): void {
    count(id, -1);
    documents.delete(id);
  }
  function find(id: string) {
    if ((documents.get(id)?.expiresAt ?? Infinity) <= Date.now()) remove(id);
    return documents.get(id);
  }
  function used(tenant: string): Amounts {
    if (Date.now() - sweptAt > SWEEP_MS) {
      sweptAt = Date.now();
      for (const id of documents.keys()) find(id);
    }
    return { open: 0, bytes: 0, ...tenants.get(tenant), totalBytes };
  }

  return {
    async load(id, ...names) {
      const found = find(id);
      return (
        found && {
          revision: found.revision,
          parts: Object.fromEntries(names.map((name) => [name, found.parts[name] ?? ''])),
        }
      );
    },
    async save({ id, tenant, revision, parts: given, ttlMs, open = false }, bounds) {
      const now = used(tenant);
      const before = find(id);
      if ((before?.revision ?? 0) !== revision) return 'conflict';
      const parts = { ...before?.parts, ...given };
      const size = sizeOf(parts);
      if (
        bounds &&
        (now.open >= bounds.open || now.bytes + size > bounds.bytes || now.totalBytes + size > bounds.totalBytes)
      )
        return 'full';
      remove(id);
      documents.set(id, { revision: revision + 1, parts, tenant, open, size, expiresAt: Date.now() + ttlMs });
      count(id, 1);
      return 'saved';
    },
    remove: async (id) => remove(id),
    used: async (tenant) => used(tenant),
    async *ids() {
      yield [...documents.keys()];
    },
    close() {},
  };
}
