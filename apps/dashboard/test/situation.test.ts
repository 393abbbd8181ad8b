import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, request } from 'node:http';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { describeWithReference, reference } from '../../../test/support/reference';
import { startServer } from '../../../test/support/serve';
import { accessibilityFaults, describeInChromium, overflowOf } from './support/browser';
import { clientOf, countiesFile } from './support/data';
import { drawnShapes, figureOf, grouped, settled, tipAfter } from './support/figures';

const percent = (share) => `${share > 0 ? '+' : '−'}${Math.abs(Math.round(share * 100))}%`;
const about = (number) => Number(number.toPrecision(3)).toLocaleString('en');
const cellsOf = (row) => row.locator('td').allInnerTexts();

describeInChromium('the situation and a place', (open) => {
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
    await api.ingest('weekly', undefined, 'source=sample-weekly:2026-12-24&wait=true');
    await api.ingest('counties', countiesFile('cases'), 'wait=true');
    await api.ingest('counties', countiesFile('deaths'), 'as=deaths&wait=true');
  });
  afterAll(() => server?.stop());

  it('says where it is rising, how surely and what comes next, and one click shows the range', async () => {
    const page = await visit('dataset=weekly');
    const { data } = await api.query('weekly', 'situation');
    const [first] = data;
    const interval = `${percent(first.growth_lower)} to ${percent(first.growth_upper)}`;
    const summary = await page.locator('.summary').innerText();
    expect(first).toMatchObject({ area: 'Kenya', direction: 'rising', alarm: true });
    expect(summary).toContain(
      `rising in ${data.filter(({ direction }) => direction === 'rising').length} of the 39 countries that reported`,
    );
    expect(summary).toContain(
      `Kenya: ${percent(first.growth)} a week (95% interval ${interval}), with about ${about(first.next)}`,
    );
    expect(summary).toContain('Not reporting: Peru.');

    const rows = figureOf(page, 'standings').locator('tbody tr');
    expect(await cellsOf(rows.first())).toEqual([
      'Kenya',
      grouped(first.value),
      about(first.rate),
      'Very high',
      '▲ Rising',
      'Alarm',
      '',
      percent(first.growth),
      interval,
      about(first.estimate),
      about(first.next),
    ]);
    expect((await cellsOf(rows.last())).slice(0, 5)).toEqual(['Peru', '–', '–', '–', '∅ Not reporting']);
    const fills = (await drawnShapes(figureOf(page, 'map'))).map(({ fill }) => fill);
    expect(
      fills.filter((fill) => fill.startsWith('url(')),
      'only Peru is hatched',
    ).toHaveLength(1);
    expect((await tipAfter(figureOf(page, 'map'), 'Home')).slice(0, 3)).toEqual(['Kenya', 'Direction', 'rising']);
    expect(await accessibilityFaults(page)).toEqual([]);

    await rows.first().getByRole('link').click();
    await figureOf(page, 'course').waitFor();
    await settled(page);
    await page.getByLabel('Disease').selectOption('Influenza');
    const rt = (await api.query('weekly', 'rt?location=Kenya&disease=influenza')).data.at(-1);
    await figureOf(page, 'rt')
      .getByText(`R was ${rt.median.toFixed(2)} on 20 Dec 2026`)
      .waitFor();
    expect(await figureOf(page, 'backtest').innerText()).toMatch(
      /errors were \d+% smaller one week ahead.*interval score/s,
    );
    expect(await figureOf(page, 'course').locator('.legend li').allTextContents()).toEqual(
      expect.arrayContaining(['Nowcast', 'Forecast, 95%', 'Alert threshold', 'Alarm', 'Provisional']),
    );
    const outlook = (await api.query('weekly', 'outlook?location=Kenya&quantiles=0.025,0.5,0.975')).data;
    await figureOf(page, 'course').getByRole('button', { name: 'Table' }).click();
    await page.reload();
    const last = figureOf(page, 'course').locator('tbody tr').last();
    await last.waitFor();
    const [low, middle, high] = outlook.slice(-3).map(({ value }) => grouped(value));
    expect((await cellsOf(last)).filter(Boolean)).toEqual(['2027-01-17', middle, low, high]);
  });

  it('holds the forecast of an earlier publication against what happened, for one age group', async () => {
    const page = await visit('dataset=weekly&view=place&place=JP&replay=0&table=course');
    await page.getByLabel('Age').selectOption('65+');
    await page.getByRole('button', { name: 'One publication earlier' }).click();
    await figureOf(page, 'course').getByText('Age: 65+. To the week ending 13 Dec 2026').waitFor();
    const link = new URL(page.url()).searchParams;
    expect([link.get('where'), link.get('as-of')]).toEqual(['age=65+', expect.stringMatching(/^2026-12-/)]);

    const scope = 'location=Japan&where=age%3D65%2B';
    const [then] = (await api.query('weekly', `outlook?${scope}&quantiles=0.5&as-of=${link.get('as-of')}`)).data;
    const now = (await api.query('weekly', `series?${scope}`)).data.at(-1);
    const cells = (await cellsOf(figureOf(page, 'course').locator('tr', { hasText: '2026-12-20' }))).filter(Boolean);
    expect([cells[1], cells.at(-1)]).toEqual([grouped(then.value), grouped(now.value)]);
  });

  const worstCounties = async (page) => {
    await page.getByLabel('Metric').selectOption('Deaths');
    await page.getByLabel('Areas').selectOption('Counties');
    await page.getByRole('radio', { name: 'Whole period' }).check();
    await page.getByRole('heading', { name: /^New deaths by county, from/ }).waitFor();
    await settled(page);
    return figureOf(page, 'standings').locator('tbody tr');
  };

  it('finds the worst hit counties per head in three actions, on a phone and under a proxy’s prefix', async () => {
    const proxy = createServer((asked, answer) => {
      if (!asked.url.startsWith('/tools/epi/')) return void answer.writeHead(404).end();
      const passed = request(`${server.url}${asked.url.slice('/tools/epi'.length)}`, (reply) =>
        reply.pipe(answer.writeHead(reply.statusCode, reply.headers)),
      );
      answer.on('close', () => passed.destroy());
      passed.on('error', () => answer.destroy()).end();
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close().closeAllConnections());
    const page = await open(`http://127.0.0.1:${proxy.address().port}/tools/epi/?dataset=counties`, {
      viewport: { width: 360, height: 740 },
    });
    await settled(page);
    expect(await figureOf(page, 'whole').innerText()).toMatch(/^US: weekly new cases/);
    expect(await page.locator('main').innerText()).not.toMatch(/world|Live/i);
    expect(await page.locator('nav a').allTextContents()).not.toContain('Weekly statistics');

    const firstFigure = await figureOf(page, 'standings').locator('td.number').first().boundingBox();
    expect(firstFigure.x + firstFigure.width, 'a figure shows without scrolling sideways').toBeLessThan(340);

    await page.getByRole('button', { name: 'Options and dates' }).click();
    const rows = await worstCounties(page);
    expect(await cellsOf(rows.first())).toEqual(['Gove, Kansas', '20', '759']);
    expect((await tipAfter(figureOf(page, 'map'), 'Home'))[0]).toBe('Gove, Kansas');
    expect((await drawnShapes(figureOf(page, 'map'))).length).toBeGreaterThan(3000);
    await figureOf(page, 'standings').getByRole('button', { name: 'Sum' }).click();
    await expect.poll(async () => (await cellsOf(rows.first()))[0]).toBe('Los Angeles, California');
    expect(await overflowOf(page)).toBe(0);
    await rows.first().getByRole('link').click();
    await figureOf(page, 'daily').waitFor();
    await page.goBack();
    await expect.poll(async () => (await cellsOf(rows.first()))[0]).toBe('Los Angeles, California');
  });

  describeWithReference('of the Johns Hopkins counties', () => {
    it('has Gove, Kansas, first per head', async () => {
      await api.ingest(
        'jhu-us',
        await readFile(reference('data/jhu/deaths_US_2020-11-27.csv.gz')),
        'as=deaths&wait=true',
      );
      const page = await visit('dataset=jhu-us&by=location&span=range');
      expect(await page.locator('.summary').innerText()).toContain('highest per 100,000 people in Gove, Kansas (759)');
    });
  });
});
