import type { z } from 'zod';
import { type FieldPath, formatPath } from '../../policy/problem.ts';
import { asObject, isObject } from '../../proxy/json/values.ts';

/** Something that a person must know about one setting. It never quotes a value, which could be a key. */
export interface Remark {
  readonly path: string;
  /** True when the setting has no effect in the policy. */
  readonly lost: boolean;
  readonly message: string;
}

export type Environment = Readonly<Record<string, string | undefined>>;

const REFERENCE = /^os\.environ\/(\w+)$|^\$\{(\w+)\}$/;

/** A slip such as `{api_key:sk-…}` turns a key into the name of a field. */
const isSafeToShow = (name: string) => /^[-\w./*@]{1,64}$/.test(name) && !/^sk-|[A-Za-z\d]{32}/.test(name);

/** A place in LiteLLM's config. It remembers whether it was used, so that whatever was not can be listed. */
export class Setting {
  readonly value: unknown;
  readonly environment: Environment;
  readonly #path: FieldPath;
  readonly #children = new Map<string | number, Setting>();
  readonly #notes = new Set<string>();
  #used = false;
  #loss: string | undefined;

  constructor(value: unknown, environment: Environment, path: FieldPath = []) {
    this.value = (typeof value === 'string' ? value.trim() || undefined : value) ?? undefined;
    this.environment = environment;
    this.#path = path;
  }

  get path(): string {
    return formatPath(this.#path);
  }

  get isGiven(): boolean {
    return this.value !== undefined;
  }

  /** The environment variable that it refers to. */
  get variable(): string | undefined {
    const [, name, shellName] = (typeof this.value === 'string' && REFERENCE.exec(this.value)) || [];
    return name ?? shellName;
  }

  at(name: string): Setting {
    const members = asObject(this.value);
    const shown = isSafeToShow(name) ? name : `(field ${Object.keys(members).indexOf(name) + 1})`;
    return this.#child(name, Object.hasOwn(members, name) ? members[name] : undefined, shown);
  }

  entries(): [string, Setting][] {
    return Object.keys(asObject(this.value)).map((name) => [name, this.at(name)]);
  }

  items(): Setting[] {
    return Array.isArray(this.value) ? this.value.map((item, index) => this.#child(index, item, index)) : [];
  }

  /** Its value, through any reference. One that does not fit is listed as lost, and gives nothing. */
  read<Value>({ schema, expected }: Reading<Value>): Value | undefined {
    if (!this.isGiven) return undefined;
    const { variable } = this;
    const value = variable ? this.environment[variable]?.trim() : this.value;
    if (variable && !value) return this.lose(`${variable} is not set. Export it, and import again`);
    const parsed = schema.safeParse(value);
    if (!parsed.success) return this.lose(`must be ${expected}`);
    this.use();
    return parsed.data;
  }

  use(note?: string): void {
    this.#used = true;
    if (note && this.isGiven) this.#notes.add(note);
  }

  lose(reason: string): undefined {
    if (this.isGiven) this.#loss ??= reason;
  }

  /** Why it is lost, if that is known. */
  get loss(): string | undefined {
    return this.#loss;
  }

  /** In the file's order. `explain` gives the reason for a setting that nothing asked for. */
  *remarks(explain: (path: string) => string): Generator<Remark> {
    const { path } = this;
    const children = [...this.items(), ...this.entries().map(([, child]) => child)];
    const isEmpty = !this.isGiven || (children.length === 0 && (isObject(this.value) || Array.isArray(this.value)));
    if (this.#loss) return yield { path, lost: true, message: this.#loss };
    for (const message of this.#notes) yield { path, lost: false, message };
    if (this.#used || isEmpty) return;
    if (this.#path.length > 1 ? !this.#isTouched() : children.length === 0)
      return yield { path, lost: true, message: explain(path) };
    for (const child of children) yield* child.remarks(explain);
  }

  #isTouched(): boolean {
    return this.isGiven && (this.#used || !!this.#loss || [...this.#children.values()].some((one) => one.#isTouched()));
  }

  #child(key: string | number, value: unknown, shown: string | number): Setting {
    const child = this.#children.get(key) ?? new Setting(value, this.environment, [...this.#path, shown]);
    this.#children.set(key, child);
    return child;
  }
}

export interface Reading<Value> {
  readonly schema: z.ZodType<Value>;
  readonly expected: string;
}

/** The first of the places where LiteLLM looks for one thing. The others are listed if they say something else. */
export function firstOf(first: Setting, ...others: Setting[]): Setting {
  const [chosen = first, ...hidden] = [first, ...others].filter(({ isGiven }) => isGiven);
  for (const setting of hidden) {
    if (JSON.stringify(setting.value) === JSON.stringify(chosen.value)) setting.use();
    else setting.lose(`${chosen.path} overrides it`);
  }
  return chosen;
}
