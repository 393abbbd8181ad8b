import { afterAll, beforeAll, expect, it } from 'vitest';
import { startServer } from '../../../test/support/serve';
import { accessibilityFaults, describeInChromium, overflowOf } from './support/browser';
import { clientOf, days, HOSTILE_NAME, timeSeries } from './support/data';
import { download, drawnText, figureOf, settled, tipAfter } from './support/figures';

const saturday = (week) => new Date(Date.UTC(2021, 6, 3 + 7 * week)).toISOString().slice(0, 10);

/** 130 weeks, to 23 December 2023. Each winter is higher than the last, and Chile's are in mid-year. */
function weeklyRows() {
  const cases = (date, peakMonths) =>
    peakMonths.includes(Number(date.slice(5, 7))) ? 100 * (Number(date.slice(0, 4)) - 2020) : 4;
  return days(130, saturday).flatMap((date) =>
    Object.entries({ Norway: [12, 1, 2], Chile: [6, 7, 8] }).flatMap(([country, months]) => [
      `${date},${country},0-64,${cases(date, months)}`,
      `${date},${country},65+,1`,
    ]),
  );
}

/** Twelve weekly publications from 10 January 2024, each of which gives its last week as 60 and earlier ones as 100. */
function vintageRows() {
  const day = (offset) => new Date(Date.UTC(2024, 0, 6 + offset)).toISOString().slice(0, 10);
  return days(12, (vintage) =>
    days(vintage + 1, (week) => [
      `${day(7 * vintage + 4)},${day(7 * week)},Norway,${week === vintage ? 60 : 100}`,
      `${day(7 * vintage + 4)},${day(7 * week)},Chile,7`,
    ]),
  ).flat(2);
}

