import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
/** Chromium drops its requests when a network interface of the machine comes or goes. The page then asks again. */
const MACHINE_NOISE = /ERR_NETWORK_CHANGED/;

const executablePath =
  process.env.EPISTREAM_CHROMIUM ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find((path) => existsSync(path));

/**
 * A suite that gets `open(url, contextOptions)`, which gives a page in a fresh profile. A test fails when one of its
 * pages logs an error, throws, opens an alert, or calls another host. `page.tolerate(pattern)` allows some errors, at
 * any point of the test.
 * Without Chromium the suite says so and skips, except in CI, where it fails.
 */
export function describeInChromium(name, suite) {
  if (!executablePath) {
    const reason = `"${name}" needs Chromium, on PATH or named by EPISTREAM_CHROMIUM.`;
    if (process.env.CI === 'true') return it(name, () => expect.fail(reason));
    console.warn(`Skipped: ${reason}`);
    return describe(name, (test) => test.skip('needs Chromium'));
  }
  return describe(name, () => {
    let browser;
    const faults = [];
    const tolerated = [];
    beforeAll(async () => void (browser = await chromium.launch({ executablePath, args: FLAGS })));
    afterAll(() => browser?.close());
    afterEach(async () => {
      const allowed = [MACHINE_NOISE, ...tolerated.splice(0)];
      const found = faults.filter((fault) => !allowed.some((pattern) => pattern.test(fault)));
      await Promise.all(browser.contexts().map((context) => context.close()));
      faults.length = 0;
      if (found.length > 0) throw new Error(`The page misbehaved:\n${found.join('\n')}`);
    });

    suite(async (url, options = {}) => {
      const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
      const page = await context.newPage();
      page.setDefaultTimeout(60_000);
      page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
      page.on('pageerror', (error) => faults.push(error.stack));
      page.on('dialog', (dialog) => faults.push(`alert: ${dialog.message()}`) && dialog.dismiss());
      page.on('request', (request) => {
        const { protocol, origin } = new URL(request.url());
        if (protocol.startsWith('http') && origin !== new URL(url).origin) faults.push(`request to ${request.url()}`);
      });
      await page.goto(url);
      return Object.assign(page, { tolerate: (pattern) => tolerated.push(pattern) });
    });
  });
}

/** The serious and critical findings of axe. A chart counts as one image, so its thousands of shapes are left out. */
export async function accessibilityFaults(page) {
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() =>
    window.axe.run({ exclude: ['.chart > *'] }, { resultTypes: ['violations'] }),
  );
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

/** How many pixels of the page lie beyond the right edge of the window. */
export const overflowOf = (page) => page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth);
