import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.ts';
import { busyHour } from '../support/busy-hour.ts';
import { consoleUrl } from '../support/console.ts';

/** A folder for a picture of each screen. docs/console.png is its traffic-light-wide.png. */
const SCREENSHOTS = process.env.SLUICE_SCREENSHOTS;
const SIZES = { wide: { width: 1280, height: 900 }, narrow: { width: 375, height: 760 } };

const open = useBrowser();

/** Runs in the page. It names what sticks out of the screen or its card, and text whose contrast is below 4.5. */
function flaws() {
  const canvas = new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true });
  function luminance(colour) {
    canvas.fillStyle = colour;
    canvas.fillRect(0, 0, 1, 1);
    const [r, g, b] = [...canvas.getImageData(0, 0, 1, 1).data].map((byte) => ((byte / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b;
  }
  function groundOf(element) {
    const { backgroundColor } = getComputedStyle(element);
    return backgroundColor === 'rgba(0, 0, 0, 0)' ? groundOf(element.parentElement) : backgroundColor;
  }
  function isFaint(element) {
    const [ink, ground] = [getComputedStyle(element).color, groundOf(element)].map((one) => luminance(one) + 0.05);
    return Math.max(ink / ground, ground / ink) < 4.5;
  }
  const hasText = ({ childNodes }) => [...childNodes].some((node) => node.nodeValue?.trim());
  return [
    ...[...document.querySelectorAll('html, .card, dialog')].filter((one) => one.scrollWidth > one.clientWidth),
    ...[...document.querySelectorAll('body *')].filter((one) => hasText(one) && one.checkVisibility() && isFaint(one)),
  ].map(({ tagName, className }) => `${tagName} ${className}`);
}

test('after a busy hour, every screen is legible and fits, in both themes and at both widths', {
  timeout: 300_000,
}, async () => {
  const { gateways, liveCalls } = await busyHour();
  const grounds = new Set();
  for (const colorScheme of ['light', 'dark']) {
    for (const [size, viewport] of Object.entries(SIZES)) {
      const page = await open(consoleUrl(gateways[0]), { colorScheme, viewport });
      async function inspect(name, landmark, fullPage = true) {
        await landmark.first().waitFor();
        if (SCREENSHOTS)
          await page.screenshot({ path: join(SCREENSHOTS, `${name}-${colorScheme}-${size}.png`), fullPage });
        expect(await page.evaluate(flaws), `${name}, ${colorScheme}, ${size}`).toEqual([]);
      }

      await inspect('traffic', page.getByText('Fleet of 2 replicas'));
      const tiles = await page.locator('.tile strong').allTextContents();
      expect(tiles.reduce((sum, text) => sum + Number(text.replace(',', '')), 0)).toBe(liveCalls);
      grounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));

      await page.getByRole('link', { name: 'Spend' }).click();
      await inspect('spend', page.getByText('Budget pace'));
      await page.getByRole('link', { name: 'Calls' }).click();
      await inspect('calls', page.locator('.row-link'), false);
      await page
        .getByRole('row')
        .filter({ hasText: /rateLimit|providerError/ })
        .first()
        .click();
      await inspect('call', page.getByRole('dialog'), false);
      await page.getByRole('button', { name: 'Explain a call like this' }).click();
      await inspect('explain', page.getByText('It would most likely go to'));
      await page.getByRole('button', { name: 'Sign out' }).click();
      await inspect('sign-in', page.getByLabel('Admin token'));
    }
  }
  expect(grounds.size).toBe(2);
});
