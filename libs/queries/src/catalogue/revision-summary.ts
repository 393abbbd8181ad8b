import { choiceOption, compareText, formatDay, getOrCreate } from '@epistream/model';
import { defineQuery, orNull, type Row } from '../query';
import { REVISION_OPTIONS, type Revised, RevisedCells } from '../revised-cells';

interface Change {
  readonly of: Revised;
  readonly day: number;
  readonly old: number;
  readonly now: number;
  readonly size: number;
}

interface Tally {
  up: number;
  down: number;
  withdrawn: number;
  first: number;
  last: number;
  readonly locations: Set<string>;
  /** The first of the largest. A withdrawal is as large as the figure that it takes away. */
  largest?: Change;
}

function emptyTally(): Tally {
  return { up: 0, down: 0, withdrawn: 0, first: Infinity, last: -Infinity, locations: new Set() };
}

function count(tally: Tally, of: Revised): void {
  tally.locations.add(of.location);
  for (let at = 0; at < of.cells.length; at += 3) {
    const [day, old, now] = [of.cells[at]!, of.cells[at + 1]!, of.cells[at + 2]!];
    tally[Number.isNaN(now) ? 'withdrawn' : now > old ? 'up' : 'down']++;
    tally.first = Math.min(tally.first, day);
    tally.last = Math.max(tally.last, day);
    const size = Math.abs((now || 0) - old);
    if (size > (tally.largest?.size ?? -1)) tally.largest = { of, day, old, now, size };
  }
}

export const revisionSummary = defineQuery({
  name: 'revision-summary',
  summary: 'How much each ingestion, or each location, was revised',
  definition:
    'Counts the rows of `revisions`, whose days run from `first` to `last`. The columns from `ingestion` to `new` give the largest change. Every ingestion has a row; locations come largest change first.',
  processor: 'daily',
  splits: false,
  columns: {
    ingestion: 'integer',
    published: 'string',
    location: 'string',
    metric: 'string',
    date: 'string',
    old: 'number',
    new: 'number',
    changes: 'integer',
    up: 'integer',
    down: 'integer',
    withdrawn: 'integer',
    locations: 'integer',
    first: 'string',
    last: 'string',
  },
  options: {
    ...REVISION_OPTIONS,
    by: choiceOption('what has a row', ['ingestion', 'location', 'dataset'], 'ingestion'),
  },

  async run(view, options) {
    const { by } = options;
    const revised = await RevisedCells.open(view, options);
    const tallies = new Map<string | number, Tally>();
    for await (const batch of revised.from()) {
      for (const cells of batch) count(getOrCreate(tallies, by === 'dataset' ? by : cells[by], emptyTally), cells);
    }

    const { published } = revised;
    const rowOf = (tally = emptyTally(), own?: number): Row => {
      const { up, down, withdrawn, first, last, largest } = tally;
      const ingestion = largest?.of.ingestion ?? own;
      return [
        ...(ingestion === undefined ? [null, null] : [ingestion, published.get(ingestion)!]),
        ...(largest
          ? [largest.of.location, largest.of.metric, formatDay(largest.day), largest.old, orNull(largest.now)]
          : [null, null, null, null, null]),
        ...[up + down + withdrawn, up, down, withdrawn, tally.locations.size],
        ...(largest ? [formatDay(first), formatDay(last)] : [null, null]),
      ];
    };
    const settled = { metric: options.metric ?? null };
    if (by === 'dataset') return { rows: [[rowOf(tallies.get(by))]], settled };
    if (by === 'ingestion')
      return { rows: [[...published.keys()].map((own) => rowOf(tallies.get(own), own))], settled };
    const ranked = [...tallies.values()].sort(
      ({ largest: a }, { largest: b }) => b!.size - a!.size || compareText(a!.of.location, b!.of.location),
    );
    return { rows: [ranked.map((tally) => rowOf(tally))], settled };
  },
});
