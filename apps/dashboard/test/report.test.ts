import { execFile } from 'node:child_process';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeWithReference, reference } from '../../../test/support/reference';
import { cleanEnvironment, cliPath, temporaryFolder } from '../../../test/support/serve';
import { accessibilityFaults, describeInChromium, overflowOf } from './support/browser';
import { countiesFile, days, HOSTILE_NAME, timeSeries, vaccinationFiles } from './support/data';
import { download, drawn, drawnShapes, drawnText, figureOf, tipAfter } from './support/figures';

describeInChromium('the report', (open) => {
  let folder;
  beforeAll(() => void (folder = temporaryFolder()));
  afterAll(() => rm(folder, { recursive: true, force: true }));

  const saved = async (name, text) => {
    await writeFile(join(folder, name), text);
    return join(folder, name);
  };
  const openReport = async (args, options = {}) => {
    await promisify(execFile)(process.execPath, [cliPath, 'analyze', ...args, '--out', folder, '--report'], {
      env: cleanEnvironment(),
    });
    const page = await open(pathToFileURL(join(folder, 'report.html')).href, { offline: true, ...options });
    await drawn(page);
    return page;
  };
  const sectionsOf = (page) => page.locator('section > h2').allTextContents();

  it('opens offline with the date, definitions and options, and agrees with the tables beside it', async () => {
    const closing = '</script><script>alert(2)</script>';
    const countries = { [HOSTILE_NAME]: 9, [closing]: 7, Peru: 5, Japan: 3, Kenya: 1 };
    const file = timeSeries(
      Object.fromEntries(Object.entries(countries).map(([name, rise]) => [name, days(70, (day) => rise * day)])),
    );
    const page = await openReport([await saved('cases.csv', file), '--k', '3', '--to', '2024-04-30'], {
      viewport: { width: 390, height: 800 },
    });

    const about = await page.locator('header').innerText();
    for (const text of ['1 Mar 2024 to 9 May 2024', 'cases.csv', '--k 3', '--to 2024-04-30'])
      expect(about).toContain(text);
    expect(await sectionsOf(page)).toEqual([
      'Situation',
      'Monthly means',
      'Weekly statistics',
      'Clusters',
      'Thresholds',
    ]);
    expect(await page.locator('#monthly .definitions').innerText()).toContain('divided by the days');
    expect(await figureOf(page.locator('#clusters'), 'map').locator('.legend li').count()).toBe(3);
    expect((await tipAfter(figureOf(page, 'means'), 'End')).slice(0, 5)).toEqual([
      'Apr 2024',
      HOSTILE_NAME,
      '410',
      closing,
      '319',
    ]);

    for (const [id, table] of Object.entries({ weeks: 'weekly-stats.csv', history: 'clusters.csv' })) {
      expect(String((await download(page, figureOf(page, id), 'CSV')).bytes)).toBe(
        await readFile(join(folder, table), 'utf8'),
      );
    }
    expect(
      (await download(page, figureOf(page.locator('#clusters'), 'map'), 'PNG')).bytes.toString('latin1', 1, 4),
    ).toBe('PNG');
    expect(await overflowOf(page)).toBe(0);
    expect(await accessibilityFaults(page)).toEqual([]);
  });

  it('has the situation, with the shapes that its map needs', async () => {
    const page = await openReport([await saved('deaths_US.csv', countiesFile('deaths'))]);
    expect(await page.locator('.summary').innerText()).toMatch(
      /^New deaths in the week to 17 Mar 2024: .* of the 4 states/,
    );
    expect((await drawnShapes(figureOf(page.locator('#situation'), 'map'))).length).toBeGreaterThan(50);
    expect(await sectionsOf(page)).not.toContain('Weekly statistics');
  });

  it('has centres and forecasts for vaccination data', async () => {
    const page = await openReport(await Promise.all(vaccinationFiles.map((text, i) => saved(`part-${i}.csv`, text))));
    expect(await sectionsOf(page)).toEqual([
      'Situation',
      'Doses per centre',
      'Linear forecasts: female',
      'Linear forecasts: male',
    ]);
    expect(await drawnText(figureOf(page, 'forecast-male.30-39'))).toEqual(['Lombardia', 'Lazio', '124', '62']);
  });

  it('has the dates, sources, metrics and sections of the ingestion that it is as of', async () => {
    const later = await saved('deaths.csv', timeSeries({ Peru: days(20, () => 1), Fiji: days(20, () => 1) }));
    const page = await openReport([
      await saved('early.csv', timeSeries({ Peru: days(10, () => 5) })),
      later,
      '--as-of',
      '1',
    ]);
    expect(await page.locator('header dd').allTextContents()).toEqual([
      '1 Mar 2024 to 10 Mar 2024, for 1 location',
      'early.csv',
      'cases',
      '--as-of 1',
    ]);
    expect(await sectionsOf(page)).not.toContain('Compare');
  });

  describeWithReference('of real files', () => {
    it('shows India second by sum and last by slope in the Johns Hopkins data', async () => {
      const page = await openReport([reference('data/jhu/confirmed_global.csv')]);
      expect(await figureOf(page, 'slope-example').locator('h3').innerText()).toBe(
        'India is 2nd by sum, but 289th of 289 by slope',
      );
    });

    it('maps Our World in Data, which has no coordinates, and leaves its aggregates out', async () => {
      const page = await openReport([reference('data/owid/owid-covid-data_2022-01-21.csv.gz')]);
      expect(await figureOf(page, 'cohort').locator('p.note').innerText()).toMatch(/\(United States\)\.$/);
      expect((await drawnText(figureOf(page, 'earliest')))[0]).toBe('China');
      expect(await figureOf(page, 'two-metrics').locator('h3').innerText()).toContain('vaccinations');
    });
  });
});
