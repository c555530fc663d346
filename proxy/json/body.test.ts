import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JsonBody } from './body.ts';
import { stringify } from './raw.ts';

const body = (text, maxDepth = 128) => new JsonBody(Buffer.from(text), maxDepth);

test('a splice changes what it names and no other byte', () => {
  const text = '{ "model" : "a", "seed":12345678901234567890, "o":{"2":1.0,"1":"}\\\\"} ,"gone":[1,2]}';
  expect(String(body(text).splice({ model: 'b', gone: undefined, added: true }))).toBe(
    '{ "model" :"b", "seed":12345678901234567890, "o":{"2":1.0,"1":"}\\\\"} ,"added":true}',
  );
});

test('a splice of any object means what the same change to its value means', () => {
  const object = fc.dictionary(fc.string({ unit: 'grapheme' }), fc.jsonValue({ stringUnit: 'grapheme' }));
  fc.assert(
    fc.property(object, object, fc.nat(2), fc.constantFrom('', '\ufeff', ' \n'), (original, changes, indent, lead) => {
      const spliced = body(lead + JSON.stringify(original, null, indent)).splice(changes);
      expect(JSON.parse(spliced)).toEqual(JSON.parse(JSON.stringify({ ...original, ...changes })));
    }),
  );
});

test('a nested value keeps its key order and its numbers', () => {
  const { raw } = body('{"tools":[{}, {"schema": {"b":1e400,"1":9007199254740993} }]}');
  expect(stringify({ schema: raw.at('tools', 1, 'schema'), absent: undefined })).toBe(
    '{"schema":{"b":1e400,"1":9007199254740993}}',
  );
});

test.each([
  ['{"model":"a","m\\u006fdel":"b"}', 'model is given more than once.'],
  ['{"prompt": secret words}', /^The body is not valid JSON( at position \d+)?\.$/],
  ['[]', 'The body must be a JSON object.'],
  [' ', 'The body is empty.'],
  [Buffer.from([0x7b, 0x22, 0xff, 0x22, 0x3a, 0x31, 0x7d]), 'The body is not UTF-8.'],
])('%s is refused', (text, message) => {
  expect(() => body(text)).toThrow(message);
});

test('nesting is allowed up to the limit, and brackets in strings do not count', () => {
  expect(body('\ufeff{"a":[["[[[["]]}', 3).value).toEqual({ a: [['[[[[']] });
  expect(() => body('{"a":[[[]]]}', 3)).toThrow('nests deeper than 3');
});

test('any text gives a body or a coded error', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'{}[]":,\\ a1') }), (text) => {
      try {
        return typeof body(text).value === 'object';
      } catch (error) {
        return error.code === 'INVALID_REQUEST';
      }
    }),
  );
});
