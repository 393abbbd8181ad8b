import { execFile } from 'node:child_process';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { describeWithReference, reference } from '../../../test/support/reference';
import { cleanEnvironment, cliPath, startServer, temporaryFolder } from '../../../test/support/serve';
import { accessibilityFaults, describeInChromium, overflowOf } from './support/browser';
import {
  clientOf,
  countiesFile,
  days,
  districtShapes,
  HOSTILE_NAME,
  respiratoryFile,
  timeSeries,
  vaccinationFiles,
} from './support/data';
import { download, drawn, drawnShapes, drawnText, figureOf, settled, tipAfter } from './support/figures';
import { printingFaults } from './support/paper';

describeInChromium('the report and the bulletin', (open) => {
  let folder;
  beforeAll(() => void (folder = temporaryFolder()));
  afterAll(() => rm(folder, { recursive: true, force: true }));

  const saved = async (name, text) => {
    await writeFile(join(folder, name), text);
    return join(folder, name);
  };
  const run = (...args) => promisify(execFile)(process.execPath, [cliPath, ...args], { env: cleanEnvironment() });
  const openFile = async (name, options = {}) => {
    const page = await open(pathToFileURL(join(folder, name)).href, { offline: true, ...options });
    await drawn(page);
    return page;
  };
  const openReport = async (args, options) => {
    await run('analyze', ...args, '--out', folder, '--report');
    return openFile('report.html', options);
  };
  /** Those between the opening table and the closing notes. */
  const sectionsOf = (page) => page.locator('section:has(figure) > h2').allTextContents();

  it('grades every disease of an agency, on its own map, and loses nothing on paper', async () => {
    const [file, places] = [
      await saved('laboratory.csv', respiratoryFile()),
      await saved('districts.geojson', districtShapes),
    ];
    await run('bulletin', file, '--places', places, '--out', join(folder, 'week.html'));
    const page = await openFile('week.html');

    expect(await page.locator('h1').innerText()).toBe('COVID-19, Influenza and RSV');
    expect(await page.locator('.dateline').innerText()).toMatch(/Week of 6 Jan 2025 to 12 Jan 2025 · Written on \d/);
    const rows = await page.locator('.overview tbody tr').allInnerTexts();
    expect(rows).toHaveLength(3);
    expect(rows[0]).toMatch(/^Influenza.*%.*Very high.*Rising/s);
    expect(rows.find((row) => row.startsWith('RSV'))).toMatch(/Baseline|Low/);
    const influenza = page.locator('#topic-1');
    const figures = await influenza.locator('figure').evaluateAll((all) => all.map(({ dataset }) => dataset.figure));
    expect(figures).toEqual(['seasons', 'course', 'map', 'ages', 'positivity', 'standings']);
    expect(await drawnText(figureOf(influenza, 'seasons'))).toEqual(expect.arrayContaining(['Baseline', 'Very high']));
    expect(await drawnShapes(figureOf(influenza, 'map'))).toHaveLength(4);
    expect(await page.locator('.sheet').innerText()).not.toMatch(/countr|world|not shown/i);
    expect([await accessibilityFaults(page), await printingFaults(page)]).toEqual([[], []]);
  });

  it('is the same from a server’s datasets, by the command and from the dashboard', async () => {
    const server = await startServer();
    onTestFinished(() => server.stop());
    for (const [id, rise] of Object.entries({ measles: 2, mumps: 0 })) {
      await clientOf(server.url).ingest(
        id,
        timeSeries({ Peru: days(60, (day) => 10 + rise * day), Chile: days(60, () => 10) }),
      );
    }
    await run('bulletin', '--server', server.url, '--out', join(folder, 'command.html'));
    const page = await open(`${server.url}/?view=bulletin`);
    await settled(page);
    expect(await page.locator('.sheet h1').innerText()).toBe('Measles and Mumps');
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('button', { name: 'Download as one file' }).click(),
    ]);
    const [saved, written] = await Promise.all(
      [await file.path(), join(folder, 'command.html')].map((path) => readFile(path, 'utf8')),
    );
    expect([file.suggestedFilename(), saved === written]).toEqual(['bulletin_2024-04-28.html', true]);
    expect(await printingFaults(page)).toEqual([]);
  });

  it('opens offline with the date, definitions and options, and agrees with the tables beside it', async () => {
    const closing = '</script><script>alert(2)</script>';
    const countries = { [HOSTILE_NAME]: 9, [closing]: 7, Peru: 5, Japan: 3, Kenya: 1 };
    const file = timeSeries(
      Object.fromEntries(Object.entries(countries).map(([name, rise]) => [name, days(70, (day) => rise * day)])),
    );
    const page = await openReport([await saved('cases.csv', file), '--k', '3', '--to', '2024-04-30'], {
      viewport: { width: 390, height: 800 },
    });

    expect(await page.locator('header').innerText()).toMatch(/COVID-19\s+.*1 Mar 2024 to 30 Apr 2024 · Written on/);
    expect(await page.locator('#credits').innerText()).toMatch(/cases\.csv.*--to 2024-04-30/s);
    expect(await sectionsOf(page)).toEqual([
      'COVID-19, new cases',
      'Monthly means',
      'Weekly statistics',
      'Clusters',
      'Thresholds',
    ]);
    expect(await page.locator('#methods').innerText()).toContain('divided by the days');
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
    expect([await accessibilityFaults(page), await printingFaults(page)]).toEqual([[], []]);
  });

  it('has the situation, with the shapes that its map needs', async () => {
    const page = await openReport([await saved('deaths_US.csv', countiesFile('deaths'))]);
    expect(await page.locator('#findings').innerText()).toMatch(/new deaths: .* in the week to 17 Mar 2024/);
    expect((await drawnShapes(figureOf(page.locator('#topic-1'), 'map'))).length).toBeGreaterThan(50);
    expect(await sectionsOf(page)).not.toContain('Weekly statistics');
  });

  it('has centres and forecasts for vaccination data', async () => {
    const page = await openReport(await Promise.all(vaccinationFiles.map((text, i) => saved(`part-${i}.csv`, text))));
    expect((await sectionsOf(page)).slice(-3)).toEqual([
      'Doses per centre',
      'Linear forecasts: female',
      'Linear forecasts: male',
    ]);
    expect(await drawnText(figureOf(page, 'forecast-male.30-39'))).toEqual(['Lombardia', 'Lazio', '64', '32']);
  });

  it('has the dates, sources, metrics and sections of the ingestion that it is as of', async () => {
    const later = await saved('deaths.csv', timeSeries({ Peru: days(20, () => 1), Fiji: days(20, () => 1) }));
    const page = await openReport([
      await saved('early.csv', timeSeries({ Peru: days(10, () => 5) })),
      later,
      '--as-of',
      '1',
    ]);
    expect(await page.locator('#credits').innerText()).toMatch(
      /Read from early\.csv\. It has 1 location, from 1 Mar 2024 to 10 Mar 2024.*--as-of 1/s,
    );
    expect(await sectionsOf(page)).not.toContain('Compare');
  });

  describeWithReference('of real files', () => {
    it('shows India second by sum and last by slope in the Johns Hopkins data', async () => {
      const page = await openReport([reference('data/jhu/confirmed_global.csv')]);
      expect(await figureOf(page, 'slope-example').locator('h3').innerText()).toBe(
        'India is 2nd by sum, but 289th of 289 by slope',
      );
      expect(await printingFaults(page)).toEqual([]);
    });

    it('maps Our World in Data, which has no coordinates, and leaves its aggregates out', async () => {
      const page = await openReport([reference('data/owid/owid-covid-data_2022-01-21.csv.gz')]);
      expect(await figureOf(page, 'cohort').locator('p.note').innerText()).toMatch(/\(United States\)\.$/);
      expect((await drawnText(figureOf(page, 'earliest')))[0]).toBe('China');
      expect(await figureOf(page, 'two-metrics').locator('h3').innerText()).toContain('vaccinations');
    });
  });
});
