import { afterAll, beforeAll, expect, it } from 'vitest';
import { startServer } from '../../../test/support/serve';
import { accessibilityFaults, describeInChromium, overflowOf } from './support/browser';

describeInChromium('the watchlist page', (open) => {
  let server;
  beforeAll(async () => void (server = await startServer({ args: ['sample-agency:2026-01-14'] })));
  afterAll(() => server.stop());
  const panel = (page, name) => page.getByRole('region', { name });
  const itemOf = (within, text) => within.locator('.item').filter({ hasText: text });

  it('is the first page, shows each planted event with a chart, and opens on its place', async () => {
    const page = await open(server.url, { viewport: { width: 390, height: 800 } });
    for (const event of [/Measles.*Birchley/, /Salmonellosis.*Greyford/, /Hepatitis A/, /Dunmoor/]) {
      await itemOf(page, event).first().getByRole('img').waitFor();
    }
    expect(await overflowOf(page)).toBe(0);
    expect(await accessibilityFaults(page)).toEqual([]);
    await itemOf(page, /Measles/)
      .getByRole('link', { name: 'Birchley' })
      .click();
    await page.getByRole('heading', { level: 1, name: 'Place' }).waitFor();
    expect(new URL(page.url()).searchParams.getAll('where')).toContain('disease=Measles');
  });

  it('takes an acknowledgement with a note, and a rule with how often it would have fired', async () => {
    const page = await open(`${server.url}/?view=watchlist`);
    const salmonella = itemOf(page, /Salmonellosis.*Greyford/);
    await salmonella.getByRole('button', { name: 'Acknowledge' }).click();
    await salmonella.getByLabel('Note').fill('<b>A wedding</b>');
    await salmonella.getByRole('button', { name: 'Acknowledge it' }).click();
    await itemOf(panel(page, 'Acknowledged'), '<b>A wedding</b>').waitFor();

    await page.getByRole('button', { name: 'Add a rule' }).click();
    await page.getByLabel('Name', { exact: true }).fill('Any measles');
    await page.getByLabel('Disease').selectOption('Measles');
    await page.getByText('It would have fired 1 time in the past year: Birchley').waitFor();
    await page.getByRole('button', { name: 'Save the rule' }).click();
    await itemOf(page, 'The rule “Any measles” holds in Birchley').waitFor();
    await expect.poll(() => panel(page, 'Announcements').textContent()).toContain('Any measles');
  });
});
