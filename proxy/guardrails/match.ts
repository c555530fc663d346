import type { ContentRule } from '../../crds/schema/guardrail-policy.ts';
import { compilePattern } from '../../policy/patterns.ts';
import { JsonPassages, type Passage } from '../json/passages.ts';
import { findPii, type Match, PII_KINDS } from './pii.ts';

export type Matcher = (text: string, key?: string) => Iterable<Match>;

/** With a scheme, with two slashes where markup takes a link, or as the bare "www." that renderers turn into one. */
const LINK =
  /(?:\b(?:https?|ftp|wss?):[\\/]{0,8}|:\/\/|(?<=[(<"'=]|\]: )[\\/]{2}|(?<![\w./-])(?=www\.))(?=([^\s<>"`/\\?#]{1,2048}))(?:(?!https?:)[^\s<>"`)]){1,2048}/gi;
const SEAM = 256;

/** Gives nothing where readers could disagree, as when there is a user's name, or more of a name after a bracket. */
function hostIn(authority: string): string {
  const [, name = '', rest = ''] = /^([^)\]]*)(.*)$/.exec(authority) ?? [];
  const url = `https://${name.replace(/[.,;:!'*_]{1,16}$/, '')}`;
  const isPlain = !authority.includes('@') && (rest.startsWith('](') || !/[.。%]./.test(rest.replace(/\W{1,16}$/, '')));
  return isPlain && URL.canParse(url) ? new URL(url).hostname : '';
}

const linksBeyond = (allow: readonly string[]): Matcher =>
  function* (text) {
    for (const { 0: link, 1: authority = '', index } of text.matchAll(LINK)) {
      const host = hostIn(authority);
      if (!allow.some((entry) => (entry.startsWith('*') ? host.endsWith(entry.slice(1)) : host === entry)))
        yield { from: index, to: index + link.length, kind: 'url' };
    }
  };

const matchesOf = (source: string): Matcher =>
  function* (text) {
    const pattern = compilePattern(source);
    // To learn whether it matches is much quicker than to learn where.
    if (!pattern.test(text)) return;
    for (const matcher = pattern.matcher(text); matcher.find(); )
      if (matcher.end() > matcher.start()) yield { from: matcher.start(), to: matcher.end(), kind: 'redacted' };
  };

export const occurrencesOf = (values: readonly string[]): Matcher =>
  function* (text) {
    for (const value of values.filter(Boolean)) {
      for (let from = text.indexOf(value); from !== -1; from = text.indexOf(value, from + value.length))
        yield { from, to: from + value.length, kind: 'redacted' };
    }
  };

/** Nothing for a rule that must ask a model or a service. */
export function localMatcher({ pii, pattern, urls }: ContentRule): Matcher | undefined {
  if (pii) return (text, key) => findPii(text, pii, key);
  return pattern ? matchesOf(pattern) : urls && linksBeyond(urls.allow);
}

/** The matches in each passage. A value that spans two is matched in both. */
export function* matchesIn(passages: readonly Passage[], matcher: Matcher): Generator<[Passage, Match]> {
  for (const [index, passage] of passages.entries()) {
    for (const match of matcher(passage.text, passage.key)) yield [passage, match];
    const before = passage.continues && passages[index - 1];
    if (!before) continue;
    const tail = before.text.slice(-SEAM);
    for (const { from, to, kind } of matcher(tail + passage.text.slice(0, SEAM))) {
      if (from >= tail.length || to <= tail.length) continue;
      yield [before, { from: before.text.length - tail.length + from, to: before.text.length, kind }];
      yield [passage, { from: 0, to: to - tail.length, kind }];
    }
  }
}

/** Matches that overlap are replaced as one, so that no part of either is left. */
export function replaceMatches<Found extends Match>(
  text: string,
  matches: readonly Found[],
  replace: (value: string, group: readonly [Found, ...Found[]]) => string,
): string {
  const groups: { to: number; members: [Found, ...Found[]] }[] = [];
  for (const match of matches.toSorted((a, b) => a.from - b.from || b.to - a.to)) {
    const last = groups.at(-1);
    if (last && match.from < last.to) {
      last.to = Math.max(last.to, match.to);
      last.members.push(match);
    } else groups.push({ to: match.to, members: [match] });
  }
  let result = '';
  let done = 0;
  for (const { to, members } of groups) {
    result += text.slice(done, members[0].from) + replace(text.slice(members[0].from, to), members);
    done = to;
  }
  return result + text.slice(done);
}

/** Replaces what the matchers find with the name of its kind, for good. */
export const mask = (text: string, matchers: readonly Matcher[], key?: string): string =>
  replaceMatches(
    text,
    matchers.flatMap((matcher) => [...matcher(text, key)]),
    (_, [{ kind }]) => `[${kind.toUpperCase()}]`,
  );

const ALL_PII: readonly Matcher[] = [(text, key) => findPii(text, PII_KINDS, key)];

/** A text, which may be JSON, fit for a record. */
export function scrub(text: string): string {
  const document = JsonPassages.ofArguments(text);
  for (const passage of document.passages) passage.text = mask(passage.text, ALL_PII, passage.key);
  return document.text;
}
