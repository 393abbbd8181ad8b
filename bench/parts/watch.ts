import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { formatDay, parseDay, range } from '@epistream/model';
import { scratchFolder } from '../folders';
import { elapsedMs, epistream, interleave } from '../measure';
import { figure, judge, medianOf, type Part, type Row, versus } from '../report';
import { outbreaksListed, SCENARIOS, scoreScenario, simulatedAgency } from '../simulated-agency';

const AGENCIES = 12;
const LAST_WEEK = parseDay('2025-12-28')!;
const LARGE_DISTRICTS = 400;

/** An agency of 40 diseases in 30 districts for six years, as its table. */
async function agencyFile(): Promise<string> {
  const { panels, places } = simulatedAgency(1, SCENARIOS.plain, { outbreaks: 9 });
  const rows = panels.flatMap(({ counts }, disease) =>
    counts.flatMap((own, i) => {
      const place = `District ${i + 1},${places[i]!.latitude.toFixed(3)},${places[i]!.longitude.toFixed(3)}`;
      return Array.from(
        own,
        (count, t) => `${formatDay(LAST_WEEK - 7 * (own.length - 1 - t))},${place},Disease ${disease + 1},${count}`,
      );
    }),
  );
  const path = join(scratchFolder(), 'agency.csv');
  await writeFile(path, ['week_ending,district,latitude,longitude,disease,cases', ...rows].join('\n'));
  return path;
}

async function speedRows(rounds: number): Promise<Row[]> {
  const path = await agencyFile();
  const large = simulatedAgency(1, SCENARIOS.plain, { districts: LARGE_DISTRICTS, outbreaks: 9 });
  const times = await interleave(
    {
      watchlist: { run: () => elapsedMs(() => epistream('query', 'watchlist', path)) },
      reading: { run: () => elapsedMs(() => epistream('query', 'locations', path)) },
      large: { run: () => elapsedMs(() => Promise.resolve(outbreaksListed(large))) },
    },
    { rounds },
  );
  return [
    {
      case: '1,200 series, whole process, against reading the file',
      ...versus(times.watchlist, times.reading, ['at most', 2.5]),
    },
    { case: '16,000 series, the tests alone', epistream: medianOf(times.large) },
  ];
}

export const watch: Part = {
  title: `\`watchlist\`: what it finds in ${AGENCIES} simulated agencies of each kind, its chance items, and its speed`,
  async run({ rounds }) {
    const scores = Object.entries(SCENARIOS).map(([name, scenario]): Row => {
      const { found, once, tenth } = scoreScenario(scenario, range(1, AGENCIES + 1));
      return {
        case: name,
        found: figure(100 * found, '%'),
        'chance items a period': figure(once),
        'of recurrence 10 or more': figure(tenth),
        target: judge(figure(once), ['at most', 2]),
      };
    });
    return [...scores, ...(await speedRows(rounds))];
  },
};
