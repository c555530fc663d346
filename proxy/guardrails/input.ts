import type { Guardrail } from '../../policy/snapshot.ts';
import type { Call, Terms } from '../call/call.ts';
import { replaceRequest } from '../call/read-request.ts';
import { planRoute, type Route } from '../call/route.ts';
import { outsideTurns } from '../dialects/gist.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import type { JsonBody } from '../json/body.ts';
import { JsonPassages, type Passage } from '../json/passages.ts';
import { blocked, type Check, checksOf, conclude, consult, type Inspector, joined, runLocally } from './checks.ts';
import { occurrencesOf, replaceMatches } from './match.ts';
import type { Match } from './pii.ts';
import { Vault } from './vault.ts';

type Redaction = readonly [Passage, Match & { readonly restore: boolean }];

const SHORTEST_ECHO = 8;
const MAX_ECHOED = 256;
const MAX_CHARACTERS = 4 * 1024 * 1024;

/** Whether a rule must see a whole answer before the caller sees any. Personal data can be redacted as it flows. */
export const needsWholeAnswer = ({ enforced, output }: Guardrail): boolean =>
  enforced && output.some(({ pii, action }) => !pii || action !== 'redact');

/** The guardrails that one call has come under, and what they took out of its request. */
export class Guard {
  readonly policies: Guardrail[] = [];
  /** Absent where no model or service may be asked, and then those checks are left out. */
  readonly inspect: Inspector | undefined;
  /** The request as it was before anything was redacted. */
  readonly original: JsonBody;
  readonly #call: Call;
  #vault: Vault | undefined;

  constructor(call: Call, inspect: Inspector | undefined) {
    this.#call = call;
    this.inspect = inspect;
    this.original = call.body as JsonBody;
  }

  get vault(): Vault {
    this.#vault ??= new Vault();
    return this.#vault;
  }

  /** Puts the request through those of a route's guardrails that it has yet to pass, and plans for what is left. */
  readonly screen = async (route: Route): Promise<Route> => {
    const call = this.#call;
    const policies = this.#policiesNewTo(route);
    if (policies.length === 0) return route;
    this.policies.push(...policies);

    // Turns that a provider stores have placeholders of their own, and fewer of them than tokens.
    if (route.recalled.pin?.required) this.vault.floor = route.recalled.pin.tokens;
    const body = call.body as JsonBody;
    const checks = checksOf(policies, 'input');
    const document = new JsonPassages(checks.length > 0 ? body.raw.text : '{}');
    refuseUnreadable(checks, route, body, document.passages);
    const classes = new Set(route.terms.dataClasses);
    const termsWith = (more: readonly string[]): Terms => ({
      ...route.terms,
      dataClasses: [...new Set([...classes, ...more])],
    });

    this.#checkLocally(checks, document.passages, classes);
    await this.#checkRemotely(checks, document, classes, termsWith);

    const { text } = document;
    if (checks.length > 0 && text !== body.raw.text) replaceRequest(call, Buffer.from(text));
    const terms = { ...termsWith([]), buffered: this.policies.some(needsWholeAnswer) };
    return planRoute(call, { ...route, request: call.request ?? route.request, terms });
  };

