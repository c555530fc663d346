import { expect } from 'vitest';
import { MODEL_ENDPOINTS } from '../../proxy/call/endpoints.ts';
import { readCallOptions } from '../../proxy/call/request-headers.ts';
import { appended, cutToFit, forModel, survivors, toItems } from '../../proxy/conversations/history.ts';
import { refuseRunaway, withShortResults } from '../../proxy/conversations/tool-loop.ts';
import * as gist from '../../proxy/dialects/gist.ts';
import { GatewayError } from '../../proxy/errors/gateway-error.ts';
import { localMatcher, mask, scrub } from '../../proxy/guardrails/match.ts';
import { PII_KINDS, settledLength } from '../../proxy/guardrails/pii.ts';
import { JsonBody } from '../../proxy/json/body.ts';
import { JsonPassages } from '../../proxy/json/passages.ts';
import { RawJson } from '../../proxy/json/raw.ts';
import { childSpans } from '../../proxy/json/spans.ts';
import { providerUse } from '../../proxy/limits/rate-headers.ts';
import { classifyResponse, embeddedFailure } from '../../proxy/providers/classify.ts';
import { Failure } from '../../proxy/providers/failure.ts';
import { CALLER_DIALECTS } from '../support/callers.ts';
import { PATHS } from '../support/client.ts';
import { ERRORS } from './answers.ts';
import { allowing, fuzz } from './fuzz.ts';
import { mutatedHeaders, PROVIDER_HEADERS, REQUEST_HEADERS } from './headers.ts';
import { asBytes, mutateText, mutatorFor, noise } from './mutate.ts';
import { mutatedRequest, requestBytes } from './requests.ts';

const anyRequest = (dice) => mutatedRequest(dice, dice.pick(CALLER_DIALECTS));
const bodyOf = (text) => allowing([GatewayError], () => new JsonBody(Buffer.from(text), 128));
const printed = (text) => JSON.stringify(JSON.parse(text));

fuzz(
  'spans lie in order within any text',
  200,
  (dice) => mutateText(dice, anyRequest(dice)),
  (text) => {
    const edges = childSpans(text).flatMap(({ from, to }) => [from, to]);
    expect(edges.every((edge, index) => edge >= (edges[index - 1] ?? 0) && edge <= text.length)).toBe(true);
    return edges.length;
  },
);

fuzz(
  'a body is refused, or its raw text and its splices agree with JSON.parse',
  200,
  (dice) => requestBytes(dice, dice.pick(CALLER_DIALECTS)).toString('latin1'),
  (text) => {
    const body = allowing([GatewayError], () => new JsonBody(Buffer.from(text, 'latin1'), 128));
    if (!body) return false;
    for (const [key, value] of Object.entries(body.value)) {
      expect(printed(body.raw.at(key).text)).toBe(JSON.stringify(value));
      const last = typeof value === 'object' && value ? Object.keys(value).at(-1) : undefined;
      if (last === undefined) continue;
      const raw = new RawJson(body.raw.text).at(key, Array.isArray(value) ? Number(last) : last);
      expect(printed(raw.text)).toBe(JSON.stringify(value[last]));
    }
    expect(printed(body.splice({ model: 'other', stream: undefined }))).toBe(
      JSON.stringify({ ...body.value, model: 'other', stream: undefined }),
    );
    return true;
  },
);

fuzz('passages leave JSON as it was, and valid once they are edited', 200, anyRequest, (text) => {
  const document = new JsonPassages(text);
  expect(document.text).toBe(text);
  for (const passage of document.passages) passage.text += '"\\';
  return JSON.parse(document.text);
});

