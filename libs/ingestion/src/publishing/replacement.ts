// When a file is the whole truth, and for what.
import {
  countOf,
  formatCount,
  holdsFigures,
  type Metric,
  type Note,
  noteOf,
  noteWithAdvice,
  type Publication,
  publicNameOf,
  type Reading,
  type Run,
  spanOf,
  valueOn,
} from '@epistream/model';
import { daysOfYears, metricOfSeries, replacesMetric, type Statement, type VersionMetadata } from '@epistream/store';
import type { Baseline } from './baseline';
import { withStoredSeries } from './stored-series';

export type Replacement = NonNullable<Statement['replaces']>;

/** An export with this share of the stored cases is the same list again. The rest were corrected or struck out. */
const SAME_LIST_SHARE = 0.9;

/** The file's metrics, each with all its strata. Undefined for a file that has no figures. */
export function metricsOfFile({ metrics }: Pick<Publication, 'metrics'>): string[] | undefined {
  const names = [...new Set(metrics.filter(holdsFigures).map(publicNameOf))];
  return names.length > 0 ? names : undefined;
}

export function replacedSeries<Series extends Metric>(
  held: readonly Series[],
  replaces: Replacement | undefined,
): Series[] {
  if (!replaces) return [];
  const byName = new Map(held.map((series) => [series.name, series]));
  return held.filter((series) => replacesMetric({ replaces }, metricOfSeries(series, byName)));
}

export function isLineList(reading: Reading | undefined): boolean {
  return Boolean(reading?.flags['count-rows']);
}

/** A terminal shows as a note what is only the usual course of things. */
export function isRoutine(warning: Pick<Note, 'code'> | undefined): boolean {
  return warning?.code === 'export-replaces';
}

/** Each day's cases over all the strata. A day with no report in any has NaN. */
function casesByDay(runs: readonly Run[]): Run {
  const { start, end } = spanOf(runs);
  const values = new Float64Array(end - start).fill(NaN);
  for (const run of runs) {
    run.values.forEach((value, i) => {
      if (!Number.isNaN(value)) values[run.start - start + i] = (values[run.start - start + i] || 0) + value;
    });
  }
  return { start, values };
}

/**
 * Whether a line list's export takes the place of the stored one. Merging it would count twice each case whose day,
 * place or stratum has been corrected, but a list of other cases must not withdraw the first.
 */
export async function judgeExport(
  publication: Publication,
  baseline: Baseline,
  before: VersionMetadata,
): Promise<{ replaces: boolean; warnings: Note[] }> {
  const names = replacedSeries(before.metrics, metricsOfFile(publication)).map(({ name }) => name);
  const own = new Set(publication.metrics.filter(holdsFigures).map(({ name }) => name));
  const exported = new Map(
    publication.locations.flatMap((item) =>
      [item.location.id, ...(item.location.aliases ?? [])].map((id) => [id, item]),
    ),
  );
  const { locationIndex, head } = baseline;
  const places = locationIndex.inOrdinalOrder(locationIndex.locations(before.version), ({ id }) => id);
  const wanted = { names, days: daysOfYears(head.yearBounds), version: before.version };
  let [stored, held, overlapped] = [0, 0, 0];
  for await (const chunk of withStoredSeries(
    baseline,
    places.map((location) => ({ location })),
    wanted,
  )) {
    for (const [{ location }, runs] of chunk) {
      const reports = [...(exported.get(location.id)?.reports ?? [])];
      const listed = casesByDay(reports.flatMap(([name, run]) => (own.has(name) ? run : [])));
      const { start, values } = casesByDay([...runs.values()]);
      values.forEach((cases, i) => {
        if (!(cases > 0)) return;
        const again = valueOn(listed, start + i);
        stored += cases;
        if (Number.isNaN(again)) return;
        held += Math.min(cases, again);
        overlapped += cases;
      });
    }
  }
  if (overlapped === 0) return { replaces: false, warnings: [] };
  const share = `${formatCount(held)} of the ${countOf(stored, 'stored case')} by place and day`;
  if (held >= SAME_LIST_SHARE * stored) {
    const text = `the file is a new export of the stored line list, since it holds ${share}, and so it replaces that one`;
    return { replaces: true, warnings: [noteOf('export-replaces', { stored, held }, text)] };
  }
  const text =
    `the line list overlaps the stored one but holds only ${share}, so it was merged: its counts take the place of ` +
    'those on the same days, and a case that has moved may count twice';
  const advice = ' (--replace takes it for the whole list)';
  return { replaces: false, warnings: [noteWithAdvice('export-overlaps', { stored, held }, text, advice)] };
}