  #policiesNewTo({ terms: { tenant, key, alias }, plan }: Route): Guardrail[] {
    const names =
      tenant.guardrails || key.guardrails || alias.guardrails || plan.guardrails
        ? new Set([tenant, key, alias, plan].flatMap(({ guardrails = [] }) => guardrails))
        : [];
    return [...names].flatMap((name) => {
      const policy = this.#call.policy.snapshot.guardrails.get(name);
      if (!policy)
        throw new GatewayError('FORBIDDEN', `The call must pass guardrail "${name}", which is missing or not valid.`);
      return this.policies.includes(policy) ? [] : policy;
    });
  }

  /** Each sees the text as it came, so that no redaction can hide a match from another rule. */
  #checkLocally(checks: readonly Check[], passages: readonly Passage[], classes: Set<string>): void {
    const redactions = checks.flatMap((check): Redaction[] => {
      const found = check.matcher ? runLocally(check.matcher, passages) : undefined;
      if (!found || !conclude(this.#call, check, found.length)) return [];
      if (check.dataClass) classes.add(check.dataClass);
      return check.action === 'redact' ? redactionsOf(check, found) : [];
    });
    this.#redact(passages, redactions);
  }

  /** Until the classes are settled, a text goes only where it could go if it had them all. */
  async #checkRemotely(
    checks: readonly Check[],
    document: JsonPassages,
    classes: Set<string>,
    termsWith: (more: readonly string[]) => Terms,
  ): Promise<void> {
    const { inspect } = this;
    if (!inspect) return;
    const { passages } = document;
    const remote = (wanted: Check['action']) => checks.filter(({ matcher, action }) => !matcher && action === wanted);
    const ask = (check: Check, text: string, terms: Terms) =>
      consult(this.#call, check, () => inspect(check, text, terms));
    const possible = termsWith(
      remote('classify').flatMap(({ dataClass, policy }) => (policy.enforced && dataClass) || []),
    );

    for (const check of remote('redact')) {
      const values = await ask(check, joined(passages), possible);
      if (values) this.#redact(passages, redactionsOf(check, runLocally(occurrencesOf(values), passages)));
    }
    for (const check of remote('classify'))
      if ((await ask(check, joined(passages), possible)) && check.dataClass) classes.add(check.dataClass);
    // An application's own instructions would look like an injection.
    const outside = () => joined(new JsonPassages(JSON.stringify(outsideTurns(JSON.parse(document.text)))).passages);
    for (const check of remote('block')) await ask(check, check.judge ? outside() : joined(passages), termsWith([]));
  }

  #redact(passages: readonly Passage[], found: readonly Redaction[]): void {
    if (found.length === 0) return;
    const redactions = [...found, ...echoesOf(found, passages)];
    const { vault } = this;
    vault.reserve(passages);
    const byPassage = new Map<Passage, Redaction[1][]>();
    for (const [passage, match] of redactions) {
      if (!byPassage.get(passage)?.push(match)) byPassage.set(passage, [match]);
    }
    for (const passage of passages) {
      passage.text = replaceMatches(passage.text, byPassage.get(passage) ?? [], (value, group) =>
        vault.hide(
          value,
          group[0].kind,
          group.every(({ restore }) => restore),
        ),
      );
    }
  }
}

const redactionsOf = ({ restore = false }: Check, found: readonly [Passage, Match][]): Redaction[] =>
  found.map(([passage, match]) => [passage, { ...match, restore }]);

/** A value that was known by its context is taken out where it stands with none, as it may once an answer has restored it. */
function echoesOf(found: readonly Redaction[], passages: readonly Passage[]): Redaction[] {
  const values = new Map(found.map(([{ text }, match]) => [text.slice(match.from, match.to), match]));
  return [...values]
    .filter(([value]) => value.length >= SHORTEST_ECHO)
    .slice(0, MAX_ECHOED)
    .flatMap(([value, { kind, restore }]) =>
      passages.flatMap((passage) =>
        passage.text.includes(value)
          ? runLocally(occurrencesOf([value]), [passage]).map(
              ([, match]): Redaction => [passage, { ...match, kind, restore }],
            )
          : [],
      ),
    );
}

function refuseUnreadable(
  checks: readonly Check[],
  { request }: Route,
  body: JsonBody,
  passages: readonly Passage[],
): void {
  if (passages.reduce((sum, { text }) => sum + text.length, 0) > MAX_CHARACTERS)
    throw new GatewayError('REQUEST_TOO_LARGE', `Guardrails read at most ${MAX_CHARACTERS} characters of a request.`);
  const enforced = checks.find(({ policy }) => policy.enforced);
  const { input } = body.value;
  if (enforced && request.dialect === 'embeddings' && Array.isArray(input) && typeof input[0] !== 'string')
    throw blocked(enforced, ', which cannot read tokens: send input as text');
}
