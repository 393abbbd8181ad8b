import { formatDay, parseDay, range } from '@epistream/model';

const FIRST_DAY = parseDay('2024-01-01');
const COUNTRIES = ['Chad', 'Fiji', 'France', 'Mali', 'Peru'];

/** The day on which a vintage, counted from 1, is published. */
export const vintageDate = (vintage) => formatDay(FIRST_DAY + vintage + 2);

/** A table of daily vintages. Each adds a day to every country, and revises the two days before it. */
export function vintageFile(vintages) {
  const rows = range(1, vintages + 1).flatMap((vintage) =>
    COUNTRIES.flatMap((country, c) =>
      range(vintage - 1, vintage + 2).map((day) =>
        [vintageDate(vintage), formatDay(FIRST_DAY + day), country, 100 * c + 7 * day + vintage].join(),
      ),
    ),
  );
  return ['as_of,date,country,new_cases', ...rows, ''].join('\n');
}

/** What the ingestions of that table must be. */
export const vintageIngestions = (vintages) =>
  range(1, vintages + 1).map((ingestion) => ({
    ingestion,
    status: 'applied',
    published: vintageDate(ingestion),
    added: COUNTRIES.length * (ingestion === 1 ? 3 : 1),
    revised: ingestion === 1 ? 0 : 2 * COUNTRIES.length,
  }));
