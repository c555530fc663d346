const LEAST_DELETIONS = 32;

/**
 * A map for entries that come and go with every call. Once a Map's table is in V8's old generation, so is each table that
 * replaces it, and the dead ones keep their entries until a full collection. Every call would then be copied there.
 * Starting afresh now and then lets calls die young.
 */
export class BusyMap<Key, Value> {
  #entries = new Map<Key, Value>();
  #deletions = 0;

  get size(): number {
    return this.#entries.size;
  }

  get(key: Key): Value | undefined {
    return this.#entries.get(key);
  }

  set(key: Key, value: Value): void {
    this.#entries.set(key, value);
  }

  delete(key: Key): void {
    this.#entries.delete(key);
    if (++this.#deletions < LEAST_DELETIONS + this.#entries.size) return;
    this.#entries = new Map(this.#entries);
    this.#deletions = 0;
  }

  /** As they stand now. */
  entries(): [Key, Value][] {
    return [...this.#entries];
  }

  values(): Value[] {
    return [...this.#entries.values()];
  }
}
