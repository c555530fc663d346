// Every expression here is anchored or bounded, so a scan is linear in the length of the text.

import { isIP } from 'node:net';
import type { PiiKind } from '../../crds/schema/guardrail-policy.ts';

export interface Match {
  readonly from: number;
  readonly to: number;
  /** What its placeholder is called. */
  readonly kind: string;
}

interface Detector {
  readonly shape: RegExp;
  /** Text without this cannot match, which is quicker to tell. */
  readonly hint?: string;
  /** How many of a candidate's characters are the value: none, when it fails its check. */
  readonly accept?: (candidate: string) => number;
}

const digitsIn = (text: string) => text.replace(/\D/g, '');
const wholeIf = (check: (text: string) => boolean) => (text: string) => (check(text) ? text.length : 0);

function isCard(text: string): boolean {
  const digits = digitsIn(text);
  const sum = [...digits].reverse().reduce((total, digit, place) => {
    const weighed = Number(digit) * (1 + (place % 2));
    return total + (weighed > 9 ? weighed - 9 : weighed);
  }, 0);
  return digits.length >= 13 && sum % 10 === 0;
}

/** Three digits after a card's last group may be its security code. */
const acceptCard = (text: string) => [text, text.replace(/\D\d{3}$/, '')].find(isCard)?.length ?? 0;

const IBAN_COUNTRIES = {
  15: 'NO',
  16: 'BE',
  18: 'DK FI FK FO GL NL SD',
  19: 'MK SI',
  20: 'AT BA EE KZ LT LU MN XK',
  21: 'CH HR LI LV',
  22: 'BG BH CR DE GB GE IE ME RS VA',
  23: 'AE GI IL IQ OM SO TL',
  24: 'AD CZ ES MD PK RO SA SE SK TN VG',
  25: 'LY PT ST',
  26: 'IS TR',
  27: 'BI DJ FR GR IT MC MR SM',
  28: 'AL AZ BY CY DO GT HN HU LB NI PL SV',
  29: 'BR EG PS QA UA',
  30: 'JO KW MU YE',
  31: 'MT SC',
  32: 'LC',
  33: 'RU',
};
const IBAN_LENGTHS = new Map(
  Object.entries(IBAN_COUNTRIES).flatMap(([length, codes]) => codes.split(' ').map((code) => [code, Number(length)])),
);

function acceptIban(text: string): number {
  const length = IBAN_LENGTHS.get(text.slice(0, 2).toUpperCase()) ?? Infinity;
  const characters = [...text.matchAll(/\w/g)].slice(0, length);
  const remainder = [...characters.slice(4), ...characters.slice(0, 4)].reduce((rest, [character]) => {
    const value = Number.parseInt(character, 36);
    return (rest * (value > 9 ? 100 : 10) + value) % 97;
  }, 0);
  return characters.length === length && remainder === 1 ? (characters.at(-1)?.index ?? 0) + 1 : 0;
}

/** Spaces in these stand for every kind of blank that people put between digits. */
const anyOf = (before: string, shapes: readonly RegExp[], after = '') =>
  new RegExp(
    `${before}(?:${shapes.map(({ source }) => source.replaceAll('[ ', '[ \\u00a0\\u202f')).join('|')})${after}`,
    'g',
  );

const SECRET_NAME = '(?:password|passwd|secret|token|api[-_]?key|access[-_]?key|private[-_]?key|authorization)';
const NAMES_A_SECRET = new RegExp(`${SECRET_NAME}$`, 'i');

