import {
  EMPTY_RUN,
  InputError,
  formatDay,
  range,
  runEnd,
  sliceRun,
  spanOf,
  sumOf,
  parseDay,
  trimRun,
  valueOn,
  weekStart,
} from '@epistream/model';
import { describeLocation, territoryCode } from '@epistream/places';
import { iso1A2Code } from '@rapideditor/country-coder';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { generateOutbreak, reviseOutbreak, toTimeSeriesCsv } from '../src';
import { COUNTRIES } from '../src/countries';

const runsOf = (file, metric) => file.locations.map(({ reports }) => reports.get(metric) ?? EMPTY_RUN);
const allRuns = (file) => file.metrics.flatMap(({ name }) => runsOf(file, name));
const stepsOf = ({ values }) => [...values].slice(1).map((total, i) => total - values[i]);

describe('a generated outbreak', () => {
  const outbreak = generateOutbreak();
  const cases = runsOf(outbreak, 'cases');

  it('is marked as generated, and has whole counts for the days asked for', () => {
    expect(outbreak).toMatchObject({ dataset: 'sample', generated: true, locations: { length: 200 } });
    expect(outbreak.metrics.map(({ kind }) => kind)).toEqual(['cumulative', 'cumulative', 'daily']);
    const { start, end } = spanOf(cases);
    expect([formatDay(start), end - start]).toEqual(['2024-01-01', 730]);
    const isCount = (value) => Number.isNaN(value) || (Number.isInteger(value) && !Object.is(value, -0));
    expect(allRuns(outbreak).every(({ values }) => values.every(isCount))).toBe(true);
  });

  it('repeats for a seed, and differs between seeds', () => {
    const small = (seed) => generateOutbreak({ seed, locations: 5, days: 50 });
    expect(small(7)).toEqual(small(7));
    expect(allRuns(small(7))).not.toEqual(allRuns(small(8)));
  });

  it('keeps its history when it has more days or other metrics', () => {
    const days = fc.integer({ min: 1, max: 500 });
    const property = fc.property(fc.integer(), days, days, (seed, few, more) => {
      const long = generateOutbreak({ seed, locations: 8, days: few + more, start: 0 });
      for (const { name } of long.metrics) {
        const short = generateOutbreak({ seed, locations: 8, days: few, start: '1970-01-01', metrics: [name] });
        expect(runsOf(short, name)).toEqual(runsOf(long, name).map((run) => trimRun(sliceRun(run, 0, few))));
      }
    });
    fc.assert(property, { seed: 1, numRuns: 15 });
  });

  it.each([1, 2, 4, 9, 161, 5000])('has exactly %i distinct locations, each on a continent', async (locations) => {
    const places = generateOutbreak({ locations, days: 1 }).locations.map(({ location }) => location);
    expect([places.length, new Set(places.map(({ id }) => id)).size]).toEqual([locations, locations]);
    expect(places.some(({ id }) => id.includes('/'))).toBe(locations >= 4);
    const described = places.map((place) => describeLocation(place));
    expect(described.filter(({ continent, attributes }) => !continent || !(attributes.population > 0))).toEqual([]);
  });

  it('puts each country inside its real borders', () => {
    const found = COUNTRIES.map(([name, latitude, longitude]) => [name, iso1A2Code([longitude, latitude]) ?? 'sea']);
    expect(found).toEqual(COUNTRIES.map(([name]) => [name, territoryCode(name)]));
  });

  it('has the flaws of real reporting', () => {
    const share = (test) => cases.filter(test).length / cases.length;
    const mostly = (items, test) => items.filter(test).length > 0.8 * items.length;
    const isSpike = (step, i, steps) => i > 7 && steps[i + 1] > 10 && step > 10 * steps[i + 1] && steps[i - 7] === 0;
    const flaws = {
      late: share(({ start }) => start > cases[0].start + 7),
      weeklyWithBlanks: share(({ values }) => mostly([...values], Number.isNaN)),
      weeklyWithRepeats: share((run) => mostly(stepsOf(run), (step) => step === 0)),
      corrections: share((run) => stepsOf(run).some((step) => step < 0)),
      backlogs: share((run) => stepsOf(run).some(isSpike)),
    };
    expect(Object.entries(flaws).filter(([, part]) => part < 0.01 || part > 0.9)).toEqual([]);
  });

  it('dips at weekends', () => {
    const [run] = cases;
    const reportedOn = (weekday) =>
      sumOf(stepsOf(run).entries(), ([i, step]) => {
        const day = run.start + i + 1;
        return day - weekStart(day, 'monday') === weekday ? step : 0;
      });
    expect(reportedOn(6)).toBeLessThan(0.95 * reportedOn(3));
  });

  it('peaks at different times in different places', () => {
    const peakMonth = (run) => {
      const growths = range(0, 24).map((i) => valueOn(run, run.start + 30 * i + 28) - valueOn(run, run.start + 30 * i));
      return growths.indexOf(Math.max(...growths.map((growth) => growth || 0)));
    };
    expect(new Set(cases.map(peakMonth)).size).toBeGreaterThan(6);
  });

  it.each([
    [{ locations: 0 }, 'locations must be a whole number from 1'],
    [{ days: 1.5 }, 'days must be a whole number'],
    [{ start: '2024-02-30' }, 'start must be a day'],
    [{ start: '2099-12-01' }, 'the year 2101 is outside'],
    [{ metrics: ['death'] }, 'did you mean "deaths"'],
  ])('refuses %j', (options, cause) => {
    expect(() => generateOutbreak(options)).toThrow(InputError);
    expect(() => generateOutbreak(options)).toThrow(cause);
  });
});

