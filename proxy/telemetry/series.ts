const OVERFLOW = '_other';

type Labels = Readonly<Record<string, string>>;

interface Branch<Value> {
  next?: Map<string, Branch<Value>>;
  value?: Value;
}

/**
 * A metric's values by label set, found without building a key. Labels come only from policy, but policy changes over a
 * long life, so past `limit` sets a new one is folded into a single overflow series.
 */
export class Series<Value> {
  all: [Labels, Value][] = [];
  readonly #names: readonly string[];
  readonly #limit: number;
  readonly #create: () => Value;
  #root: Branch<Value> = {};

  constructor(names: readonly string[], limit: number, create: () => Value) {
    this.#names = names;
    this.#limit = limit;
    this.#create = create;
  }

  of(labels: Labels): Value {
    let branch: Branch<Value> | undefined = this.#root;
    for (const name of this.#names) branch = branch?.next?.get(labels[name] as string);
    return branch?.value ?? this.#add(labels);
  }

  reset(): void {
    this.all = [];
    this.#root = {};
  }

  #add(given: Labels): Value {
    const isFull = this.all.length >= this.#limit;
    const labels = Object.fromEntries(this.#names.map((name) => [name, isFull ? OVERFLOW : (given[name] as string)]));
    let branch = this.#root;
    for (const label of Object.values(labels)) {
      branch.next ??= new Map();
      const next = branch.next.get(label) ?? {};
      branch.next.set(label, next);
      branch = next;
    }
    if (branch.value === undefined) {
      branch.value = this.#create();
      this.all.push([labels, branch.value]);
    }
    return branch.value;
  }
}
