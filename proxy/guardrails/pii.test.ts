import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JsonPassages } from '../json/passages.ts';
import { localMatcher, mask, scrub } from './match.ts';
import { PII_KINDS, settledLength } from './pii.ts';

const PEM = '-----BEGIN RSA PRIVATE KEY-----\nMIIEow\nAB cd\n-----END RSA PRIVATE KEY-----';
const VALUES = [
  ['EMAIL', 'ana.ruiz+x@mail.example.co.uk'],
  ['EMAIL', 'jürgen@müller.example'],
  ['EMAIL', "sean.o'brien@acme.example"],
  ['EMAIL', 'jos\\u00e9.diaz@acme.example'],
  ['PHONE', '+44 20 7946 0958'],
  ['PHONE', '(415) 555-0132'],
  ['PHONE', '415.555.0132'],
  ['PHONE', '020 7946 0958'],
  ['CARD', '4111 1111 1111 1111'],
  ['CARD', '4111\u00a01111\u00a01111\u00a01111'],
  ['CARD', '5555555555554444'],
  ['CARD', '3782-822463-10005'],
  ['IBAN', 'DE89 3704 0044 0532 0130 00'],
  ['IBAN', 'gb82west12345698765432'],
  ['SSN', '123-45-6789'],
  ['IP', '192.0.2.17'],
  ['IP', '2001:db8::8a2e:370:7334'],
  ['SECRET', `sk-proj-${'a1B2'.repeat(12)}`],
  ['SECRET', `AKIA${'AB12'.repeat(4)}`],
  ['SECRET', `ghp_${'x9Y'.repeat(12)}`],
  ['SECRET', `eyJhbGciOiJub25lIn0.${'eyJzdWIi'.repeat(30)}.c2ln`],
  ['SECRET', 'password: hunter2hunter2'],
  ['SECRET', PEM],
];

test.each(VALUES)('%s is found: %s', (kind, value) => {
  expect(scrub(`It is ${value} and no more.`)).toBe(`It is [${kind}] and no more.`);
  expect(scrub(`(${value})`)).toBe(`([${kind}])`);
});

test.each([
  '4111 1111 1111 1112',
  'DE89 3704 0044 0532 0130 01',
  '000-12-3456 and 666-12-3456',
  '999.1.1.1 and version 1.2.3.4.5',
  'at 12:30:45 on 2026-12-21, order 1766280000000',
  'std::vector and abc::def',
  'pi is 3.4111111111111111',
  'const token = readToken(file2);',
  'sk-learn-is-a-library-for-machine-learning',
])('%s is left alone', (text) => expect(scrub(text)).toBe(text));

test.each([
  ['12 4111 1111 1111 1111 123', '12 [CARD] 123'],
  ["to \\u003cana@acme.example or 'bo@acme.example'", "to \\u003c[EMAIL] or '[EMAIL]'"],
  ['redis://app:s3cret@db/0', 'redis://[SECRET]@db/0'],
  ['log: {"to":"x\\nbo@b.example"}', 'log: {"to":"x\\n[EMAIL]"}'],
  ['{"n":4111111111111111,"a@b.example":1e3,"apiKey":"x"}', '{"n":"[CARD]","[EMAIL]":1e3,"apiKey":"[SECRET]"}'],
])('%s becomes %s', (text, scrubbed) => expect(scrub(text)).toBe(scrubbed));

test('text redacted as it grows equals text redacted whole', () => {
  const matchers = [localMatcher({ pii: PII_KINDS })];
  const word = fc.constantFrom('word', 'x'.repeat(90), '12', '\n', '界', ...VALUES.map(([, value]) => value));
  fc.assert(
    fc.property(fc.array(word, { maxLength: 20, size: 'max' }), fc.integer({ min: 1, max: 40 }), (words, size) => {
      const text = words.join(' ');
      let [out, tail] = ['', ''];
      for (let at = 0; at < text.length; at += size) {
        tail += text.slice(at, at + size);
        const cut = settledLength(tail, PII_KINDS);
        [out, tail] = [out + mask(tail.slice(0, cut), matchers), tail.slice(cut)];
      }
      expect(out + mask(tail, matchers)).toBe(mask(text, matchers));
    }),
  );
});

test.each([
  ['https://docs.acme.example/a?b=c.', false],
  ['see https://acme.example, or // a comment', false],
  ['https://acme.example.evil.test', true],
  ['https://acme.example@evil.test/', true],
  ['https://evilacme.example', true],
  ['![x](//evil.test/p.png)', true],
  ['HTTPS:\\\\evil.test', true],
  ['[https://docs.acme.example](https://docs.acme.example).', false],
  ['(see https://acme.example).', false],
  ['![](https://_.evil.test/?q=1)', true],
  ['![](https://a(@x.acme.example)@evil.test/)', true],
  ['https://acme.example).evil.test/', true],
  ['go to www.evil.test', true],
  ['https://docs.acme.example/,https://evil.test', true],
])('%s is beyond the allowed hosts: %s', (text, beyond) => {
  expect([...localMatcher({ urls: { allow: ['*.acme.example', 'acme.example'] } })(text)].length > 0).toBe(beyond);
});

test('a JSON document gives up every string in its data, and is rebuilt as it was written', () => {
  const stringsIn = (value) =>
    typeof value === 'string'
      ? [value]
      : Object.entries(Object(value)).flatMap(([key, one]) => [
          ...(Array.isArray(value) ? [] : [key]),
          ...stringsIn(one),
        ]);
  fc.assert(
    fc.property(fc.jsonValue(), (value) => {
      const text = JSON.stringify(value, null, 1);
      const document = new JsonPassages(text, true);
      expect(document.text).toBe(text);
      expect(document.passages.map((passage) => passage.text)).toEqual(expect.arrayContaining(stringsIn(value)));
    }),
  );
});
