import {
  countOf,
  type Day,
  formatDay,
  CodedRefusal,
  noteWithAdvice,
  type Note,
  noteOf,
  type Publication,
  type Vintage,
} from '@epistream/model';
import { type IngestionEntry, type IngestionLabel, publishedDayOf } from '@epistream/store';
import { isLineList } from './replacement';

/** What one ingestion takes from a file: one of its vintages, or all of a file that has none. */
export interface Edition {
  /** Undefined for the day on which the file arrived. */
  readonly published: Day | undefined;
  /** It holds the file's latest value of every cell, so a replacement may withdraw what it lacks. */
  readonly isWhole: boolean;
  readonly locations: Vintage['locations'];
}

export interface EditionPlan {
  /** Those still to be published, in order. There is at least one, since every accepted file has a number. */
  readonly editions: readonly Edition[];
  readonly warnings: readonly Note[];
}

function orderWarnings(earliest: Day, before: readonly IngestionEntry[]): Note[] {
  const later = before.findLast((entry) => entry.cells !== 0 && publishedDayOf(entry) > earliest);
  if (!later) return [];
  const when = formatDay(publishedDayOf(later));
  return [
    noteOf(
      'published-out-of-order',
      { published: formatDay(earliest), ingestion: later.ingestion, later: when },
      `figures published on ${formatDay(earliest)} were applied over ingestion ${later.ingestion}, published on ${when}: ` +
        'the older figures win, and as-of by date may show the later ones',
    ),
  ];
}

function latestOf(days: readonly Day[]): Day {
  return days.reduce((latest, day) => Math.max(latest, day), -Infinity);
}

function planVintages(
  { locations, reading }: Publication,
  vintages: readonly Vintage[],
  job: string,
  entries: readonly IngestionEntry[],
): EditionPlan {
  const before = entries.filter((entry) => entry.job !== job);
  const stored = before.flatMap(({ published }) => published ?? []);
  const latest = latestOf(stored);
  const reached = latestOf(entries.flatMap(({ published }) => published ?? []));
  const dates = new Set(vintages.map(({ published }) => published));
  // Such a file knows all that the dataset does, so what its publisher has changed in an old vintage can be taken too.
  // A line list has no vintage for a day whose only case has since been struck out.
  const isCurrent = isLineList(reading) || stored.every((day) => day < vintages[0]!.published || dates.has(day));
  const isWhole = isCurrent && vintages.at(-1)!.published >= latest;

  const editions = vintages
    .filter(({ published }) => published > reached)
    .map((vintage): Edition => ({
      published: vintage.published,
      isWhole: false,
      locations: () => vintage.locations(),
    }));
  const { published } = editions.at(-1) ?? { published: latest };
  if (isWhole) editions.splice(-1, 1, { published, isWhole, locations: () => locations });
  else if (editions.length === 0) editions.push({ published, isWhole, locations: () => [] });

  const known = new Set(stored);
  const missed = [...dates].filter((day) => day <= latest && !(isWhole && known.has(day)));
  const firstNew = vintages.find((vintage) => vintage.published > latest);
  const warnings = firstNew ? orderWarnings(firstNew.published, before) : [];
  if (missed.length > 0) {
    const fate = isWhole ? 'gave only their latest figures' : 'were left out';
    warnings.push(
      noteOf(
        'vintages-passed',
        { reached: formatDay(latest), count: missed.length, leftOut: !isWhole },
        `the dataset's history has reached ${formatDay(latest)} and cannot be rewritten, so the vintages up to then ` +
          `(${countOf(missed.length, 'date')}) ${fate}; to have them in full, load the file into a new dataset`,
      ),
    );
  }
  return { editions, warnings };
}

/**
 * Splits a file into ingestions. A vintage is new when it is later than every dated ingestion of the dataset. That one
 * rule serves both a file that is sent again and a job that goes on after a crash. `applied` gives the ingestions that count.
 */
export async function planEditions(
  publication: Publication,
  { job, published }: IngestionLabel,
  applied: () => Promise<IngestionEntry[]>,
): Promise<EditionPlan> {
  const { vintages = [], locations } = publication;
  if (vintages.length === 0) {
    const warnings = published === undefined ? [] : orderWarnings(published, await applied());
    return { editions: [{ published, isWhole: true, locations: () => locations }], warnings };
  }
  if (published !== undefined) {
    throw new CodedRefusal(
      noteWithAdvice('dates-own-vintages', {}, 'the file dates its own vintages', ', so leave out --published'),
    );
  }
  return planVintages(publication, vintages, job, await applied());
}
