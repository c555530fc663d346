import type { Passage } from '../json/passages.ts';

const PLACEHOLDER = /\[[A-Z]{2,8}_\d{1,9}\]/g;
const UNFINISHED = /\[(?:[A-Z]{0,8}|[A-Z]{2,8}_\d{0,9})$/;
const LONGEST = 20;

export const placeholdersIn = (text: string): string[] => [...new Set(text.match(PLACEHOLDER))].sort();

/** The values that were taken out of one call's request. They are never stored. */
export class Vault {
  readonly #placeholders = new Map<string, string>();
  readonly #values = new Map<string, string>();
  readonly #counts = new Map<string, number>();
  readonly #reserved = new Set<string>();

  /** Numbers start above this. */
  floor = 0;

  get restores(): boolean {
    return this.#values.size > 0;
  }

  /** Notes what only looks like a placeholder, so that no value is ever put in its place. */
  reserve(passages: readonly Passage[]): void {
    for (const { text, reasoning } of passages) {
      // Reasoning comes back as the model wrote it, with the placeholders of earlier turns.
      if (reasoning) continue;
      for (const [found] of text.matchAll(PLACEHOLDER)) this.#reserved.add(found);
    }
  }

  /** Placeholders are numbered as values first appear, so a conversation's stay the same from turn to turn. */
  hide(value: string, kind: string, restorable: boolean): string {
    const id = `${restorable} ${value}`;
    const placeholder = this.#placeholders.get(id) ?? this.#next(kind, restorable);
    this.#placeholders.set(id, placeholder);
    if (restorable) this.#values.set(placeholder, this.restore(value));
    return placeholder;
  }

  /** `inJson` says that the text is JSON, and so the placeholder stands inside a string. */
  restore(text: string, inJson = false): string {
    if (!this.restores) return text;
    return text.replace(PLACEHOLDER, (placeholder) => {
      const value = this.#values.get(placeholder) ?? placeholder;
      return inJson ? JSON.stringify(value).slice(1, -1) : value;
    });
  }

  /** How much of a growing text does not end in the start of a placeholder. */
  settledLength(text: string): number {
    return text.length - ((this.restores && UNFINISHED.exec(text.slice(-LONGEST))?.[0].length) || 0);
  }

  #next(kind: string, restorable: boolean): string {
    for (let count = (this.#counts.get(kind) ?? this.floor) + 1; ; count++) {
      const placeholder = `[${kind.toUpperCase()}_${count}]`;
      if (restorable && this.#reserved.has(placeholder)) continue;
      this.#counts.set(kind, count);
      return placeholder;
    }
  }
}
