import { formatDay, parseDay, range, seededRandom } from '@epistream/model';

export const DISTRICTS = ['Eastmere', 'Northfield', 'Southgate', 'Westbrook'];
const FIRST_WEEK_END = parseDay('2022-01-02');

/** An agency's weekly table. A longer one with the same seed has the same earlier weeks. `figure` may alter each count. */
export function weeklyReport({
  weeks = 40,
  from = 0,
  seed = 1,
  level = 12,
  districts = DISTRICTS,
  diseases = ['Salmonella', 'Shigella'],
  figure = (count) => count,
} = {}): string {
  const random = seededRandom(seed);
  const rows = range(0, weeks).flatMap((week) =>
    districts.flatMap((district) =>
      diseases.map((disease) => {
        const count = Math.round(figure(Math.round(level * (0.5 + random())), week, district));
        return `${district},${disease},${formatDay(FIRST_WEEK_END + 7 * week)},${count}\n`;
      }),
    ),
  );
  return `district,disease,week_ending,cases\n${rows.slice(from * districts.length * diseases.length).join('')}`;
}

/** A line list of the cases with those numbers. `onsetOf` gives each one's day, counted from the first. */
export function caseList(numbers, onsetOf = (number) => number % 30): string {
  const rows = numbers.map((number) => {
    const onset = FIRST_WEEK_END + onsetOf(number);
    return `${number},${formatDay(onset)},${formatDay(onset + (number % 7))},${DISTRICTS[number % 4]}\n`;
  });
  return `id,onset_date,report_date,district\n${rows.join('')}`;
}
