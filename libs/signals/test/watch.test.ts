import { range } from '@epistream/model';
import jStat from 'jstat';
import { describe, expect, it } from 'vitest';
import { outbreaksListed, SCENARIOS, scoreScenario, simulatedAgency } from '../../../bench/simulated-agency';
import { CADENCES, nearestNeighbours, rankEvents, rememberFits, watchPanel } from '../src';
import { deviateOf, tailOf } from '../src/watch/deviates';
import { Counts } from './simulation';

const WEEKS = 220;
/** Twenty places on a grid of five by four, in two regions. */
const GRID = {
  levels: [[range(0, 10), range(10, 20)]],
  neighbours: nearestNeighbours(range(0, 20).map((i) => ({ latitude: Math.floor(i / 5), longitude: i % 5 }))),
};

/** `meanAt` gets the place and the number of periods before the last. */
function panelOf(meanAt, { seed = 2, length = WEEKS, cadence = CADENCES.week, places = 20 } = {}) {
  const random = new Counts(seed);
  const counts = range(0, places).map((i) => Float64Array.from(random.series(length, (back) => meanAt(i, back), 30)));
  return { cadence, origin: 0, counts };
}

const until = (panel, back) => ({ ...panel, counts: panel.counts.map((own) => own.slice(0, own.length - back)) });
const strong = (panel, geography = GRID) => watchPanel(panel, geography).events.filter(({ chance }) => chance < 0.01);
const summaryOf = (events) => events.map(({ kind, places }) => [kind, places]);

describe('a deviate', () => {
  it.each([
    [3, 0.05, 0.052],
    [9, 2, 2.4],
    [60, 20, 60],
    [40, 3, 20],
  ])('of %d against %d has a tail between the two exact ones', (count, mean, variance) => {
    const above = (least) => jStat.ibeta(1 - mean / variance, least, mean ** 2 / (variance - mean));
    const tail = tailOf(deviateOf(count, mean, variance));
    expect(tail).toBeGreaterThan(0.9 * above(count + 1));
    expect(tail).toBeLessThan(1.1 * above(count));
  });
});

describe('an event is told at the level that explains it', () => {
  it.each([
    ['one place', [7], 4, 'excess'],
    ['neighbours', [0, 1, 5], 2.5, 'hotspot'],
    ['a region', range(10, 20), 1.8, 'excess'],
    ['all places', range(0, 20), 1.8, 'excess'],
  ])('%s', (_, places, factor, kind) => {
    const panel = panelOf((i, back) => (back < 2 && places.includes(i) ? 20 * factor : 20));
    expect(summaryOf(strong(panel))).toEqual([[kind, places]]);
  });

  it('and a season that comes six weeks early is one rise', () => {
    const wave = (from) => 60 * Math.exp(-((from / 4) ** 2) / 2);
    const panel = panelOf((_, back) => 1 + wave(back + 3) + wave(((back + 9 + 26) % 52) - 26) * Number(back > 20));
    expect(summaryOf(strong(panel))).toEqual([['rising', range(0, 20)]]);
  });
});

describe('an event keeps its beginning', () => {
  it('as it grows and spreads, and a later one in the same place has another', () => {
    const meanAt = (i, back) => {
      if (i === 0 && back >= 40 && back < 42) return 70;
      return back < 5 && i === 0 ? 100 - 10 * back : back < 2 && [1, 5].includes(i) ? 70 : 10;
    };
    const panel = panelOf(meanAt);
    const events = [4, 3, 2, 1, 0, 40].map((back) => strong(until(panel, back))[0]);
    expect(events.map(({ kind }) => kind)).toEqual(['excess', 'excess', 'excess', 'hotspot', 'hotspot', 'excess']);
    expect(events.map(({ began }) => began.period)).toEqual([...range(0, 5).fill(WEEKS - 5), WEEKS - 42]);
    expect(new Set(events.map(({ began }) => began.place))).toEqual(new Set([0]));
  });
});

