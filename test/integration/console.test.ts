import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.ts';
import { ADMIN_TOKEN, consoleUrl, sharedRedis, WITH_TOKEN } from '../support/console.ts';
import { startGateway, startPair } from '../support/gateway.ts';
import { meteredPolicy, startMetered } from '../support/metered.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { alias, caller, guardrail } from '../support/resources.ts';

const open = useBrowser();

const textOf = (locator) => expect.poll(async () => (await locator.allInnerTexts()).join(' ').replace(/\s+/g, ' '));
const region = (page, name) => page.getByRole('region', { name, exact: true });
const answered = (page) => textOf(page.getByRole('group', { name: 'Answered' }).locator('strong'));
const goTo = (page, name) => page.getByRole('link', { name }).click();

test('a token in the fragment opens it, leaves the address, and is in no URL that is requested', async () => {
  const gateway = await startMetered({}, WITH_TOKEN);
  const page = await open(consoleUrl(gateway));
  await textOf(region(page, 'Outcomes')).toContain('No calls in the last five minutes');
  await textOf(page.getByRole('banner')).toContain('This replica only');
  await textOf(page.getByRole('status')).toContain('No Redis.');
  expect(page.url()).toBe(`${gateway.adminUrl}/console/`);

  await goTo(page, 'Spend');
  await textOf(region(page, 'acme')).toMatch(/No spend.*No budget/);
  await goTo(page, 'Calls');
  await page.reload();
  await textOf(page.getByRole('main')).toContain('No calls yet');
  expect([...page.requested.map((url) => url.split('#')[0]), ...gateway.logged].join()).not.toContain('sesame');
});

test('with no token it asks for one, and says when that is wrong', async () => {
  const gateway = await startMetered({}, WITH_TOKEN);
  const page = await open(gateway.adminUrl);
  const input = page.getByLabel('Admin token');
  for (const wrong of ['wrong', '界']) {
    await input.fill(wrong);
    await input.press('Enter');
    await expect.poll(() => input.inputValue()).toBe('');
    await textOf(page.getByRole('alert')).toBe('That token was not accepted.');
  }
  await input.fill(` ${ADMIN_TOKEN} `);
  await input.press('Enter');
  await answered(page).toBe('0');

  await page.getByRole('button', { name: 'Sign out' }).click();
  await input.waitFor();
  expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
});

test('it says when it is off, when there is no policy, and when the gateway has gone', async () => {
  await textOf((await open(consoleUrl(await startGateway([])))).getByRole('main')).toContain('The console is off');

  const gateway = await startGateway(undefined, WITH_TOKEN);
  const page = await open(consoleUrl(gateway));
  await textOf(page.getByRole('status')).toContain('No policy.');
  await gateway.close();
  await textOf(page.getByRole('status')).toMatch(/did not answer. What is below was read at \d\d:\d\d:\d\d UTC/);
  await textOf(page.getByRole('banner')).toContain('Not live');
});

test('the browser refuses to turn a string into markup, or to reach another origin', async () => {
  const gateway = await startMetered({}, WITH_TOKEN);
  const page = await open(consoleUrl(gateway));
  const refused = await page.evaluate(async (other) => {
    const directives = [];
    const both = new Promise((resolve) =>
      document.addEventListener(
        'securitypolicyviolation',
        (event) => directives.push(event.effectiveDirective) > 1 && resolve(),
      ),
    );
    await Promise.allSettled([fetch(other), (async () => document.body.insertAdjacentHTML('beforeend', '<b></b>'))()]);
    await both;
    return directives.sort();
  }, gateway.url);
  expect(refused).toEqual(['connect-src', 'require-trusted-types-for']);
  await expect.poll(() => page.faults.join()).toMatch(/(?=.*connect-src)(?=.*Trusted)/s);
  await page.close();
  // These are the faults that this test asked for.
  page.faults.length = 0;
});

