import { LRUCache } from 'lru-cache';

/** Where answers are cached. It holds a bounded number of bytes, and may forget anything. */
export interface CacheStore {
  get(key: string): Promise<string | undefined>;
  put(key: string, value: string, ttlMs: number): Promise<void>;
  /** Takes or renews a lease, unless another holder has it. With a time of 0, it gives the lease up. */
  lease(key: string, holder: string, leaseMs: number): Promise<boolean>;
  /** Removes a tenant's or an alias's entries, or all, and says how many there were. */
  purge(owner: Partial<Owner>): Promise<number>;
  close(): void;
}

export interface Owner {
  readonly tenant: string;
  readonly alias: string;
}

/** A stored format. Neither name can hold a space. */
export const cacheKey = ({ tenant, alias }: Owner, digest: string): string => `${tenant} ${alias} ${digest}`;

/** What an entry takes besides its value. */
export const ENTRY_OVERHEAD = 300;

const MAX_LEASES = 100_000;

export function memoryCache(maxBytes: number): CacheStore {
  const entries = new LRUCache<string, string>({
    maxSize: maxBytes,
    sizeCalculation: (value) => Buffer.byteLength(value) + ENTRY_OVERHEAD,
  });
  const leases = new LRUCache<string, string>({ maxSize: MAX_LEASES, sizeCalculation: () => 1 });
  return {
    get: async (key) => entries.get(key),
    put: async (key, value, ttl) => void entries.set(key, value, { ttl }),
    async lease(key, holder, ttl) {
      if ((leases.get(key) ?? holder) !== holder) return false;
      if (ttl > 0) leases.set(key, holder, { ttl });
      else leases.delete(key);
      return true;
    },
    async purge({ tenant, alias }) {
      const doomed = [...entries.keys()].filter((key) => {
        const [ownTenant, ownAlias] = key.split(' ');
        return ownTenant === (tenant ?? ownTenant) && ownAlias === (alias ?? ownAlias);
      });
      for (const key of doomed) entries.delete(key);
      return doomed.length;
    },
    close() {},
  };
}
