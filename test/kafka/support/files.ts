import { EMPTY_RUN, formatDay, type Publication, sliceRun } from '@epistream/model';
import { generateOutbreak, reviseOutbreak, toTimeSeriesCsv } from '@epistream/sample';

/** Runs over a new year, and holds only what a time series file can. */
export function firstFile(seed = 1, { locations = 16, days = 60 } = {}): Publication {
  const outbreak = generateOutbreak({ seed, locations, days: days + 90, start: '2024-08-27', metrics: ['cases'] });
  const firstDay = outbreak.locations[0].reports.get('cases').start + 90;
  return {
    ...outbreak,
    generated: false,
    locations: outbreak.locations.map(({ location: { id, country, coordinates }, reports }) => ({
      location: { id, country, coordinates },
      // An outbreak's first months are mostly zeros, which would hide a lost cell.
      reports: new Map([...reports].map(([metric, run]) => [metric, sliceRun(run, firstDay, Infinity)])),
    })),
  };
}

/** A day longer, with some history rewritten. */
export const nextFile = (file, seed = 1) => reviseOutbreak(file, { seed, newDays: 1, corrections: 20 });

/** A first file and those that follow it. */
export function editions(count, seed = 1): Publication[] {
  const files = [firstFile(seed)];
  while (files.length < count) files.push(nextFile(files.at(-1), seed));
  return files;
}

export const CASES = [{ name: 'cases', kind: 'cumulative' }] as const;

/** What defining `CASES` amounts to. */
export const DEFINITION: Publication = { dataset: undefined, metrics: CASES, locations: [], warnings: [] };

export const csvOf = (file) => (typeof file === 'string' ? file : [...toTimeSeriesCsv(file)].join(''));

/** The file as the public topic has it: one record a location a day. */
export function recordsOf(dataset, file: Publication) {
  return file.locations.flatMap(({ location: { id: location }, reports }) => {
    const { start, values } = reports.get('cases') ?? EMPTY_RUN;
    return [...values].flatMap((cases, i) =>
      Number.isNaN(cases) ? [] : { dataset, location, date: formatDay(start + i), values: { cases } },
    );
  });
}
