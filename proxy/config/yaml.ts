import { type Document, LineCounter, parseAllDocuments, type Scalar, type Tags, visit, type YAMLError } from 'yaml';

/** Why a document cannot be read. It never quotes the source, which may hold a key. */
export interface Fault {
  readonly line: number;
  readonly message: string;
  readonly suggestion: string;
}

export interface ParsedYaml {
  readonly documents: readonly Document.Parsed[];
  readonly lineAt: (offset: number) => number;
  /** The first, if there is any. */
  readonly fault: Fault | undefined;
}

/** YAML as kubectl reads it: 1.1, in which `yes` is true, but with dates and 1:30 left as text. */
const KUBECTL_YAML = {
  version: '1.1',
  customTags: (tags: Tags) =>
    tags.filter((tag) => typeof tag === 'string' || !(tag.tag.endsWith(':timestamp') || tag.format === 'TIME')),
  // Its pretty errors and its warnings quote the source.
  prettyErrors: false,
  logLevel: 'error',
} as const;

/** Marks that saving or pasting leaves. The parser takes them for text, or reports something else. */
const DAMAGE = [
  {
    pattern: /\ufffd/,
    evenInQuotes: true,
    message: 'has a character that is not UTF-8',
    suggestion: 'Save the file as UTF-8.',
  },
  {
    pattern: /(?<=^-?|:)[\u00a0\u2002-\u200b\u202f\u3000]/,
    message: 'has a no-break or other special space where YAML needs a plain one',
    suggestion: 'Text copied from a web page often does. Type the spaces again.',
  },
  {
    pattern: /^[\u2018\u201c\u201e].*[\u2019\u201c\u201d]$/,
    message: 'has curly quotes, which YAML takes as part of the value',
    suggestion: 'Use straight quotes.',
  },
  { pattern: /^```/m, message: 'has a Markdown fence', suggestion: 'Remove the lines that begin with ```.' },
];

type Located = Omit<Fault, 'line'> & { readonly offset: number };

function damageIn(document: Document, text: string): Located | undefined {
  let found: Located | undefined;
  visit(document, {
    Scalar(_, { range, type }: Scalar) {
      const [start = 0, end = 0] = range ?? [];
      const source = text.slice(start, end);
      const damage = DAMAGE.find(
        ({ pattern, evenInQuotes }) => (evenInQuotes || type === 'PLAIN') && pattern.test(source),
      );
      if (!damage) return undefined;
      found = { ...damage, offset: start + source.search(damage.pattern) };
      return visit.BREAK;
    },
  });
  return found;
}

const syntaxFault = ({ code, message, pos }: YAMLError): Located => ({
  offset: pos[0],
  // Some of the parser's messages end by quoting the source.
  message: `is not valid YAML: ${code === 'DUPLICATE_KEY' ? 'a field is given twice' : message.replace(/(:| \\).*$/s, '')}`,
  suggestion: 'Check the indentation, quotes and brackets here.',
});

export function parseYaml(given: string): ParsedYaml {
  try {
    return parseLines(given.replace(/\r\n?/g, '\n'));
  } catch (cause) {
    // The parser reports every fault but one, which is that it has run out of stack.
    if (!(cause instanceof RangeError)) throw cause;
    return {
      documents: [],
      lineAt: () => 1,
      fault: { line: 1, message: 'nests too deep to be read', suggestion: 'Check that this is the right file.' },
    };
  }
}

function parseLines(text: string): ParsedYaml {
  const lines = new LineCounter();
  const documents = parseAllDocuments(text, { ...KUBECTL_YAML, lineCounter: lines });
  const lineAt = (offset: number) => lines.linePos(offset).line;
  const [first] = documents.flatMap(
    (document) => damageIn(document, text) ?? document.errors.slice(0, 1).map(syntaxFault),
  );
  const fault = first && { line: lineAt(first.offset), message: first.message, suggestion: first.suggestion };
  return { documents, lineAt, fault };
}
