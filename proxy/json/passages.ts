import { closingQuote } from './spans.ts';

/** A piece of text, which may be edited in place. */
export interface Passage {
  text: string;
  /** The name of the member that holds it. */
  readonly key?: string | undefined;
  /** Whether it continues the passage before it, as the parts of one message do. */
  readonly continues?: boolean;
  /** Whether it is a model's reasoning that a caller has sent back. */
  readonly reasoning?: boolean;
}

interface Literal {
  readonly from: number;
  readonly to: number;
  readonly original: string;
  readonly current: { readonly text: string };
}

interface Container {
  key: string | undefined;
  readonly isObject: boolean;
  /** In data, such as a tool's arguments, nothing is the API's own: keys and numbers are text too. */
  readonly isData: boolean;
}

/** Members that frame a request, and that no model reads as text. */
const FRAMING = /^(model|role|type|(\w+_)?id|signature|encrypted_content|media_type)$/;
const REASONING = /^(thinking|reasoning(_content|_details)?|summary)$/;
const MEDIA = /^(data|file_data|url|image_url)$/;
const ENCODED = /^(data:[^,]*;base64,)?[\w+/=-]{128,}$/;
const NUMBER = /[-\d.eE+]+/y;

const isEncoded = (key: string, text: string) => MEDIA.test(key) && ENCODED.test(text.slice(0, 512));

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** All the text in a JSON document of any dialect. Whatever is not edited stays exactly as it was written. */
export class JsonPassages {
  readonly passages: Passage[] = [];
  readonly #json: string;
  readonly #literals: Literal[] = [];

  /** The text must be valid JSON. */
  constructor(json: string, isData = false) {
    this.#json = json;
    const open: Container[] = [{ key: undefined, isObject: false, isData }];
    let expectsKey = false;
    let lastList: Container | undefined;
    for (let at = 0; at < json.length; at++) {
      const char = json[at] as string;
      const inside = open.at(-1) as Container;
      if (char === '{' || char === '[') {
        const holdsData = inside.isObject && (inside.key === 'metadata' || (inside.key === 'input' && open.length > 2));
        expectsKey = char === '{';
        open.push({
          key: expectsKey ? undefined : inside.key,
          isObject: expectsKey,
          isData: inside.isData || holdsData,
        });
      } else if (char === '}' || char === ']') open.pop();
      else if (char === ',') expectsKey = inside.isObject;
      else if (char === '"') {
        const [from, to] = [at, closingQuote(json, at) + 1];
        const inner = json.slice(from + 1, to - 1);
        const text: string = inner.includes('\\') ? JSON.parse(json.slice(from, to)) : inner;
        const { key = '' } = inside;
        at = to - 1;
        if (expectsKey && inside.isObject) {
          inside.key = text;
          expectsKey = false;
          if (inside.isData) this.#add(from, to, { text });
        } else if (inside.isData) this.#add(from, to, { text, key });
        else if (key === 'arguments' && isJson(text)) this.#addDocument(from, to, text);
        else if (!FRAMING.test(key) && !isEncoded(key, text)) {
          const list = key === 'text' ? open.at(-2) : undefined;
          this.#add(from, to, {
            text,
            key,
            continues: list !== undefined && list === lastList,
            reasoning: REASONING.test(list?.key ?? key),
          });
          lastList = list;
        }
      } else if (inside.isData && char >= '0' && char <= '9') {
        NUMBER.lastIndex = json[at - 1] === '-' ? at - 1 : at;
        const from = NUMBER.lastIndex;
        const [text = char] = NUMBER.exec(json) ?? [];
        at = from + text.length - 1;
        this.#add(from, at + 1, { text, key: inside.key });
      }
    }
  }

  /** A tool's arguments, which a model does not always write as JSON. */
  static ofArguments(text: string): { readonly passages: Passage[]; readonly text: string } {
    if (isJson(text)) return new JsonPassages(text, true);
    const whole: Passage & { passages: Passage[] } = { text, passages: [] };
    whole.passages.push(whole);
    return whole;
  }

  /** The document with its edits. An edited number becomes a string. */
  get text(): string {
    let result = '';
    let done = 0;
    for (const { from, to, original, current } of this.#literals) {
      const { text } = current;
      if (text === original) continue;
      result += this.#json.slice(done, from) + JSON.stringify(text);
      done = to;
    }
    return result + this.#json.slice(done);
  }

  #add(from: number, to: number, passage: Passage): void {
    this.passages.push(passage);
    this.#literals.push({ from, to, original: passage.text, current: passage });
  }

  #addDocument(from: number, to: number, original: string): void {
    const current = new JsonPassages(original, true);
    for (const passage of current.passages) this.passages.push(passage);
    this.#literals.push({ from, to, original, current });
  }
}
