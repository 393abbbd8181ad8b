import { afterAll, beforeAll, expect, it } from 'vitest';
import { startServer } from '../../../test/support/serve';
import { accessibilityFaults, describeInChromium, overflowOf } from './support/browser';
import { clientOf, csvOf, days, HOSTILE_NAME, outbreak, timeSeries, vaccinationFiles } from './support/data';
import {
  download,
  drawnLines,
  drawnShapes,
  drawnText,
  figureOf,
  grouped,
  ROOMY,
  settled,
  tipAfter,
} from './support/figures';

describeInChromium('the views of the dashboard', (open) => {
  let server;
  let api;
  const visit = async (search, options) => {
    const page = await open(`${server.url}/?${search}`, options);
    await settled(page);
    return page;
  };

  beforeAll(async () => {
    server = await startServer();
    api = clientOf(server.url);
    await api.ingest('world', csvOf(outbreak, 'cases'));
    await api.ingest('world', csvOf(outbreak, 'deaths'), 'as=deaths&wait=true');
    for (const file of vaccinationFiles) await api.ingest('vaccines', file);
    const countries = ['Peru', 'Chile', 'Kenya', 'Ghana', 'Japan', 'Nepal', 'Spain', 'Italy', 'Fiji', 'Cuba'];
    const rising = countries.map((country, i) => [country, days(40, (day) => (i + 1) * day)]);
    const early = days(40, (day) => (day > 0 && day < 11 ? 700 : 0));
    await api.ingest('waves', timeSeries({ ...Object.fromEntries(rising), Norway: early }));
    await api.ingest(
      'names',
      timeSeries({
        [HOSTILE_NAME]: days(40, (day) => day * 90),
        '=1+1': days(40, (day) => day),
        '{a|b}': days(40, (day) => 2 * day),
      }),
    );
  });
  afterAll(() => server?.stop());

  it('draws each week of the whole curve at the height that the API gives', async () => {
    const figure = figureOf(await visit('dataset=world&span=range&to=2024-05-26'), 'whole');
    const values = (await api.query('world', 'series?by=world&every=week&to=2024-05-26')).data.map(
      ({ value }) => value,
    );
    const [corners] = await drawnLines(figure);
    const peak = Math.max(...values);
    const [start, top] = [corners[0][1], corners[values.indexOf(peak)][1]];
    expect(corners).toHaveLength(21);
    corners.forEach(([, y], i) =>
      expect((start - y) / (start - top)).toBeCloseTo((values[i] - values[0]) / (peak - values[0]), 2),
    );
    expect(await tipAfter(figure, 'End')).toEqual(['Week ending 26 May 2024', 'Reported', grouped(values.at(-1))]);
  });

  it('draws and labels bars with the figures of the API', async () => {
    const figure = figureOf(await visit('dataset=waves&view=forecasts&date=2024-04-01', ROOMY), 'forecast-cases');
    const data = (await api.query('waves', 'forecasts')).data.filter(({ date }) => date === '2024-04-01');
    const bars = await drawnShapes(figure);
    expect(await drawnText(figure)).toEqual([
      ...data.map(({ location }) => location),
      ...data.map(({ forecast }) => grouped(forecast)),
    ]);
    expect(bars).toHaveLength(5);
    bars.forEach(({ width }, i) => expect(width / bars[0].width).toBeCloseTo(data[i].forecast / data[0].forecast, 2));
  });

  it('takes “UK” for the United Kingdom in any search, and goes Back over a change of dates', async () => {
    await api.ingest('uk', timeSeries({ Ukraine: days(40, () => 2), 'United Kingdom': days(40, () => 1) }));
    const page = await visit('dataset=uk&view=monthly&area=');
    for (const name of ['Find a place', 'Add a country']) {
      await page.getByRole('combobox', { name }).fill('UK');
      await expect
        .poll(() => page.getByRole('listbox', { name }).getByRole('option').first().innerText())
        .toBe('United Kingdom');
    }
    await page.keyboard.press('Enter');
    await page.getByLabel('From').fill('2024-04-01');
    await page.waitForURL(/from=2024-04-01/);
    await page.goBack();
    expect(new URL(page.url()).search).toBe('?dataset=uk&view=monthly&area=United+Kingdom');
  });

  it('keeps chosen countries in the URL, and offers them as a table, CSV, image and API call', async () => {
    const page = await visit('dataset=world&view=monthly&area=India');
    const search = page.getByRole('combobox', { name: 'Add a country' });
    await search.fill('braz');
    await search.press('Enter');
    await page.reload();
    await settled(page);
    const figure = figureOf(page, 'means');
    expect(await drawnLines(figure)).toHaveLength(2);

    const { data } = await api.query('world', 'monthly-means');
    const rows = ['India', 'Brazil'].flatMap((country) => data.filter(({ area }) => area === country));
    const csv = await download(page, figure, 'CSV');
    expect(String(csv.bytes)).toBe(
      [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => `${row}\n`).join(''),
    );
    const image = await download(page, figure, 'PNG');
    expect(image.bytes.toString('latin1', 1, 4)).toBe('PNG');

    await figure.getByRole('button', { name: 'Table' }).click();
    await expect
      .poll(() => figure.locator('tbody td:nth-child(4)').allTextContents())
      .toEqual(rows.map(({ sum }) => grouped(sum)));
    await figure.getByRole('button', { name: 'API' }).click();
    const url = await figure.getByRole('link', { name: 'Open as JSON' }).getAttribute('href');
    expect((await (await fetch(url)).json()).data).toEqual(data);

    await page.evaluate(() => history.go(-3));
    await expect.poll(() => page.locator('.chip').allTextContents()).toEqual(['India']);
  });

  it('shows how a slope passes over a large early wave, and that the sum does not', async () => {
    const page = await visit('dataset=waves&view=weekly&top=10');
    expect(await figureOf(page, 'slope-example').locator('h2').innerText()).toBe(
      'Norway is 3rd by sum, but 11th of 11 by slope',
    );
    expect(await figureOf(page, 'slope-or-sum').innerText()).toContain('misses 1 of the 10 largest');
    await figureOf(page, 'cohort').getByRole('button', { name: 'Table' }).click();
    const cohort = () => figureOf(page, 'cohort').locator('tbody td:nth-child(2)').allTextContents();
    await expect.poll(cohort).toHaveLength(10);
    expect(await cohort()).not.toContain('Norway');
    await page.getByRole('radio', { name: 'Sum' }).check();
    await expect.poll(cohort).toContain('Norway');
  });

  it('plays the clusters month by month, with each algorithm’s inertia', async () => {
    const page = await visit('dataset=world&view=clusters&from=2024-03-01');
    const months = [];
    page.on('framenavigated', (frame) => months.push(new URL(frame.url()).searchParams.get('month')));
    await page.getByRole('button', { name: 'Play' }).click();
    await page.getByRole('heading', { name: /in May 2024/ }).waitFor();
    await page.getByRole('button', { name: 'Play' }).waitFor();
    await expect.poll(() => months).toEqual(['2024-03', '2024-04', '2024-05']);

    await page.getByText('Compare the algorithms').click();
    for (const [id, algorithm] of Object.entries({ algorithm: 'optimal', versus: 'lloyd' })) {
      const { meta } = await api.query('world', `clusters?from=2024-03-01&algorithm=${algorithm}`);
      expect(await figureOf(page, id).innerText()).toContain(`Inertia ${grouped(meta.inertia['2024-05'])} in May 2024`);
    }
    const places = (await api.query('world', 'places')).data.filter(({ by }) => by === 'location');
    const members = (await api.query('world', 'clusters')).data
      .filter(({ month }) => month === '2024-05')
      .map(({ location }) => places.find(({ area }) => area === location).name);
    expect(await figureOf(page, 'members').locator('dd').allTextContents()).toEqual(members);
    expect((await tipAfter(figureOf(page, 'map'), 'Home'))[0]).toBe(members[0]);
  });

  it('is worked by keyboard, from the search to a place known by its code', async () => {
    const page = await visit('dataset=world');
    await page.getByRole('combobox', { name: 'Find a place' }).waitFor();
    for (let i = 0; i < 4; i++) await page.keyboard.press('Tab');
    await page.keyboard.type('FR');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'France: daily new cases' }).waitFor();
    const { data } = await api.query('world', 'situation?country=France&by=country');
    expect(await page.locator('.fact').first().innerText()).toBe(grouped(data[0].value));
  });

  it('compares two metrics, and ranks who passed a threshold, as the API does', async () => {
    const page = await visit('dataset=world&view=compare&smooth=1', ROOMY);
    const latest = async (metric) =>
      grouped((await api.query('world', `daily?by=world&metric=${metric}`)).data.at(-1).value);
    expect((await tipAfter(figureOf(page, 'two-metrics'), 'End')).slice(1)).toEqual([
      'New cases (left)',
      await latest('cases'),
      'New deaths (right)',
      await latest('deaths'),
    ]);
    const { meta } = await api.query('world', 'compare?x=cases&y=deaths');
    expect(await figureOf(page, 'scatter').innerText()).toContain(`r is ${meta.r.toFixed(2)}`);

    await page.getByRole('link', { name: 'Thresholds' }).click();
    await page.getByLabel('Threshold', { exact: true }).fill('50000');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'First to pass 50,000 cases' }).waitFor();
    const first = (await api.query('world', 'thresholds?above=50000&top=3')).data.map(({ area }) => area);
    await expect.poll(async () => (await drawnText(figureOf(page, 'earliest'))).slice(0, 3)).toEqual(first);
  });

  it('folds its controls away on a phone, and remembers the theme', async () => {
    const page = await visit('dataset=world', { viewport: { width: 360, height: 740 } });
    expect(await page.getByLabel('Metric').isVisible()).toBe(false);
    await page.getByRole('button', { name: 'Options and dates' }).click();
    await page.getByLabel('Metric').waitFor();
    expect(await overflowOf(page)).toBe(0);
    await page.getByRole('button', { name: 'Use the dark theme' }).click();
    await page.reload();
    await settled(page);
    expect(await page.evaluate(() => getComputedStyle(document.documentElement).colorScheme)).toBe('dark');
  });

  it('draws doses per centre and forecasts for vaccination data alone', async () => {
    const page = await visit('dataset=vaccines&view=centres');
    expect(await tipAfter(figureOf(page, 'means'), 'Home')).toEqual(['Mar 2021', 'Lombardia', '160', 'Lazio', '80']);
    await page.getByRole('link', { name: 'Linear forecasts' }).click();
    const forecast = figureOf(page, 'forecast-female.20-29');
    await expect.poll(() => drawnText(forecast)).toEqual(['Lombardia', 'Lazio', '64', '32']);
    expect(await page.locator('nav a').allTextContents()).not.toContain('Thresholds');
  });

  it('names the cause when a view is refused, and offers a way back', async () => {
    const page = await open(`${server.url}/?dataset=waves&view=place&place=Norwai`);
    expect(await page.getByRole('alert').innerText()).toContain('did you mean "Norway"?');
    await page.getByRole('link', { name: 'Reset the view' }).click();
    await figureOf(page, 'daily').waitFor();
    await page.goto(`${server.url}/?dataset=nothing`);
    expect(await page.getByRole('alert').innerText()).toContain('There is no dataset “nothing”');
  });

  it('says when a metric came after the ingestion being viewed, and offers both ways on', async () => {
    const page = await visit('dataset=world&metric=deaths&as-of=1');
    expect(await page.locator('.message h2').innerText()).toBe(
      'As of ingestion 1, the dataset had no figures for “deaths” yet',
    );
    await page.getByRole('link', { name: 'Show what it had then' }).click();
    await page.getByRole('heading', { name: /^Direction of new cases/ }).waitFor();
    await page.goBack();
    await page.getByRole('link', { name: 'Show this view with the latest data' }).click();
    await page.getByRole('heading', { name: /^Direction of new deaths/ }).waitFor();
  });

  it('has the date, fields, places and views of the chosen ingestion', async () => {
    await api.ingest('grown', timeSeries({ Peru: days(10, () => 5), Chile: days(10, () => 5) }));
    await api.ingest('grown', timeSeries({ Fiji: days(20, () => 1) }), 'as=deaths&wait=true');
    const page = await visit('dataset=grown&as-of=1');
    const frame = async () => {
      await page.getByRole('combobox', { name: 'Find a place' }).click();
      return {
        date: await page.locator('.freshness b').innerText(),
        to: await page.getByLabel('To', { exact: true }).inputValue(),
        places: await page.locator('header [role="option"]').allTextContents(),
        compares: (await page.locator('nav a').allTextContents()).includes('Compare'),
      };
    };
    await expect
      .poll(frame)
      .toEqual({ date: '10 Mar 2024', to: '2024-03-10', places: ['Chile', 'Peru'], compares: false });
    await page.getByLabel('As of').selectOption('');
    await expect
      .poll(frame)
      .toEqual({ date: '20 Mar 2024', to: '2024-03-20', places: ['Chile', 'Fiji', 'Peru'], compares: true });

    await page.goto(`${server.url}/?dataset=grown&view=compare&as-of=1`);
    await page.getByRole('heading', { name: 'had no figures for this view yet' }).waitFor();
    page.tolerate(/status of 404/);
    await page.goto(`${server.url}/?dataset=grown&as-of=9`);
    expect(await page.getByRole('alert').innerText()).toContain('no finished ingestion 9');
  });

  it('draws a count of places in steps, and leaves room for the labels of tiny values', async () => {
    const page = await visit('dataset=world&view=thresholds');
    const [corners] = await drawnLines(figureOf(page, 'passed'));
    expect(corners.length).toBeGreaterThan(2);
    expect(corners.slice(1).filter(([x, y], i) => x !== corners[i][0] && y !== corners[i][1])).toEqual([]);

    const file = 'place,day,share\nPeru,2024-01-01,0.000001\nPeru,2024-01-02,0.000004\n';
    await api.ingest('tiny', file, 'location-column=place&date-column=day&daily=share&wait=true');
    const chart = figureOf(await visit('dataset=tiny'), 'whole').locator('.chart');
    expect((await chart.getByText('0.000004').boundingBox()).x).toBeGreaterThanOrEqual((await chart.boundingBox()).x);
  });

  it('shows names as text, whatever they hold', async () => {
    const page = await visit('dataset=names&span=range', ROOMY);
    const grid = figureOf(page, 'map');
    expect(await drawnText(grid)).toEqual(expect.arrayContaining([HOSTILE_NAME, '{a|b}', '=1+1']));
    expect((await tipAfter(grid, 'Home'))[0]).toBe(HOSTILE_NAME);
    expect(await page.locator('.summary').innerText()).toContain(HOSTILE_NAME);
    expect(String((await download(page, grid, 'CSV')).bytes)).toContain("\n'=1+1,");
    expect((await download(page, grid, 'PNG')).bytes.length).toBeGreaterThan(1000);
    await grid.locator('.chart').press('Enter');
    await page.getByRole('heading', { name: `${HOSTILE_NAME}: daily new cases` }).waitFor();
    expect(await page.locator('img').count()).toBe(0);
  });

  it.each([
    ['wide and light', { colorScheme: 'light' }],
    ['narrow and dark', { colorScheme: 'dark', viewport: { width: 360, height: 740 } }],
  ])('fits every view to the window, with no serious accessibility fault, when %s', async (_, options) => {
    const page = await visit('dataset=world', options);
    const titles = await page.locator('nav a').allTextContents();
    expect(titles).toHaveLength(13);
    for (const title of titles) {
      await page.getByRole('navigation').getByRole('link', { name: title, exact: true }).click();
      await page.getByRole('heading', { name: title, level: 1, exact: true }).waitFor();
      const last = { Data: 'View as of 1', Watchlist: 'What is watched' }[title];
      await (last ? page.getByText(last, { exact: true }).waitFor() : settled(page));
      const found = {
        refusals: await page.locator('main .problem:visible').count(),
        overflow: await overflowOf(page),
        faults: await accessibilityFaults(page),
      };
      expect(found, title).toEqual({ refusals: 0, overflow: 0, faults: [] });
    }
  });
});
