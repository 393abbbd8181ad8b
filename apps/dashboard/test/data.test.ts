import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startServer } from '../../../test/support/serve';
import { accessibilityFaults, describeInChromium } from './support/browser';
import { clientOf, days, timeSeries } from './support/data';
import { figureOf, settled, tipAfter } from './support/figures';

const TOKEN = 'a-token-for-the-dashboard-test';

const steady = (count) => timeSeries({ France: days(count, () => 10), Japan: days(count, () => 5) });

describeInChromium('loading data in the dashboard', (open) => {
  let server;
  let api;
  const openDataPage = async (token = TOKEN) => {
    const page = await open(`${server.url}/?view=data`);
    await page.getByLabel('Token').fill(token);
    return page;
  };
  const choose = (page, name, text) =>
    page.locator('input[type=file]').setInputFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(text) });
  const attemptsOf = (page) => page.getByRole('list', { name: 'What you have loaded' });
  const total = (page) => page.locator('.fact').nth(1).innerText();

  beforeAll(async () => {
    server = await startServer({ env: { EPISTREAM_TOKEN: TOKEN } });
    api = clientOf(server.url, { authorization: `Bearer ${TOKEN}` });
  });
  afterAll(() => server?.stop());

  it('leads from an empty server to the charts of an uploaded file', async () => {
    const page = await open(server.url);
    await page.getByRole('heading', { name: 'There is no data yet' }).waitFor();
    expect(
      await page.getByRole('region', { name: 'Services' }).locator('tbody td:first-child').allTextContents(),
    ).toEqual(['daily', 'weekly', 'monthly']);
    await page.getByLabel('Token').fill(TOKEN);
    await choose(page, 'confirmed.csv', steady(20));
    await attemptsOf(page).getByText('Cells: 40 added.').waitFor();
    await page.getByRole('link', { name: 'Open jhu' }).click();
    await expect.poll(() => total(page)).toBe('300');
  });

  it('gives a refusal’s cause, and takes the dropped file once that is mended', async () => {
    const page = await openDataPage('not-the-token');
    page.tolerate(/status of 401/);
    const dataTransfer = await page.evaluateHandle((text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], 'measles.csv'));
      return transfer;
    }, 'where,when,count\nPeru,2024-01-01,4\nPeru,2024-01-02,n.d.\nPeru,2024-01-03,6\n');
    await page.getByLabel('Into dataset').fill('measles');
    await page.getByText('Options for reading the file').click();
    const options = '--location-column where --date-column when --daily count';
    await page.locator('textarea').fill(options);
    await page.locator('.drop').dispatchEvent('drop', { dataTransfer });
    const outcome = () => attemptsOf(page).innerText();
    await expect.poll(outcome).toMatch(/Not loaded.*token/i);

    await page.getByLabel('Token').fill(TOKEN);
    await page.getByRole('button', { name: 'Try again' }).click();
    await expect.poll(outcome).toMatch(/Not loaded\. Line 3, column 3: .*n\.d\./);
    expect(await accessibilityFaults(page)).toEqual([]);

    await page.locator('textarea').fill(`${options} --blank n.d.`);
    await page.getByRole('button', { name: 'Try again' }).click();
    await expect.poll(outcome).toContain('2 added');
  });

  it('asks for the token, and sends nothing without one that could be right', async () => {
    await api.ingest('guarded', steady(2));
    const page = await openDataPage('');
    const writes = [];
    page.on('request', (request) => request.method() !== 'GET' && writes.push(request.url()));
    await choose(page, 'confirmed.csv', steady(2));
    await expect.poll(() => attemptsOf(page).innerText()).toContain('This server needs its token');
    await page.getByLabel('Token').fill('ключ');
    await page.getByRole('button', { name: 'Delete guarded' }).click();
    await page.getByRole('button', { name: 'Delete it' }).click();
    await expect.poll(() => page.getByRole('dialog').innerText()).toContain('The token is wrong');
    expect(writes).toEqual([]);
  });

  it('offers no way to load or delete when writes are closed', async () => {
    await api.ingest('guarded', steady(2));
    const page = await open(`${server.url}/?dataset=guarded`);
    // A server closes writes only when it listens beyond this machine, which a test's should not.
    const status = await (await fetch(`${server.url}/v1/status`)).json();
    await page.route('**/v1/status', (route) => route.fulfill({ json: { ...status, writes: 'closed' } }));
    await page.getByRole('navigation').getByRole('link', { name: 'Data' }).click();
    await page.getByText('This server is read-only.').waitFor();
    expect(await page.locator('main :is(input, button)').count()).toBe(0);
  });

  it('shows how each upload ended after its dataset is deleted', async () => {
    const page = await openDataPage();
    page.tolerate(/status of 404/);
    await page.getByLabel('Into dataset').fill('brief');
    await choose(page, 'whole.csv', steady(2));
    await attemptsOf(page).getByText('4 added').waitFor();
    await page.getByLabel('Replay').fill('4');
    await choose(page, 'replayed.csv', steady(3000));
    await attemptsOf(page).getByText('Replaying').waitFor();
    await api.remove('brief');
    await expect.poll(() => attemptsOf(page).innerText()).toMatch(/Not loaded.*deleted[^]*whole\.csv\s+Applied/);
  });

  it('shows a correction as it arrives, marks it, and can go back to before it', async () => {
    await api.ingest('live', steady(20));
    const page = await open(`${server.url}/?dataset=live&view=place&place=France`);
    await page.getByText('Live', { exact: true }).waitFor();
    expect(await total(page)).toBe('200');
    expect(await tipAfter(figureOf(page, 'daily'), 'End')).toContain('20 Mar 2024');

    await api.ingest('live', timeSeries({ France: days(21, (day) => (day === 19 ? 17 : 10)) }));
    await expect.poll(() => total(page)).toBe('217');
    // The tooltip that was open stays open, with the news.
    await expect.poll(() => figureOf(page, 'daily').locator('.tip').innerText()).toContain('200 → 207 in ingestion 2');

    await page.getByRole('navigation').getByRole('link', { name: 'Data' }).click();
    await page.getByRole('link', { name: 'View as of 1' }).click();
    await expect.poll(() => total(page)).toBe('300');
    await page.getByRole('button', { name: 'Show the latest' }).click();
    await expect.poll(() => total(page)).toBe('317');
  });

  it('plays a paced replay out on screen', async () => {
    await api.ingest('paced', steady(2));
    const page = await open(`${server.url}/?dataset=paced`);
    await page.getByText('Live', { exact: true }).waitFor();
    await settled(page);
    // It would take over ten minutes, so no browser is too slow to see it under way.
    onTestFinished(() => api.remove('paced'));
    await api.ingest('paced', steady(3000), 'pace=4');
    await page.getByText(/^Replaying/).waitFor();
    const dateShown = async () => Date.parse(await page.locator('.fact').first().innerText());
    for (let step = 0; step < 2; step++) await expect.poll(dateShown).toBeGreaterThan(await dateShown());
  });

  it('loads the built-in sample, marks it as generated, and deletes it after asking', async () => {
    const page = await openDataPage();
    await page.getByRole('button', { name: 'sample', exact: true }).click();
    await page.getByRole('link', { name: 'Open sample' }).click();
    await settled(page);
    expect(await page.locator('.banner').innerText()).toContain('generated');
    expect(await figureOf(page, 'world').locator('.source').innerText()).toContain('Generated data, not real');

    await page.getByRole('navigation').getByRole('link', { name: 'Data' }).click();
    await page.getByLabel('Token').fill(TOKEN);
    await page.getByRole('button', { name: 'Delete sample' }).click();
    // A request about the dataset may be on its way as it goes.
    page.tolerate(/status of 404/);
    await page.getByRole('button', { name: 'Delete it' }).click();
    await page.getByRole('button', { name: 'Delete sample' }).waitFor({ state: 'detached' });
    await expect(api.query('sample', 'daily')).rejects.toThrow('404');
  });

  it('says when the server is out of reach, and recovers by itself', async () => {
    await api.ingest('flaky', steady(10));
    const page = await open(`${server.url}/?dataset=flaky`);
    await settled(page);
    page.tolerate(/ERR_INTERNET_DISCONNECTED/);
    await page.context().setOffline(true);
    await page.getByRole('link', { name: 'Monthly means' }).click();
    expect(await page.getByRole('alert').innerText()).toContain('The server cannot be reached');
    await page.context().setOffline(false);
    await figureOf(page, 'heat').waitFor();
  });
});