const DETECTORS: Record<PiiKind, readonly Detector[]> = {
  email: [
    {
      hint: '@',
      shape:
        /(?<![\w.%+\u00c0-\u024f-])[\w.%+\u00c0-\u024f-]+(?:'[\w.%+\u00c0-\u024f-]{1,64})?@(?:[\w\u00c0-\u024f-]{1,63}\.){1,8}[A-Za-z]{2,24}/g,
    },
  ],
  phone: [
    {
      shape: anyOf(
        '(?<![\\w+-])',
        [
          /\+[1-9](?:[ ().-]{0,2}\d){7,14}/,
          /(?:1[ .-])?(?:\(\d{3}\)[ ]?|\d{3}[ .-])\d{3}[ .-]\d{4}/,
          /(?:\(0[1-9]\d{0,3}\)|0[1-9]\d{0,3})[ /-](?:\d{3,4}[ -]\d{3,4}|\d{6,8})/,
          /0[1-9](?:[ .]\d\d){4}/,
        ],
        '(?!\\d)',
      ),
    },
  ],
  card: [
    {
      shape: anyOf(
        '(?<!\\d\\.?)[2-6]',
        [/\d{12,18}/, /\d{3}(?:[ .-]\d{4}){3}(?:[ .-]\d{3})?/, /\d{3}[ .-]\d{6}[ .-]\d{4,5}/],
        '(?!\\d)',
      ),
      accept: acceptCard,
    },
  ],
  iban: [{ shape: anyOf('\\b', [/[A-Za-z]{2}\d\d(?:[ -]?[A-Za-z\d]){11,30}/]), accept: acceptIban }],
  ssn: [{ shape: anyOf('(?<![\\d-])', [/(?!000|666|9)\d{3}[ -](?!00)\d\d[ -](?!0000)\d{4}/], '(?!-?\\d)') }],
  ip: [
    { shape: /(?<![\w.])(?:\d{1,3}\.){3}\d{1,3}(?!\.?\w)/g, accept: wholeIf((text) => isIP(text) === 4) },
    {
      hint: ':',
      shape: /(?<!\w)[\da-f]{1,4}(?::[\da-f]{0,4}){1,6}:[\da-f]{1,4}(?![\w:])/gi,
      accept: wholeIf((text) => isIP(text) === 6 && /^\w*\d/.test(text) && text.length > 6),
    },
  ],
  secret: [
    {
      shape: anyOf('(?<![\\w-])', [
        /(?:sk|gsk|xai|glpat|hf|npm|pypi|gh[pousr]|github_pat|xox[abeprs])[-_](?=[\w-]{0,64}[A-Z\d])[\w-]{20,}/,
        /[rs]k_(?:live|test)_\w{16,}/,
        /A[KS]IA[A-Z\d]{16}/,
        /AIza[\w-]{35}/,
        /eyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]*/,
        /Bearer [\w.~+/=-]{20,}/,
      ]),
    },
    // A key with no end line runs to the end of the text.
    { hint: 'PRIVATE KEY', shape: /-----BEGIN [A-Z ]{0,20}PRIVATE KEY.*?(?:-----END [A-Z ]{0,40}-----|$)/gs },
    { hint: '@', shape: /(?<=:\/\/)[^\s:@/]{0,64}:[^\s@/]{1,256}(?=@)/g },
    {
      shape: new RegExp(`${SECRET_NAME}["' ]{0,3}[:=]["' ]{0,3}(?=[^\\s"'(),;]{0,64}\\d)[^\\s"'(),;<>[\\]]{8,}`, 'gi'),
    },
  ],
};

export const PII_KINDS = Object.keys(DETECTORS) as PiiKind[];

/** Text as long as an escape, which reads as a letter if the escape is one, and as a blank if not. */
function standIn({ length }: string, code = '20'): string {
  const character = String.fromCharCode(Number.parseInt(code, 16));
  return /[\w@\u00c0-\u024f]/.test(character) ? character.padStart(length, 'x') : ' '.repeat(length);
}

/** Finds values of these kinds. `key` names the JSON member that holds the text, if one does. */
export function* findPii(given: string, kinds: readonly PiiKind[], key = ''): Generator<Match> {
  // In JSON that is quoted as text, an escape would pass for the start of the value after it.
  const text = given.includes('\\') ? given.replace(/\\(?:[nrt"]|u([\da-fA-F]{4}))/g, standIn) : given;
  for (const kind of kinds) {
    if (kind === 'secret' && text !== '' && NAMES_A_SECRET.test(key.slice(-32)))
      yield { from: 0, to: text.length, kind };
    for (const { shape, hint = '', accept } of DETECTORS[kind]) {
      for (let at = text.includes(hint) ? 0 : text.length; at < text.length; ) {
        shape.lastIndex = at;
        const found = shape.exec(text);
        if (!found) break;
        const length = accept ? accept(found[0]) : found[0].length;
        at = found.index + Math.max(1, length);
        if (length > 0) yield { from: found.index, to: at, kind };
      }
    }
  }
}

/** Longer than any value that has blanks in it, a private key aside. */
const LAG = 80;

/** How much of a growing text holds no value that more text could still change. */
export function settledLength(text: string, kinds: readonly PiiKind[]): number {
  const blankBefore = (limit: number) => {
    let at = Math.max(0, limit);
    while (at > 0 && !/[\s\u3000-\ud7ff]/.test(text[at - 1] as string)) at--;
    return at;
  };
  let cut = blankBefore(text.length - LAG);
  const matches = cut > 0 ? [...findPii(text, kinds)].sort((a, b) => b.from - a.from) : [];
  for (const { from, to } of matches) if (from < cut && to >= cut) cut = blankBefore(from);
  return cut;
}