describeInChromium('exploring, revisions and export', (open) => {
  let server;
  let api;
  const visit = async (search, options) => {
    const page = await open(`${server.url}/?${search}`, options);
    await settled(page);
    return page;
  };
  const goTo = (page, name) => page.getByRole('navigation').getByRole('link', { name, exact: true }).click();
  const addPlace = async (page, text, name = text) => {
    await page.getByRole('combobox', { name: 'Add a place' }).fill(text);
    await page.keyboard.press('Enter');
    await page.getByRole('button', { name: `Remove ${name}` }).waitFor();
  };
  const titled = async (page, name) => {
    await page.getByRole('heading', { name, exact: true }).waitFor();
    await settled(page);
    return page.getByRole('figure', { name, exact: true });
  };
  const rowsOf = async (figure) =>
    (await figure.locator('tbody tr').allInnerTexts()).map((row) => row.split('\t').map((cell) => cell.trim()));

  beforeAll(async () => {
    server = await startServer();
    api = clientOf(server.url);
    const level = (value) => days(200, () => value);
    const countries = { France: level(1000), Germany: level(2000), 'United Kingdom': level(3000), Ukraine: level(9) };
    const described = new URLSearchParams({ wait: true, title: `Influenza ${HOSTILE_NAME}`, credit: 'Fjord & Andes' });
    await api.ingest('jhu', timeSeries(countries));
    await api.ingest('flu', ['week_ending,country,age,cases', ...weeklyRows()].join('\n'), described);
    await api.ingest('late', ['as_of,week_ending,country,cases', ...vintageRows()].join('\n'));
  });
  afterAll(() => server?.stop());

  it('compares this winter with the last ones in one place, in three actions', async () => {
    const page = await visit('dataset=flu');
    await goTo(page, 'Explore');
    await page.getByLabel('Seasons', { exact: true }).check();
    await addPlace(page, 'Norway');

    const figure = await titled(page, 'Weekly cases, season by season: Norway');
    expect(await figure.locator('.legend li').allTextContents()).toEqual(['2023/24', '2022/23', '2021/22']);
    expect(await figure.locator('figcaption').innerText()).toContain('301, against 201 in 2022/23 and 101 in 2021/22');
    expect((await drawnText(figure)).join(' ')).toContain('Nov Dec Jan Feb');
    expect(await tipAfter(figure, 'Home')).toEqual([
      'Week ending 1 Jul, or nearest',
      ...['2023/24', '5', '2022/23', '5', '2021/22', '5'],
    ]);
  });

  it('keeps a southern winter whole, and starts a running total afresh with each season', async () => {
    const page = await visit(
      'dataset=flu&view=explore&seasons=1&area=Chile&show=total&where=age%3D65%2B&season-start=1',
    );
    // One case a week, on 51 Saturdays of 2023 and 52 of 2022. The figures of 2021 start in July.
    expect(await figureOf(page, 'series').innerText()).toContain('23 Dec 2023: 51, against 52 in 2022.');
    expect(await figureOf(page, 'series').innerText()).toContain('The total of 2021 lacks the start of its season');

    await page.goto(`${server.url}/?dataset=flu&view=explore&seasons=1&area=Chile`);
    await settled(page);
    expect(await page.locator('.legend li').allTextContents()).toEqual(['2023', '2022', '2021']);
  });

  it('shows France, Germany and the UK per 100,000 by week, in four actions', async () => {
    const page = await visit('dataset=jhu');
    await goTo(page, 'Explore');
    await addPlace(page, 'France');
    await addPlace(page, 'Germany');
    await addPlace(page, 'UK', 'United Kingdom');

    const figure = await titled(page, 'Weekly new cases per 100,000 people: France, Germany, United Kingdom');
    const { data } = await api.query('jhu', 'series?every=week&per=population&scale=100000&country=GB');
    // 21,000 cases in a whole week, among some 68 million people.
    expect(data[1].value).toBeCloseTo(30.6, 0);
    const csv = await download(page, figure, 'CSV');
    expect(csv.name).toBe(
      'jhu_weekly-new-cases-per-100k-people-france-germany-united-kingdom_2024-03-01_2024-09-16.csv',
    );
    expect(String(csv.bytes)).toContain(data.map((row) => `${Object.values(row)}\n`).join(''));
    // The data ends on a Monday.
    expect(await tipAfter(figure, 'End')).toContain(`${data.at(-1).value.toPrecision(3)} (partial)`);
    expect(await figure.innerText()).toContain('A hollow point');
    expect(await accessibilityFaults(page)).toEqual([]);
  });

  it('narrows the dates by whole periods, with a handle, a key or a preset, and goes back', async () => {
    const page = await visit('dataset=jhu&view=explore&area=France&every=month&table=series');
    const months = async () => (await rowsOf(figureOf(page, 'series'))).map(([date, value]) => `${date} ${value}`);
    const track = await page.locator('.track').boundingBox();
    await page.mouse.move(track.x + 10, track.y + track.height / 2);
    await page.mouse.down();
    await page.mouse.move(track.x + (track.width * 4) / 6, track.y + track.height / 2, { steps: 3 });
    await page.mouse.up();
    await expect.poll(months).toEqual(['2024-09-30 16,000', '2024-08-31 31,000', '2024-07-31 31,000']);
    await page.getByLabel('End of the range').press('ArrowLeft');
    await expect.poll(months).toEqual(['2024-08-31 31,000', '2024-07-31 31,000']);
    expect(page.url()).toContain('from=2024-07-01&to=2024-08-31');

    await page.getByRole('button', { name: 'All', exact: true }).click();
    await expect.poll(months).toHaveLength(7);
    await page.goBack();
    await expect.poll(months).toHaveLength(2);
  });

  it('draws a line for each age group, as numbers, on a phone and in the dark', async () => {
    const phone = { colorScheme: 'dark', viewport: { width: 360, height: 740 } };
    const page = await visit('dataset=flu&view=explore&area=Norway&split=age', phone);
    const figure = await titled(page, 'Weekly cases, by age: Norway');
    expect(await tipAfter(figure, 'End')).toEqual(['Week ending 23 Dec 2023', '0-64', '300', '65+', '1']);
    expect(await overflowOf(page)).toBe(0);
    await page.getByRole('button', { name: 'Remove 0-64' }).click();
    await expect.poll(async () => String((await download(page, figure, 'CSV')).bytes)).not.toContain('0-64');
  });

  it('still opens a link to the comparison of two metrics', async () => {
    await api.ingest('pair', timeSeries({ Peru: days(9, () => 5) }));
    await api.ingest('pair', timeSeries({ Peru: days(9, () => 1) }), 'wait=true&as=deaths');
    const page = await visit('dataset=pair&view=compare&left=deaths&right=cases&place=Peru');
    expect(await figureOf(page, 'two-metrics').getByRole('heading').innerText()).toMatch(
      /Peru: new deaths and new cases/,
    );
  });

  it('says what was revised, and what we thought a month ago, in one action', async () => {
    const page = await visit('dataset=late');
    await goTo(page, 'Revisions');

    const chart = await titled(page, 'Weekly cases, as published then and later: All 2 countries');
    expect(await chart.locator('.legend li').allTextContents()).toEqual(['As of 27 Mar 2024', 'As of 21 Feb 2024']);
    expect(await chart.locator('figcaption').innerText()).toMatch(/17 Feb 2024 stood at 67\. On 27 Mar 2024 .* 107\./);
    expect(await page.locator('.fact').allTextContents()).toEqual(['21 Feb 2024', '5', '17 Feb 2024', '60 → 100']);
    expect(await rowsOf(figureOf(page, 'by-place'))).toEqual([['Norway', '5', '2024-02-17', '60 → 100', '2024-02-17']]);
    expect(await rowsOf(figureOf(page, 'by-publication'))).toHaveLength(12);
    expect(await accessibilityFaults(page)).toEqual([]);

    await figureOf(page, 'by-place').getByRole('link', { name: 'Norway' }).click();
    const ofNorway = await titled(page, 'Weekly cases, as published then and later: Norway');
    expect(await ofNorway.locator('figcaption').innerText()).toContain('stood at 60.');
  });

  it('leads from an ingestion to the figures that it changed', async () => {
    const page = await open(`${server.url}/?dataset=late&view=data`);
    await page.getByRole('button', { name: 'Show earlier ones' }).click();
    await page.getByRole('link', { name: 'What it revised: ingestion 3', exact: true }).click();
    await page.getByText('Every revision', { exact: true }).click();
    await expect
      .poll(() => rowsOf(figureOf(page, 'changes')))
      .toEqual([['3', 'Norway', 'cases', '2024-01-13', '60', '100', '2024-01-24']]);

    await page.goto(`${server.url}/?dataset=jhu&view=revisions`);
    await page.getByText('Only one publication has been loaded').waitFor();
  });

  it('gives a chart for a report, with its disease, place, years, unit and credit, in three actions', async () => {
    const page = await visit('dataset=flu', { colorScheme: 'dark' });
    await goTo(page, 'Explore');
    await addPlace(page, 'Norway');
    const figure = await titled(page, 'Weekly cases: Norway');
    const svg = await download(page, figure, 'SVG');

    expect(svg.name).toBe('flu_weekly-cases-norway_2021-06-27_2023-12-23.svg');
    const image = await page.evaluate((markup) => {
      const root = new DOMParser().parseFromString(markup, 'image/svg+xml').documentElement;
      return {
        tags: [...new Set([...root.querySelectorAll('*')].map(({ localName }) => localName))],
        texts: [...root.querySelectorAll('text')].map(({ textContent }) => textContent),
        ground: root.querySelector('rect').getAttribute('fill'),
        width: Number(root.getAttribute('width')),
      };
    }, String(svg.bytes));
    expect(image.texts.slice(0, 2)).toEqual([
      `Influenza ${HOSTILE_NAME} · 27 Jun 2021 to 23 Dec 2023`,
      'Weekly cases: Norway',
    ]);
    expect(image.texts).toEqual(expect.arrayContaining(['Jan 2022', '300']));
    expect(image.texts.at(-1)).toMatch(/^Source: Fjord & Andes\. Data to 23 Dec 2023/);
    expect(['clipPath', 'defs', 'g', 'path', 'rect', 'text', 'title']).toEqual(expect.arrayContaining(image.tags));
    expect(image.ground).toBe('#ffffff');
    const png = await download(page, figure, 'PNG');
    expect([png.bytes.toString('latin1', 1, 4), png.bytes.readUInt32BE(16)]).toEqual(['PNG', 2 * image.width]);
  });
});