describe("the publisher's next file", () => {
  const original = () => generateOutbreak({ locations: 12, days: 150, start: 0 });

  it('adds days and rewrites exactly as many cells as asked, leaving the first file alone', () => {
    const before = original();
    const after = reviseOutbreak(before, { seed: 3, newDays: 4, corrections: 25 });
    const old = allRuns(before);
    const changed = allRuns(after).flatMap((run, i) =>
      range(0, 150).filter((day) => !Object.is(valueOn(run, day), valueOn(old[i], day))),
    );
    expect(changed).toHaveLength(25);
    expect(new Set(allRuns(after).map(runEnd))).toEqual(new Set([154]));
    expect(valueOn(allRuns(after)[0], 153)).toBeGreaterThan(valueOn(old[0], 149));
    expect(before).toEqual(original());
    expect(after).toEqual(reviseOutbreak(before, { seed: 3, newDays: 4, corrections: 25 }));
  });

  it('is the same file when there is nothing new', () => {
    expect(reviseOutbreak(original(), { newDays: 0, corrections: 0 })).toEqual(original());
  });
});

describe('an outbreak as a Johns Hopkins time series', () => {
  const outbreak = generateOutbreak({ locations: 40, days: 20, start: '2023-12-30' });
  const tableOf = (metric) => parse([...toTimeSeriesCsv(outbreak, metric)].join(''));

  it('holds every location and every report of the first metric', () => {
    const [header, ...rows] = tableOf();
    expect(header.slice(0, 7).join()).toBe('Province/State,Country/Region,Lat,Long,12/30/23,12/31/23,1/1/24');
    expect(rows.map(([province, country]) => (province ? `${country}/${province}` : country))).toEqual(
      outbreak.locations.map(({ location }) => location.id),
    );
    const start = parseDay('2023-12-30');
    const read = rows.map((row) => trimRun({ start, values: Float64Array.from(row.slice(4), parseFloat) }));
    expect(read).toEqual(runsOf(outbreak, 'cases'));
  });

  it('adds up a daily metric', () => {
    const total = sumOf(runsOf(outbreak, 'vaccinations')[0].values, (value) => value || 0);
    expect(Number(tableOf('vaccinations')[1].findLast(Boolean))).toBe(total);
  });

  it('refuses a metric that it lacks', () => {
    expect(() => tableOf('case')).toThrow('did you mean "cases"');
  });
});