test("a call opens by keyboard into its attempts and verdicts, and its caller's text stays text", async () => {
  const simulator = await simulatedProvider();
  const gateway = await startGateway(
    [
      simulator.as('eu', { region: 'eu' }),
      simulator.as('us', { region: 'us' }),
      alias('chat', ['eu/fail-503', 'us/far=0', 'eu/spare=0'], { guardrails: ['g'] }),
      guardrail('g', { mode: 'observe', input: [{ pii: ['email'], action: 'redact' }], tools: { allow: ['other'] } }),
      ...caller({ residency: { regions: ['eu'] }, logContent: true }),
    ],
    WITH_TOKEN,
  );
  const user = `<img src=x onerror="document.title='run'"></td><script>alert(1)</script>`;
  simulator.behave({ model: 'spare', toolCalls: [{ name: '<b>wipe</b>', input: {} }] });
  const tools = [{ type: 'function', function: { name: 'wipe', parameters: { type: 'object' } } }];
  await gateway.ask({ user, tools, messages: [{ role: 'user', content: 'A secret for ana@acme.example' }] });

  const page = await open(consoleUrl(gateway));
  await answered(page).toBe('0');
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press('Tab', 'Tab', 'Tab', 'Enter');
  await textOf(page.getByRole('row')).toContain(user);
  await press('Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'Tab');
  const focused = () => page.evaluate(() => document.activeElement.value);
  const { request_id } = await gateway.record();
  expect(await focused()).toBe(request_id);

  // A newer row arrives above it, and focus stays where it was.
  await gateway.ask({ model: 'unknown' });
  await textOf(page.getByRole('row')).toContain('Refused');
  await press('Enter');
  await textOf(region(page, 'Attempts')).toMatch(/eu\/fail-503 providerError .*HTTP 503.*eu\/spare ok/);
  await textOf(region(page, 'Dropped routes')).toMatch(/us\/far residency \w/);
  await textOf(region(page, 'Guardrails')).toContain('g input[0] pii redact 1 matched observed only');
  await textOf(region(page, 'Tool calls')).toContain('<b>wipe</b> undeclared');
  await textOf(region(page, 'Details')).toContain(`Cache bypass Tenant acme Key app User ${user}`);
  expect([await page.locator('main :is(img, script, b)').count(), await page.title()]).toEqual([0, 'Calls · Sluice']);
  expect(await page.content()).not.toContain('A secret');
  await press('Escape');
  await expect.poll(focused).toBe(request_id);

  await page.getByText('Failed', { exact: true }).click();
  await textOf(page.getByRole('main')).toContain('No recent call matches');
});

test('the form explains a plan, a refusal and a mistake, and calls no model', async () => {
  const { gateway, callCounts } = await startPair({ options: WITH_TOKEN });
  const page = await open(consoleUrl(gateway));
  await goTo(page, 'Explain');
  async function explanationWith(fields) {
    for (const [label, text] of Object.entries(fields)) await page.getByLabel(new RegExp(`^${label}`)).fill(text);
    await page.getByRole('button', { name: 'Explain' }).click();
  }
  const result = () => textOf(region(page, 'Explanation'));

  await explanationWith({ Key: 'app', Alias: 'chat', 'Take as down': 'primary' });
  await result().toMatch(/most likely go to backup\/second.*primary\/first breakerOpen it is taken to be down/);
  await explanationWith({ 'Take as down': 'primary, backup/second' });
  await result().toContain('No model can take this call.');
  await explanationWith({ Headers: 'X-Sluice-Workload: <i>' });
  await result().toContain('It would be refused with 400 INVALID_REQUEST. x-sluice-workload must be');
  await explanationWith({ Headers: '', Key: '<i>app' });
  await result().toContain('there is no GatewayKey "<i>app"');
  await gateway.close();
  expect([callCounts(), gateway.records()]).toEqual([[0, 0], []]);
});

test('two replicas show one fleet, say when Redis is down, and make up the gap when it returns', async () => {
  const [simulator, { redis, options }] = [await simulatedProvider(), await sharedRedis()];
  simulator.behave({ text: 'word '.repeat(10) });
  const policy = meteredPolicy(simulator, { tenantSpec: { budgets: [{ period: 'month', usd: 1 }] } });
  const [one, two] = [await startGateway(policy, options), await startGateway(policy, options)];
  const ask = (gateway, user) => gateway.ask({ max_tokens: 10, user });
  await Promise.all([ask(one, 'ana'), ask(two, 'bo'), ask(two, 'bo')]);
  await fetch(`${two.adminUrl}/admin/breakers/open`, {
    method: 'POST',
    headers: { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json' },
    body: JSON.stringify({ provider: 'p', model: 'small' }),
  });

  // The second replica's page is not open, so only its own timer sends its calls.
  const page = await open(consoleUrl(one));
  await answered(page).toBe('3');
  await textOf(page.getByRole('banner')).toContain('Fleet of 2 replicas');
  await textOf(page.getByRole('main')).toContain('A breaker is open: p/small');
  await textOf(region(page, 'Providers')).toMatch(/p\/small – Held open.*p\/dear – Closed/);
  await goTo(page, 'Spend');
  await textOf(region(page, 'acme')).toMatch(/\$0\.030 in the last 60 minutes.*\$0\.030 of \$1\.00 this month/);
  const other = await open(consoleUrl(two));
  await answered(other).toBe('3');
  await goTo(other, 'Calls');
  await textOf(other.getByRole('row')).toMatch(/(?=.*· ana)(?=.*· bo)/);

  await redis.stop('SIGKILL');
  await textOf(page.getByRole('status')).toContain('Redis is down.');
  await textOf(region(page, 'acme')).toContain('Spend unknown');
  await ask(one, 'ana');
  await goTo(page, 'Traffic');
  await answered(page).toBe('2');
  await textOf(page.getByRole('banner')).toContain('This replica only');
  await textOf(region(page, 'Providers')).toContain('Unknown');

  // This Redis keeps nothing on disk, so all that it has is what was held back for it.
  await startRedis({ port: redis.port });
  await goTo(other, 'Traffic');
  await textOf(other.getByRole('banner')).toContain('Fleet');
  await answered(other).toBe('1');
});
