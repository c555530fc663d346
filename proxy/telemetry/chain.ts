// A stored format. A record's line ends with `writer`, `seq`, and with a key `prev` and `mac`. The MAC covers the text
// before it, which holds the MAC of the writer's record before.

import { createHmac, randomBytes } from 'node:crypto';

const MAC_MEMBER = ',"mac":"';
const MAC_LENGTH = 22;

export interface Link {
  readonly writer: string;
  readonly seq: number;
  readonly prev?: string;
  readonly mac?: string;
}

const macOf = (key: string, text: string) =>
  createHmac('sha256', key).update(text).digest('base64url').slice(0, MAC_LENGTH);

export const auditKeyIn = (environment: NodeJS.ProcessEnv): string | undefined =>
  environment.SLUICE_AUDIT_KEY?.trim() || undefined;

export const isAuthentic = (line: string, key: string): boolean => {
  const text = line.slice(0, line.lastIndexOf(MAC_MEMBER));
  return line === `${text}${MAC_MEMBER}${macOf(key, text)}"}`;
};

/** When a writer began, which is the start of its name. */
export const startOf = (writer: string): number => Number.parseInt(writer, 36);

/** One process's records, in order. */
export class Chain {
  readonly writer = `${Date.now().toString(36)}-${randomBytes(6).toString('hex')}`;
  readonly #key: string | undefined;
  #seq = 0;
  #prev = '';

  constructor(key: string | undefined) {
    this.#key = key;
  }

  lineFor(record: object): string {
    const text = `${JSON.stringify(record).slice(0, -1)},"writer":"${this.writer}","seq":${this.#seq++}`;
    if (!this.#key) return `${text}}`;
    const linked = `${text},"prev":"${this.#prev}"`;
    this.#prev = macOf(this.#key, linked);
    return `${linked}${MAC_MEMBER}${this.#prev}"}`;
  }
}
