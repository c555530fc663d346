import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
  '--no-proxy-server',
  // No name resolves, so nothing that the browser does of its own accord can leave this machine.
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

function findChromium() {
  const folders = process.env.PATH.split(delimiter);
  const onPath = ['chromium', 'chromium-browser'].flatMap((name) => folders.map((folder) => join(folder, name)));
  const found = process.env.SLUICE_CHROMIUM || onPath.find(existsSync);
  if (!found) throw new Error('These tests need chromium on PATH, or its path in SLUICE_CHROMIUM.');
  return found;
}

/**
 * One real Chromium for a file's tests. It gives a function that opens a page. A test fails if its page throws, breaks
 * its Content-Security-Policy or asks anything of another origin.
 */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: QUIET });
  });
  afterAll(() => browser?.close());

  return async function open(url, options = {}) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
    const [requested, faults] = [[], []];
    page.on('request', (request) => requested.push(request.url()));
    page.on('pageerror', ({ message }) => faults.push(message));
    page.on('console', (line) => /Content.Security.Policy|Trusted/i.test(line.text()) && faults.push(line.text()));
    onTestFinished(async () => {
      await page.close();
      expect([faults, new Set(requested.map((one) => new URL(one).origin))]).toEqual([
        [],
        new Set([new URL(url).origin]),
      ]);
    });
    await page.goto(url);
    return Object.assign(page, { requested, faults });
  };
}
