import type { ContentRule } from '../../crds/schema/guardrail-policy.ts';
import type { Guardrail } from '../../policy/snapshot.ts';
import type { Call, Terms } from '../call/call.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import type { Passage } from '../json/passages.ts';
import { localMatcher, type Matcher, matchesIn } from './match.ts';
import type { Match } from './pii.ts';
import type { Direction, GuardVerdict } from './verdict.ts';

/** One rule of one policy. */
export interface Check extends ContentRule {
  readonly policy: Guardrail;
  readonly direction: Direction;
  readonly index: number;
  /** Absent for a judge or a webhook. */
  readonly matcher: Matcher | undefined;
}

export interface Opinion {
  readonly flagged: boolean;
  /** What a webhook wants redacted. */
  readonly values: readonly string[];
}

/** Puts a text to a rule's judge or webhook, on a call's terms. It gives nothing when it cannot. */
export type Inspector = (check: Check, text: string, terms: Terms) => Promise<Opinion | undefined>;

const MAX_MATCHES = 100_000;

export const checksOf = (policies: readonly Guardrail[], direction: Direction): Check[] =>
  policies.flatMap((policy) =>
    policy[direction].map((rule, index) => ({ ...rule, policy, direction, index, matcher: localMatcher(rule) })),
  );

const nameOf = ({ pii, pattern, urls, judge }: Check) =>
  pii ? 'pii' : pattern ? 'pattern' : urls ? 'urls' : judge ? (judge.check ?? 'topics') : 'webhook';

const describe = (check: Check) =>
  `${check.direction}[${check.index}] (${nameOf(check)}) of guardrail "${check.policy.name}"`;

const fieldsOf = (check: Check) => ({
  guardrail: check.policy.name,
  direction: check.direction,
  rule: check.index,
  check: nameOf(check),
});

export function runLocally(matcher: Matcher, passages: readonly Passage[]): [Passage, Match][] {
  const found: [Passage, Match][] = [];
  for (const match of matchesIn(passages, matcher)) {
    if (found.push(match) > MAX_MATCHES)
      throw new GatewayError('REQUEST_TOO_LARGE', `A guardrail has more than ${MAX_MATCHES} matches in this call.`);
  }
  return found;
}

/**
 * Records what a check found, which is nothing when it could not be made, and says whether its action is due. It throws
 * when the call must stop. A class that could not be ruled out is taken to apply.
 */
export function conclude(call: Call, check: Check, matches: number | undefined): boolean {
  const { policy, direction, index, action, judge, webhook } = check;
  const outcome: GuardVerdict['outcome'] = matches === undefined ? 'unavailable' : matches > 0 ? 'matched' : 'passed';
  const { name, enforced } = policy;
  call.guardVerdicts.push({
    policy: name,
    direction,
    rule: index,
    check: nameOf(check),
    action,
    outcome,
    matches: matches ?? 0,
    enforced,
  });
  if (!enforced || matches === 0 || (matches === undefined && (judge ?? webhook)?.failOpen)) return false;
  if (action === 'classify') return true;
  if (matches === undefined) {
    throw new GatewayError('GUARDRAIL_UNAVAILABLE', `The check ${describe(check)} could not be made.`, {
      retryAfterMs: 1000,
      fields: fieldsOf(check),
    });
  }
  if (action === 'block') throw blocked(check);
  return true;
}

export const blocked = (check: Check, why = ''): GatewayError =>
  new GatewayError(
    'GUARDRAIL_BLOCKED',
    `The ${check.direction === 'input' ? 'request' : 'answer'} was blocked by ${describe(check)}${why}.`,
    { fields: fieldsOf(check) },
  );

/** Runs a judge or a webhook, and returns the values to redact if its action is due. */
export async function consult(
  call: Call,
  check: Check,
  ask: () => Promise<Opinion | undefined>,
): Promise<readonly string[] | undefined> {
  const opinion = await ask();
  if (!conclude(call, check, opinion && (opinion.flagged ? Math.max(1, opinion.values.length) : 0))) return undefined;
  if (check.action === 'redact' && !opinion?.values.length) throw blocked(check, ', which did not say what to redact');
  return opinion?.values ?? [];
}

export const joined = (passages: readonly Passage[]): string => passages.map(({ text }) => text).join('\n');