describe('what is no outbreak', () => {
  it('a new level that has lasted', () => {
    const panel = panelOf((i, back) => (i === 3 && back < 16 ? 60 : 20));
    expect([strong(until(panel, 14)).length, strong(panel).length]).toEqual([1, 0]);
  });

  it('a punctual place in a week when the others are late', () => {
    expect(strong(panelOf((i, back) => (back === 0 && i !== 3 ? 15 : 50)))).toEqual([]);
  });

  it('a weekly batch in daily figures, and the backlog after a lapse', () => {
    const panel = panelOf(() => 40, { length: 200, cadence: CADENCES.day });
    const holdBack = (counts, from, to) => {
      counts[to] += counts.subarray(from, to).reduce((sum, count) => sum + count);
      counts.fill(0, from, to);
    };
    for (let end = 199; end > 150; end -= 7) holdBack(panel.counts[2], end - 6, end);
    holdBack(panel.counts[9], 187, 199);
    expect(strong(panel)).toEqual([]);
    panel.counts[2][199] *= 4;
    expect(summaryOf(strong(panel))).toEqual([['excess', [2]]]);
  });

  it('more positives that come from more tests', () => {
    const testsAt = (i, back) => (i === 4 && back < 2 ? 1000 : 200);
    const denominators = range(0, 20).map((i) => Float64Array.from(range(0, WEEKS), (t) => testsAt(i, WEEKS - 1 - t)));
    const panel = panelOf((i, back) => testsAt(i, back) * (i === 16 && back === 0 ? 0.4 : 0.1));
    expect(summaryOf(strong({ ...panel, denominators }))).toEqual([['excess', [16]]]);
  });

  it('a place that reports more of everything', () => {
    const panels = range(0, 10).map((seed) => ({
      report: watchPanel(
        panelOf((i, back) => (i === 3 && back < 3 ? 100 : 40), { seed, length: 110 }),
        GRID,
      ),
      cadence: CADENCES.week,
      subject: String(seed),
      peers: 'cases',
      weight: 1,
    }));
    const { events, reportingChanges } = rankEvents(panels, 0.1);
    expect(events).toEqual([]);
    expect(reportingChanges.length).toBeGreaterThan(7);
  });
});

it('a past outbreak does not hide the next', () => {
  const panel = panelOf((i, back) => (i === 7 && back >= 50 && back < 55 ? 300 : i === 7 && back === 0 ? 25 : 4));
  expect(strong(panel).find(({ places }) => places.length === 1)).toMatchObject({
    places: [7],
    expected: expect.closeTo(4, -0.5),
  });
});

it('a place has stopped only when its wait is longer than its usual ones', () => {
  const panel = panelOf(() => 20);
  panel.counts[1].fill(NaN, -2);
  for (let t = WEEKS - 1; t > 0; t -= 5) panel.counts[2][t] = NaN;
  panel.counts[3].fill(NaN);
  expect(watchPanel(panel, GRID).stoppages).toMatchObject([{ place: 1, periods: 2 }]);
});

it('gives finite figures, whatever the panel', () => {
  const random = new Counts(7);
  const odd = [0, 0, 1, NaN, -3, 0.5, 1e9, 12];
  for (const cadence of Object.values(CADENCES)) {
    for (const length of [1, 2, 5, 9, 30, 70]) {
      for (const places of [1, 2, 4]) {
        const draw = () => Float64Array.from({ length }, () => odd[Math.floor(random.uniform() ** 2 * odd.length)]);
        const geography = {
          levels: [],
          neighbours: nearestNeighbours(range(0, places).map((i) => ({ latitude: i, longitude: 0 }))),
        };
        const counts = range(0, places).map(draw);
        for (const denominators of [undefined, range(0, places).map(draw)]) {
          for (const { value, expected, chance } of watchPanel({ cadence, origin: -3, counts, denominators }, geography)
            .events) {
            expect([value, expected, chance].every(Number.isFinite)).toBe(true);
          }
        }
      }
    }
  }
});

// The benchmark's part `watch` measures the same on more and larger agencies.
describe('recurrence means roughly what it says', () => {
  it.each(Object.entries(SCENARIOS))('with %s', (_, scenario) => {
    // A step in reporting is told from an outbreak by the other diseases, so it takes more of them.
    const { found, once } = scoreScenario(scenario, [1, 2, 3, 4], {
      diseases: scenario.step ? 24 : 8,
      districts: 16,
      outbreaks: 3,
    });
    expect(once).toBeLessThanOrEqual(2.5);
    expect(found).toBeGreaterThanOrEqual(2 / 3);
  });
});

it('allows more chance items when it is asked to, and fits an unchanged panel once', () => {
  rememberFits();
  const agency = simulatedAgency(5, SCENARIOS.plain, { diseases: 12, districts: 16 });
  expect(outbreaksListed(agency, 10).length).toBeGreaterThan(outbreaksListed(agency, 0.1).length + 2);
  const [panel] = agency.panels;
  expect(watchPanel(structuredClone(panel), agency.geography)).toBe(watchPanel(panel, agency.geography));
});
