import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startServer } from '../../../test/support/serve';
import { accessibilityFaults, describeInChromium } from './support/browser';
import { clientOf, days, HOSTILE_NAME, timeSeries } from './support/data';
import { download, figureOf, settled, tipAfter } from './support/figures';

const TOKEN = 'a-token-for-the-dashboard-test';

const steady = (count) => timeSeries({ France: days(count, () => 10), Japan: days(count, () => 5) });

const WEEKLY = [
  'Woche;Bundesland;Fälle;Betten',
  ...[12, 30, 21, 48, 33, 15, 19, 8].flatMap((cases, week) => [
    `2024-W0${week + 1};Bayern;${cases};${40 + (week % 3)}`,
    `2024-W0${week + 1};Hessen;${5 + (week % 2)};${20 - (week % 3)}`,
  ]),
].join('\n');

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
  const load = (page) => page.getByRole('button', { name: 'Load the file' }).click();
  const verdictOf = (page) => page.locator('.verdict').innerText();
  const rolesOf = (page) => page.locator('.roles select').evaluateAll((menus) => menus.map(({ value }) => value));
  const attemptsOf = (page) => page.getByRole('list', { name: 'What you have loaded' });
  const lastDay = (page) => page.locator('.freshness b').first().innerText();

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
    ).toEqual(['daily', 'weekly', 'monthly', 'signals']);
    await page.getByLabel('Token').fill(TOKEN);
    await choose(page, 'confirmed.csv', steady(20));
    await expect.poll(() => verdictOf(page)).toMatch(/Ready to load[^]*2 locations[^]*new dataset “jhu”/);
    await expect(api.summary('jhu')).rejects.toThrow('404');
    await load(page);
    await attemptsOf(page).getByText('Cells: 40 added.').waitFor();
    await page.getByRole('link', { name: 'Open jhu' }).click();
    await settled(page);
    expect(await lastDay(page)).toBe('20 Mar 2024');
  });

  it('loads a weekly file of one’s own with no flag, in four actions', async () => {
    const own = await startServer();
    onTestFinished(() => own.stop());
    await clientOf(own.url).ingest('other', steady(20));
    const page = await open(own.url);
    await page.getByRole('navigation').getByRole('link', { name: 'Data' }).click();
    await choose(page, 'grippe.csv', WEEKLY);
    await expect.poll(() => verdictOf(page)).toMatch(/"Fälle" \(weekly count\)[^]*7 Jan 2024 to 25 Feb 2024/);
    expect(await rolesOf(page)).toEqual(['date', 'location', 'count', 'level']);
    expect(await page.locator('.columns tbody tr').nth(1).innerText()).toMatch(/2024-W01\s+Bayern\s+12/);
    await load(page);
    await page.getByRole('link', { name: 'Open grippe' }).click();

    await settled(page);
    expect(await page.locator('.results').innerText()).toContain('Fälle');
    const { data } = await clientOf(own.url).query('grippe', 'series?by=world');
    expect(data[0]).toMatchObject({ date: '2024-01-07', value: 17 });
  });

  it('stores a file as its menus have corrected it', async () => {
    const page = await openDataPage();
    await choose(page, 'corrected.csv', WEEKLY);
    await page.getByLabel('Role of Betten').selectOption('rate');
    await expect.poll(() => verdictOf(page)).toContain('"Betten" (weekly rate)');
    await page.getByLabel('Role of Fälle').selectOption('ignored');
    await expect.poll(() => verdictOf(page)).toMatch(/Ready to load\. "Betten" \(weekly rate\);/);
    await page.getByRole('button', { name: 'Undo my corrections' }).click();
    await expect.poll(() => rolesOf(page)).toEqual(['date', 'location', 'count', 'level']);
    await page.getByLabel('Role of Betten').selectOption('cumulative');
    await expect.poll(() => verdictOf(page)).toContain('"Betten" (weekly running total)');
    await page.getByLabel('Title').fill('Grippe');
    await load(page);
    await attemptsOf(page).getByText('Applied').waitFor();
    expect(await api.summary('corrected')).toMatchObject({
      title: 'Grippe',
      metrics: expect.arrayContaining([
        expect.objectContaining({ name: 'Fälle', kind: 'daily', period: 'week' }),
        expect.objectContaining({ name: 'Betten', kind: 'cumulative', period: 'week' }),
      ]),
    });
  });

  it('gives a refusal’s cause, and offers a dropped file’s choices as menus', async () => {
    const page = await openDataPage('not-the-token');
    page.tolerate(/status of 401/);
    const dataTransfer = await page.evaluateHandle((text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], 'measles.csv'));
      return transfer;
    }, `country,date,cases\nPeru,01/02/2024,4\nPeru,02/02/2024,${HOSTILE_NAME}\nPeru,03/02/2024,6\nPeru,04/02/2024,2\n`);
    await page.locator('.drop').dispatchEvent('drop', { dataTransfer });
    await expect.poll(() => verdictOf(page)).toMatch(/Not read.*token/i);

    await page.getByLabel('Token').fill(TOKEN);
    await page.getByRole('button', { name: 'Try again' }).click();
    const open = page.locator('.unsettled select').first();
    await open.waitFor();
    expect(await page.getByRole('button', { name: 'Load the file' }).isDisabled()).toBe(true);
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.getByLabel('may be').selectOption('2024-02-01');
    await page.getByLabel('is not a number').selectOption('It means that nothing was reported');
    await expect.poll(() => verdictOf(page)).toContain('1 Feb 2024 to 4 Feb 2024');
    await load(page);
    await attemptsOf(page).getByText('3 added').waitFor();
    expect(await page.locator('img').count()).toBe(0);
  });

  it('takes flags, and applies several files in the order given', async () => {
    const page = await openDataPage();
    await page.getByText('More options').click();
    await page.getByLabel('Into dataset').fill('ordered');
    await page.locator('textarea').fill('--as admissions');
    const file = (name, value) => ({
      name,
      mimeType: 'text/csv',
      buffer: Buffer.from(timeSeries({ Peru: [1, value] })),
    });
    await page.locator('input[type=file]').setInputFiles([file('first.csv', 2), file('second.csv', 5)]);
    await page.getByRole('button', { name: 'Load 2 files' }).click();
    await attemptsOf(page).getByText('1 revised').waitFor();
    expect((await api.query('ordered', 'revisions')).data).toMatchObject([{ metric: 'admissions', old: 3, new: 6 }]);
  });

  it('asks for the token, and sends nothing without one that could be right', async () => {
    await api.ingest('guarded', steady(2));
    const page = await openDataPage('');
    const writes = [];
    page.on('request', (request) => request.method() !== 'GET' && writes.push(request.url()));
    await choose(page, 'confirmed.csv', steady(2));
    await expect.poll(() => verdictOf(page)).toContain('This server needs its token');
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
    await page.getByText('More options').click();
    await page.getByLabel('Into dataset').fill('brief');
    await choose(page, 'whole.csv', steady(2));
    await load(page);
    await attemptsOf(page).getByText('4 added').waitFor();
    await page.getByLabel('Replay').fill('4');
    await choose(page, 'replayed.csv', steady(3000));
    await load(page);
    await attemptsOf(page).getByText('Replaying').waitFor();
    await api.remove('brief');
    await expect.poll(() => attemptsOf(page).innerText()).toMatch(/Not loaded.*deleted[^]*whole\.csv\s+Applied/);
  });

  it('shows a correction as it arrives, marks it, and can go back to before it', async () => {
    await api.ingest('live', steady(20));
    const page = await open(`${server.url}/?dataset=live&view=place&place=France`);
    await settled(page);
    expect(await tipAfter(figureOf(page, 'daily'), 'End')).toContain('20 Mar 2024');

    await api.ingest(
      'live',
      timeSeries({ France: days(20, (day) => (day === 19 ? 17 : 10)), Japan: days(20, () => 5) }),
    );
    // The tooltip that was open stays open, with the news.
    await expect.poll(() => figureOf(page, 'daily').locator('.tip').innerText()).toContain('200 → 207');

    await api.ingest('live', steady(21));
    await page.getByRole('navigation').getByRole('link', { name: 'Data' }).click();
    await page.getByRole('link', { name: 'View as of 1' }).click();
    await expect.poll(() => lastDay(page)).toBe('20 Mar 2024');
    await page.getByRole('button', { name: 'Show the latest' }).click();
    await expect.poll(() => lastDay(page)).toBe('21 Mar 2024');
  });

  it('plays a paced replay out on screen', async () => {
    await api.ingest('paced', steady(2));
    const page = await open(`${server.url}/?dataset=paced`);
    await settled(page);
    // It would take over ten minutes, so no browser is too slow to see it under way.
    onTestFinished(() => api.remove('paced'));
    await api.ingest('paced', steady(3000), 'pace=4');
    await page.getByText(/^Replaying/).waitFor();
    const dateShown = async () => Date.parse(await lastDay(page));
    for (let step = 0; step < 2; step++) await expect.poll(dateShown).toBeGreaterThan(await dateShown());
    const dates = await page.evaluate(() => [
      ...[...document.querySelectorAll('.freshness, .source')].flatMap(({ textContent }) =>
        textContent.match(/\d+ \w{3} \d{4}/g).map((date) => Date.parse(`${date} UTC`)),
      ),
      [...document.querySelectorAll('input[type=date]')].at(-1).valueAsNumber,
    ]);
    expect(dates.length).toBeGreaterThan(2);
    expect(new Set(dates).size, 'one date at a time').toBe(1);
  });

  it('asks for a living source with one click', async () => {
    const page = await openDataPage();
    page.tolerate(/status of 502/);
    const asked = [];
    // The request stops here, so that the server never turns to the publisher.
    await page.route(/v1\/ingestions/, (route) => {
      asked.push(new URL(route.request().url()).search);
      return route.fulfill({ status: 502, json: { detail: 'the publisher is away' } });
    });
    await page
      .getByRole('list', { name: 'Living sources' })
      .getByRole('button', { name: /FluSight/ })
      .click();
    await attemptsOf(page).getByText('The publisher is away').waitFor();
    await page.getByRole('button', { name: 'Try again' }).click();
    await expect.poll(() => asked).toEqual(['?source=flusight', '?source=flusight']);
  });

  it('loads the built-in sample, marks it as generated, and deletes it after asking', async () => {
    const page = await openDataPage();
    await page.getByRole('button', { name: 'sample', exact: true }).click();
    await page.getByRole('link', { name: 'Open sample' }).click();
    await settled(page);
    expect(await page.locator('.banner').innerText()).toContain('generated');
    expect(await figureOf(page, 'map').locator('.source').innerText()).toContain('Generated data, not real');
    const image = await download(page, figureOf(page, 'map'), 'SVG');
    expect(image.name).toMatch(/^sample-generated_/);
    expect(String(image.bytes)).toContain('They describe no real outbreak.');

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
