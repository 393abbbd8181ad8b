import { formatDay } from '@epistream/model';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startServer } from '../../../test/support/serve';
import { warningsOf, withAdvice } from '../src/data/wording';
import { accessibilityFaults, describeInChromium, overflowOf } from './support/browser';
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

const DISTRICTS = ['Northfield', 'Eastwick', 'Southam'];

/** A row for each district and week of 2024 in the range. `figures` has the week and the district's index. */
const report = (heading, [first, last], figures, districts = DISTRICTS) =>
  [
    `week,district,${heading}`,
    ...days(last - first + 1, (i) => first + i).flatMap((week) =>
      districts.flatMap((district, i) =>
        [figures(week, i)].flat().map((cells) => `2024-W${String(week).padStart(2, '0')},${district},${cells}`),
      ),
    ),
  ].join('\n');
const usual = (week, i) => 10 + ((7 * week + 5 * i) % 13);

describeInChromium('loading data in the dashboard', (open) => {
  let server;
  let api;
  const openDataPage = async (token = TOKEN, dataset) => {
    const page = await open(`${server.url}/?view=data${dataset ? `&dataset=${dataset}` : ''}`);
    await page.getByLabel('Token').fill(token);
    return page;
  };
  const choose = (page, name, text) =>
    page.locator('input[type=file]').setInputFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(text) });
  const load = (page) => page.getByRole('button', { name: 'Load the file' }).click();
  const verdictOf = (page) => page.locator('.verdict').innerText();
  const rolesOf = (page) => page.locator('.roles select').evaluateAll((menus) => menus.map(({ value }) => value));
  const attemptsOf = (page) => page.getByRole('list', { name: 'What you have loaded' });
  const unfold = (within, title) => within.locator('summary', { hasText: title }).first().click();
  const groupOf = (page, name) => page.getByRole('group', { name, exact: true });
  const changesOf = (page) => groupOf(page, 'What will change').innerText();
  const latestOf = (page) => page.locator('.review[aria-busy=false] .sample figcaption').innerText();
  const valuesOf = async (dataset, options = '') =>
    (await api.query(dataset, `series?by=world&${options}`)).data.map(({ value }) => value);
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
    await expect.poll(() => verdictOf(page)).toMatch(/Ready to load[^]*new dataset “jhu”[^]*2 locations/);
    await expect(api.summary('jhu')).rejects.toThrow('404');
    await load(page);
    await attemptsOf(page).getByText('Figures: 40 added, 0 revised, 0 withdrawn.').waitFor();
    await page.getByRole('link', { name: 'Open jhu' }).click();
    await settled(page);
    expect(await lastDay(page)).toBe('20 Mar 2024');
  });

  it('loads a weekly file of one’s own with no flag', async () => {
    const own = await startServer();
    onTestFinished(() => own.stop());
    await clientOf(own.url).ingest('other', steady(20));
    const page = await open(own.url);
    await page.getByRole('navigation').getByRole('link', { name: 'Data' }).click();
    await choose(page, 'grippe.csv', WEEKLY);
    await expect.poll(() => verdictOf(page)).toMatch(/"Fälle" \(weekly count\)[^]*7 Jan 2024 to 25 Feb 2024/);
    await unfold(page, 'How the file is read');
    await expect.poll(() => rolesOf(page)).toEqual(['date', 'location', 'count', 'level']);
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
    await unfold(page, 'How the file is read');
    await page.getByLabel('Role of Betten').selectOption('rate');
    await expect.poll(() => verdictOf(page)).toContain('"Betten" (weekly rate)');
    await page.getByLabel('Role of Fälle').selectOption('ignored');
    await expect.poll(() => verdictOf(page)).toMatch(/Ready to load\. "Betten" \(weekly rate\);/);
    await page.getByRole('button', { name: 'Forget my corrections' }).click();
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
    await page.getByLabel('Token').press('Enter');
    const open = page.locator('.unsettled select').first();
    await open.waitFor();
    expect(await page.getByRole('button', { name: 'Load the file' }).isDisabled()).toBe(true);
    expect(await accessibilityFaults(page)).toEqual([]);
    expect(await page.locator('.review').innerText()).not.toContain('--');
    await page.getByLabel('may be').selectOption('2024-02-01');
    await page.getByLabel('is not a number').selectOption('It means that nothing was reported');
    await expect.poll(() => verdictOf(page)).toContain('1 Feb 2024 to 4 Feb 2024');
    await load(page);
    await attemptsOf(page).getByText('3 added').waitFor();
    expect(await page.locator('img').count()).toBe(0);
  });

  it('sends next week’s file to the dataset that it fits, whatever its name, or to another', async () => {
    const page = await openDataPage();
    const file = (name, last) => ({
      name,
      mimeType: 'text/csv',
      buffer: Buffer.from(report('mumps', [1, last], usual)),
    });
    await page.locator('input[type=file]').setInputFiles([file('周报.csv', 30), file('Weekly report W31.csv', 31)]);
    await page.getByRole('button', { name: 'Load 2 files' }).click();
    await attemptsOf(page).getByText('3 added, 0 revised').waitFor();
    expect(await api.summary('data-88abd7f6')).toMatchObject({ title: '周报', cells: 93 });

    await page.locator('input[type=file]').setInputFiles(file('Weekly report W32.csv', 32));
    await expect.poll(() => verdictOf(page)).toContain('Updates the dataset “data-88abd7f6”');
    await page.getByLabel('Into dataset').selectOption('A new dataset');
    await expect.poll(() => verdictOf(page)).toContain('Makes the new dataset “weekly-report-w32”');
    await page.getByLabel('Into dataset').selectOption('data-88abd7f6: 周报');
    await load(page);
    await expect.poll(async () => (await api.summary('data-88abd7f6')).cells).toBe(96);
    await expect(api.summary('weekly-report-w32')).rejects.toThrow('404');
  });

  it('shows what a file will change, and every refusal, before it is loaded', async () => {
    await api.ingest('rubella', report('rubella', [1, 30], usual));
    const page = await openDataPage();
    page.tolerate(/status of 422/);
    const revised = report('rubella', [1, 31], (week, i) => (week === 30 && i === 0 ? 99 : usual(week, i)));
    await choose(page, 'later.csv', `${revised}\n2024-W31,Westbury,100`);
    await expect.poll(() => changesOf(page)).toMatch(/added\s+4\s+Figures revised\s+1\s[^]*New places \(1\): Westbury/);
    expect(await latestOf(page)).toContain(
      `Latest: ${100 + usual(31, 0) + usual(31, 1) + usual(31, 2)}, on 4 Aug 2024`,
    );
    expect(await page.locator('.sample .legend').innerText()).toMatch(/With this file\s+As it is now/);
    await unfold(page, 'The largest revisions');
    expect(await groupOf(page, 'The largest revisions').innerText()).toMatch(/Northfield\s+28 Jul 2024\s+12\s+99/);

    await page.getByRole('navigation').getByRole('link', { name: 'Bulletin' }).click();
    await page.getByRole('navigation').getByRole('link', { name: 'Data' }).click();
    await unfold(page, 'More options');
    await page.getByLabel('Published on').fill(`${new Date().getFullYear() + 2}-01-01`);
    await expect.poll(() => verdictOf(page)).toContain('This looks like a mistake');
    await page.getByLabel('Published on').fill('');

    // The file itself reads well in this way. Only the dataset refuses it.
    await unfold(page, 'How the file is read');
    await page.getByLabel('Role of rubella').selectOption('level');
    await expect.poll(() => verdictOf(page)).toMatch(/cannot be loaded[^]*read in another way\.$/);
    expect(await page.getByRole('button', { name: 'Load the file' }).isDisabled()).toBe(true);
    await page.getByRole('button', { name: 'in place of all the figures' }).click();
    await expect.poll(() => changesOf(page)).toContain('It takes the place of all the dataset’s figures');
    expect(await page.locator('.review').innerText()).not.toContain('--');
    expect(await api.summary('rubella')).toMatchObject({ ingestion: 1, cells: 90 });
  });

  it('has controls for what a wide table’s columns and figures are, and for a place that is the total', async () => {
    const page = await openDataPage();
    const rows = days(12, (day) => [usual(day, 0), usual(day, 1)]).map(
      ([a, b], day) => `2024-03-${10 + day},${a},${b},${a + b + 300 + (day % 3)}`,
    );
    await choose(page, 'wards.csv', ['date,Ashby,Brook,Riverland', ...rows].join('\n'));
    await unfold(page, 'How the file is read');
    await page.getByLabel('Columns of figures are named by').selectOption({ label: 'Places' });
    await expect.poll(() => latestOf(page)).toContain('Latest: 374,');
    await unfold(page, 'What the figures mean');
    await page.getByLabel('Totals of other places', { exact: true }).selectOption({ label: 'Riverland' });
    await expect.poll(() => latestOf(page)).toContain('Latest: 36,');
    await page.getByLabel('Each figure is').selectOption({ label: 'A level, such as beds in use' });
    await page.getByLabel('Name for readers').fill('beds in use');
    await page.getByLabel('Unit').fill('beds');
    await page.getByLabel('All places together').fill('the county');
    await page.getByLabel('All places together').press('Enter');
    await page.setViewportSize({ width: 375, height: 700 });
    await expect.poll(() => latestOf(page)).toContain('Beds in use');
    await expect.poll(() => overflowOf(page)).toBe(0);
    expect(await accessibilityFaults(page)).toEqual([]);
    await load(page);
    await attemptsOf(page).getByText('Applied').waitFor();
    expect((await api.summary('wards')).schema).toMatchObject({
      places: { whole: 'the county' },
      metrics: [{ measure: 'level', title: 'beds in use', unit: 'beds' }],
    });
    expect((await valuesOf('wards')).at(-1)).toBe(36);
  });

  it('corrects what stored figures mean, label by label', async () => {
    const figures = (week, i) => [
      `A,${100 + 100 * i + (week % 5)}`,
      `B,${10 + ((3 * week) % 7)}`,
      `C,${usual(week, i)}`,
    ];
    await api.ingest('labs', report('item,value', [1, 10], figures), 'count=value&alternatives=item&wait=true');
    const page = await openDataPage(TOKEN, 'labs');
    await unfold(page, 'See or correct it');
    await page.getByLabel('Where item is', { exact: true }).selectOption({ label: 'C' });
    const own = groupOf(page, 'Where item is C');
    await own.getByLabel('Each figure is').selectOption({ label: 'A ratio of two others' });
    await own.getByLabel('Numerator: item').selectOption({ label: 'B' });
    await own.getByLabel('Denominator: item').selectOption({ label: 'A' });
    await unfold(groupOf(page, 'The dimension item'), 'item');
    await page.getByLabel('Shown when none is chosen').selectOption({ label: 'B' });
    await page.getByLabel('Totals of other places', { exact: true }).selectOption({ label: 'Southam' });
    await page.getByRole('button', { name: 'Save the correction' }).click();
    await page.getByText('Saved as ingestion 2.').waitFor();
    expect((await valuesOf('labs')).at(-1)).toBe(24);
    expect((await valuesOf('labs', 'where=item=C')).at(-1)).toBe(8);
  });

  it('counts what each ingestion changed in all metrics, and undoes it', async () => {
    const both = (factor) => (week, i) => `${factor * usual(week, i)},${factor * (1 + ((week + i) % 3))}`;
    await api.ingest('salmonella', report('salmonella,deaths', [1, 30], both(1)));
    const before = await valuesOf('salmonella');
    await api.ingest('salmonella', report('salmonella,deaths', [1, 31], both(9)));
    const page = await openDataPage(TOKEN, 'salmonella');
    const latest = page.getByRole('region', { name: 'Ingestions of' }).getByRole('listitem').first();
    expect(await latest.innerText()).toContain('6 added, 180 revised, 0 withdrawn. It looked like a mistake.');
    await page.getByRole('button', { name: 'Undo ingestion 2' }).click();
    await page.getByRole('button', { name: 'Undo it' }).click();
    await page.getByText('Undone by 3.').waitFor();
    await expect.poll(() => latest.innerText()).toContain('0 added, 180 revised, 6 withdrawn');
    expect(await valuesOf('salmonella')).toEqual(before);
  });

  it('lets no option outlive its file', async () => {
    await api.ingest('pertussis', report('pertussis', [1, 30], usual));
    const page = await openDataPage();
    await choose(page, 'shorter.csv', report('pertussis', [2, 30], usual));
    await unfold(page, 'More options');
    await page.getByLabel('Withdraw what the file lacks').check();
    await expect.poll(() => changesOf(page)).toMatch(/withdrawn\s+3\s/);
    await load(page);
    await attemptsOf(page).getByText('3 withdrawn').waitFor();

    await choose(page, 'one-week.csv', report('pertussis', [31, 31], usual));
    await unfold(page, 'More options');
    expect(await page.getByLabel('Withdraw what the file lacks').isChecked()).toBe(false);
    await load(page);
    await attemptsOf(page).getByText('3 added, 0 revised, 0 withdrawn').waitFor();
    expect((await api.summary('pertussis')).cells).toBe(90);
  });

  it('knows a table of places, and shows the names that do not match', async () => {
    await api.ingest('scarlet', report('scarlet fever', [1, 10], usual));
    const page = await openDataPage(TOKEN, 'scarlet');
    page.tolerate(/status of 422/);
    const places = 'district,region,population\nNorthfield,Coast,50000\nEastwick,Hills,20000\nFarley,Hills,900\n';
    await choose(page, 'ours.csv', places);
    await expect.poll(() => verdictOf(page)).toContain('Describes the places of “scarlet”');
    const unmatched = /not in the dataset \(1\): Farley\s.*not in the file \(1\): Southam/;
    expect(await page.getByRole('list', { name: 'Names that did not match' }).innerText()).toMatch(unmatched);
    await load(page);
    await expect.poll(() => attemptsOf(page).innerText()).toMatch(unmatched);
    expect((await api.query('scarlet', 'series?by=region')).data.map(({ area }) => area)).toContain('Coast');
  });

  const plain = report('cases', [1, 12], usual);
  const lineList = (row) => `case_id,onset,district,status\n${days(40, row).join('\n')}`;
  it.each([
    ['no dates', 'district,cases\nNorthfield,4\nEastwick,5', ''],
    ['dates in doubt', 'date,cases\n01/02/2024,4\n02/02/2024,5\n03/02/2024,2', ''],
    ['dates of another order', 'date,cases\n13/02/2024,4\n14/02/2024,5', 'date-order=month-first'],
    ['a word among figures', `${plain}\n2024-W13,Southam,lots`, ''],
    ['options that match nothing', plain, 'blank=zz&alias=Nowhere=Southam&keep=district=Southam&keep=district=Oz'],
    ['an unknown column', plain, 'metrics=deaths'],
    ['another encoding', Buffer.from(plain.replaceAll('Southam', 'Süd'), 'latin1'), ''],
    [
      'a line list’s statuses',
      lineList((i) => `C${i},2024-01-${10 + (i % 7)},Eastwick,${i % 3 ? 'confirmed' : 'discarded'}`),
      '',
    ],
    ['a line list’s stray date', lineList((i) => `C${i},${i ? 2024 : 1994}-01-${10 + (i % 7)},Eastwick,confirmed`), ''],
  ])('names no flag in what it says of %s', async (_, body, options) => {
    const init = { method: 'POST', body, headers: { authorization: `Bearer ${TOKEN}` } };
    const answer = await (
      await fetch(`${server.url}/v1/datasets/none/ingestions?dry-run=true&${options}`, init)
    ).json();
    const messages = answer.dryRun ? warningsOf(answer) : [{ ...answer, text: answer.detail }];
    expect(messages.map(({ text }) => text).join()).toMatch(/--[a-z]/);
    expect(messages.map(withAdvice).join()).not.toMatch(/--[a-z]/);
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
    const lasting = (count) =>
      `date,country,plague\n${days(count, (day) => `${formatDay(15_000 + day)},Peru,${3 + (day % 2)}\n`).join('')}`;
    await choose(page, 'brief.csv', lasting(14));
    await load(page);
    await attemptsOf(page).getByText('14 added').waitFor();
    await choose(page, 'replayed.csv', lasting(3000));
    await unfold(page, 'More options');
    await page.getByLabel('Replay, days').fill('4');
    await page.getByLabel('Replay, days').press('Enter');
    await load(page);
    await attemptsOf(page).getByText('Replaying').waitFor();
    await api.remove('brief');
    await expect.poll(() => attemptsOf(page).innerText()).toMatch(/Not loaded.*deleted[^]*brief\.csv\s+Applied/);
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
    await unfold(page, 'Or fetch');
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
    await unfold(page, 'Or fetch');
    await page.getByRole('button', { name: 'sample', exact: true }).click();
    await page.getByRole('link', { name: 'Open sample' }).click();
    await settled(page);
    expect(await page.locator('.banner').innerText()).toContain('generated');
    expect(await figureOf(page, 'map').locator('.source').innerText()).toContain('Generated data, not real');
    const image = await download(page, figureOf(page, 'map'), 'SVG');
    expect(image.name).toMatch(/^sample-generated_/);
    expect(String(image.bytes)).toContain('They describe no real outbreak.');

    await page.getByRole('navigation').getByRole('link', { name: 'Data' }).click();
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
