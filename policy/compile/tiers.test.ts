import { expect, test } from 'vitest';
import { alias, chain, provider } from '../../test/support/resources.ts';
import { formatPath } from '../problem.ts';
import { compile } from './compile.ts';

const to = (target, when = 'true') => ({ routes: [{ name: 'r', when, alias: target }] });
const tiers = (...names) => ({
  classifier: { alias: 'a', tiers: names.map((alias) => ({ alias, description: 'x' })) },
});
const problems = ({ reports }) =>
  reports.flatMap(({ resource, problems }) =>
    problems.map(({ reason, path }) => `${resource.metadata.name} ${reason} ${formatPath(path)}`),
  );
const compiled = (specs, previous) =>
  compile([provider('p'), ...Object.entries(specs).map(([name, spec]) => alias(name, ['p/m'], spec))], previous);

test('a cycle is refused where it is, and the aliases still serve', () => {
  const result = compiled({ a: to('b'), b: tiers('a', 'b'), c: to('a'), d: to('d'), e: to('missing') });
  expect(problems(result)).toEqual([
    'a RouteCycle spec.routes[0].alias',
    'b RouteCycle spec.classifier.tiers[0].alias',
    'd RouteCycle spec.routes[0].alias',
    'e AliasNotFound spec.routes[0].alias',
  ]);
  expect(Object.fromEntries(result.snapshot.aliases)).toMatchObject({
    a: { routes: [] },
    b: { classifier: { tiers: [{ alias: 'b' }] } },
    c: { routes: [{ alias: 'a' }] },
  });
});

test.each(['request.inputTokens <', 'request.tokens > 1', 'feature', 'answer.text == ""', '('.repeat(2000)])(
  'the condition %.30s is a broken edit',
  (when) => {
    const result = compiled({ a: to('b', when), b: {} }, compiled({ a: to('b'), b: {} }).snapshot);
    expect(problems(result)).toEqual(['a InvalidSpec spec.routes[0].when']);
    expect(result.snapshot.aliases.get('a').routes[0].when).toBe('true');
  },
);

test('a broken acceptWhen, a missing mirror and a retirement are reported', () => {
  const models = [{ name: 'm', retiresAt: '2030-01-01T00:00:00Z' }];
  const mirror = { provider: 'q', model: 'm' };
  expect(
    problems(
      compile([provider('p', { models }), alias('a', ['p/m'], { mirror }), chain('c', { acceptWhen: 'answer.txt' })]),
    ),
  ).toEqual([
    'a ProviderNotFound spec.mirror.provider',
    'a ModelRetiring spec.candidates[0].model',
    'c InvalidSpec spec.acceptWhen',
  ]);
});
