// A sum of parts is stored as a series of its own, so that it has a history, summaries and results like any other.
import {
  blankRun,
  EMPTY_RUN,
  getOrCreate,
  groupBy,
  hasChoices,
  type Run,
  sliceRun,
  spanOf,
  termsInPlace,
  termsOf,
  yearSpan,
} from '@epistream/model';
import { addReports } from '@epistream/statistics';
import { daysOfYears, type KeptSum, type PatchLog, replay, type ReportsId, type RowPatch } from '@epistream/store';
import { patchesBetween } from './report-edits';
import type { SeriesCloser } from './series-closer';

/** The patches that give each row of the log those of its reports that fall in the log's year, and no others. */
function patchesTo(log: PatchLog, version: number, reports: readonly Run[]): RowPatch[] {
  const days = yearSpan(log.year);
  return replay([log], version, () => days).flatMap((stored, row) => {
    const wanted = sliceRun(reports[row]!, days.start, days.end);
    const { start, end } = spanOf([stored, wanted]);
    const edited = blankRun(start, end);
    if (wanted.values.length > 0) edited.values.set(wanted.values, wanted.start - start);
    return patchesBetween(row, stored, edited);
  });
}

/** Makes one page of a sum again from its parts: in those years, or without them in all. */
async function closeSumPage(closer: SeriesCloser, kept: KeptSum, page: number, only?: Set<number>): Promise<void> {
  const { version, definition, extents } = closer.closing;
  const { series, sum } = kept;
  const idOf = (ordinal: number): { metric: string; page: number } => ({ metric: definition.at(ordinal).name, page });
  const own = { metric: series.name, page };
  const held = [...new Set(termsOf(sum))].filter((ordinal) => extents.get(ordinal));
  const [boundsBefore, ...termBounds] = await closer.readBounds([own, ...held.map(idOf)]);
  const boundsOf = new Map(held.map((ordinal, i) => [ordinal, termBounds[i]!]));
  const termsByRow = boundsBefore!.map((_, row) => termsInPlace(sum, (term) => !!boundsOf.get(term)?.[row]!.length));

  // By year, the terms that some row needs and has reports of.
  const needed = new Map<number, Set<number>>(boundsBefore!.flat().map(({ year }) => [year, new Set()]));
  termsByRow.forEach((terms, row) => {
    for (const term of terms) {
      for (const { year } of boundsOf.get(term)![row]!) getOrCreate(needed, year, () => new Set()).add(term);
    }
  });
  const years = [...needed.keys()].filter((year) => only?.has(year) ?? true).sort((a, b) => a - b);

  const patched: PatchLog[] = [];
  // A running total goes on counting in the years that it skips, so its years are added together.
  for (const group of series.kind === 'cumulative' ? [years] : years.map((year) => [year])) {
    const ids = group.flatMap((year) => [...needed.get(year)!].map((term) => ({ ...idOf(term), year })));
    const logs = await closer.readLogs([...group.map((year) => ({ ...own, year })), ...ids]);
    const days = daysOfYears(group);
    const byTerm = groupBy(logs.slice(group.length), ({ id }) => definition.ordinalOf(id.metric)!);
    const runs = new Map([...byTerm].map(([term, ofTerm]) => [term, replay(ofTerm, version, () => days)]));
    const sums = termsByRow.map((terms, row) =>
      addReports(
        terms.map((term) => runs.get(term)?.[row] ?? EMPTY_RUN).filter(({ values }) => values.length > 0),
        series,
      ),
    );
    for (const log of logs.slice(0, group.length)) {
      const patches = patchesTo(log, version, sums);
      if (patches.length > 0) patched.push(closer.patch(log, patches));
    }
  }
  if (patched.length > 0) await closer.closePage(own, patched, boundsBefore!);
}

/** Brings each stored sum up to date with its parts, of which the version has patched the `written` logs. */
export async function closeSums(closer: SeriesCloser, written: readonly ReportsId[]): Promise<void> {
  const { definition, earlier, pages } = closer.closing;
  if (definition.sums.length === 0) return;
  const byOrdinal = groupBy(written, ({ metric }) => definition.ordinalOf(metric)!);
  const before = new Map(earlier.sums.map((kept) => [kept.series.name, kept]));
  for (const kept of definition.sums) {
    const { series, sum, key } = kept;
    const was = before.get(series.name);
    if (was?.key !== key || was.series.kind !== series.kind || was.series.restarts !== series.restarts) {
      for (const page of pages) await closeSumPage(closer, kept, page);
      continue;
    }
    const byPage = groupBy(
      termsOf(sum).flatMap((term) => byOrdinal.get(term) ?? []),
      ({ page }) => page,
    );
    for (const [page, ids] of [...byPage].sort(([a], [b]) => a - b)) {
      // A place's first total row takes the place of its parts in every year.
      const isWhole = series.kind === 'cumulative' || (hasChoices(sum) && ids.some((id) => closer.hasNewHolders(id)));
      await closeSumPage(closer, kept, page, isWhole ? undefined : new Set(ids.map(({ year }) => year)));
    }
  }
}