fuzz(
  "the readers of a history and a tool loop take any body that its dialect's reader does",
  300,
  (dice) => {
    const dialect = dice.pick(CALLER_DIALECTS);
    return { dialect, text: mutatedRequest(dice, dialect), limit: dice.pick([1, 3, 100]) };
  },
  ({ dialect, text, limit }) => {
    const body = bodyOf(text);
    const caller = MODEL_ENDPOINTS.find(({ path }) => path === PATHS[dialect]).dialect;
    if (!body || !allowing([GatewayError], () => caller.readRequest(body, {}))) return false;
    const { value } = body;
    allowing([GatewayError], () => refuseRunaway(value, { maxToolRounds: limit, repeatLimit: limit }));
    JSON.parse(withShortResults(body, limit) ?? '{}');
    JSON.parse(gist.withTurns(body, [{ role: 'user', content: 'More' }]));
    for (const read of [gist.lastUserText, gist.outputSchema, gist.asksToReason, gist.outsideTurns, gist.splitQuestion])
      read(value);
    caller.outline.toolsOf(value);
    const { items } = appended({ base: 0, items: [] }, toItems(value.input));
    const cut = cutToFit(items.map(forModel), items.length, limit);
    expect(survivors(items, cut).length).toBeLessThanOrEqual(cut);
    return true;
  },
);

const SENSITIVE = [
  'ada.lovelace+x@mail.example.com',
  '+44 20 7946 0958 or (555) 010-4477',
  '4111-1111-1111-1111 and SSN 219-09-9999',
  'GB82 WEST 1234 5698 7654 32',
  '192.0.2.1 2001:db8::1',
  'password: "hunter2hunter2" Bearer eyJhbGciOiJub25lIn0.eyJhIjoxfQ.c2ln sk-aaaaaaaaaaaaaaaaaaaaaaaa',
  '-----BEGIN PRIVATE KEY-----\nAAAA\n-----END PRIVATE KEY-----',
  '[a](https://user@a.example/b?c) <//b.example> www.c.example. ftp:\\\\d.example',
  '{"email":"ada\\u0040example.com","phone":5550104477}',
];
const SCRAPS = [
  ...SENSITIVE.flatMap((text) => text.split(/\b/)),
  '1 ',
  'a.',
  'a@',
  '1-',
  'a:',
  'www.',
  '://',
  '-----BEGIN ',
];
const matchers = [{ pii: PII_KINDS }, { urls: { allow: ['*.a.example'] } }, { pattern: '(a+)+MRN-\\d{6}' }].map(
  localMatcher,
);

fuzz(
  'personal data and links are matched within any text',
  300,
  (dice) => (dice.chance(0.05) ? String(noise(dice)) : mutateText(dice, dice.pick(SENSITIVE), SCRAPS)),
  (text) => {
    const matches = matchers.flatMap((matcher) => [...matcher(text, 'password')]);
    expect(matches.filter(({ from, to }) => !(from >= 0 && from < to && to <= text.length))).toEqual([]);
    expect(settledLength(text, PII_KINDS)).toBeLessThanOrEqual(text.length);
    return mask(scrub(text), matchers) !== text;
  },
);

fuzz(
  "a caller's headers are refused, or give finite options",
  500,
  (dice) => mutatedHeaders(dice, REQUEST_HEADERS),
  (headers) => {
    const options = allowing([GatewayError], () => readCallOptions(headers));
    for (const amount of [options?.deadlineMs, options?.maxCost]) expect(Number.isSafeInteger(amount ?? 0)).toBe(true);
    return options;
  },
);

const mutateError = mutatorFor(ERRORS);
fuzz(
  "a provider's error is classified, with a short code and a bounded wait",
  500,
  (dice) => ({
    status: dice.pick([301, 400, 400, 401, 403, 422, 429, 500]),
    headers: mutatedHeaders(dice, PROVIDER_HEADERS, true),
    text: String(asBytes(dice, mutateError(dice, dice.pick(ERRORS)))),
  }),
  ({ status, headers, text }) => {
    const payload = allowing([SyntaxError], () => JSON.parse(text));
    const failures = [classifyResponse(status, headers, text, 1_800_000_000_000), embeddedFailure({ ...payload })];
    for (const failure of failures) {
      const { code, retryAfterMs = 0 } = failure;
      expect(failure).toBeInstanceOf(Failure);
      expect(code).toMatch(/^[\w.:-]{1,64}$/);
      expect(Number.isInteger(retryAfterMs) && retryAfterMs >= 0 && retryAfterMs <= 86_400_000).toBe(true);
    }
    expect(providerUse(headers) ?? 0).toBeLessThanOrEqual(1);
    return failures[0].retryAfterMs;
  },
);
