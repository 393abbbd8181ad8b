// Notes on who is missing from an answer: a fall in reports must not pass for a fall in cases.
import {
  ALL_DAYS,
  formatCount,
  formatDay,
  formatMonth,
  listSome,
  type Location,
  measureOf,
  monthStarts,
  type Note,
  noteOf,
  range,
  sumOf,
  yearSpan,
} from '@epistream/model';
import { countReporting, monthFigure, periodsOver, sumByPeriod, type YearSummaries } from '@epistream/statistics';
import { monthlyResults, ResultReader, type VersionMetadata, type YearCoverage, yearsOf } from '@epistream/store';
import type { AreaFigures, FigureTable } from './area-figures';
import type { Area } from './areas';
import type { AreaLevel } from './common-options';
import { notePartialCountries } from './partial-countries';
import { noteCorrections, partialPeriodNote } from './period-notes';
import { listedAreas, spokenName } from './place-words';
import type { ChosenMetric } from './strata';
import { summariesOf } from './summaries';
import type { View } from './view';
import { hasWithheldCounts } from './withheld-note';

/** Fewer locations than this share of the most that ever reported are far fewer. */
const FAR_FEWER = 0.8;
/** An area of which no more than this share of locations ever reports is mostly missing. */
const MOSTLY_MISSING = 0.5;
/** A total stands still when it has not moved for `months`, after rising by `leastRise` in some month. */
const STANDSTILL = { months: 3, leastRise: 280, leastShare: 0.25 };
/** The most figures that are held in memory between the notes and the rows. A larger table is read twice. */
const MAX_HELD = 1_000_000;

/** Gathers how many locations report in each area, and then says where they are too few. */
class ReportingTally {
  private readonly fallen = new Map<string, string>();
  private readonly sparse = new Map<string, string>();

  constructor(private readonly view: View) {}

  /** `reporting` has a count for each period up to the answer's last, and `when` names one. */
  add({ name, locations }: Area, reporting: readonly number[], when: (index: number) => string): void {
    const last = reporting.findLastIndex((count) => count > 0);
    const most = reporting.reduce((a, b) => Math.max(a, b), 0);
    if (last < 0) return;
    const spoken = spokenName(this.view, name);
    if (reporting[last]! < FAR_FEWER * most) {
      const before = `${formatCount(most)} ${when(reporting.lastIndexOf(most))}`;
      this.fallen.set(name, `${spoken} has ${formatCount(reporting[last]!)} ${when(last)}, against ${before}`);
    }
    if (most < MOSTLY_MISSING * locations.length) {
      this.sparse.set(name, `at most ${formatCount(most)} of the ${formatCount(locations.length)} in ${spoken}`);
    }
  }

  notes(): Note[] {
    const { plural } = this.view.level;
    const noteOn = (code: string, areas: ReadonlyMap<string, string>, text: string): Note[] =>
      areas.size > 0
        ? [noteOf(code, listedAreas([...areas.keys()]), `${text}: ${listSome([...areas.values()], 3)}`)]
        : [];
    return [
      ...noteOn('fewer-report', this.fallen, `far fewer ${plural} report than before, so a change may not be real`),
      ...noteOn('most-do-not-report', this.sparse, `most ${plural} do not report this metric`),
    ];
  }
}

/** From January of the metric's first year to the answer's last month. */
function monthsUpToEnd(view: View, metric: ChosenMetric): string[] {
  const lastDay = Math.min(metric.lastDay ?? -Infinity, view.window.end - 1);
  return yearsOf(metric).flatMap((year) =>
    monthStarts(year).flatMap((start, i) => (i < 12 && start <= lastDay ? formatMonth(year, i + 1) : [])),
  );
}

/** For each of the metric's years, the locations' summaries of months. */
async function readMonths(view: View, metric: ChosenMetric, locations: readonly Location[]): Promise<YearSummaries[]> {
  const isEmpty = Math.min(metric.lastDay ?? -Infinity, view.window.end - 1) < view.window.start;
  return isEmpty ? [] : summariesOf(view, metric, ALL_DAYS).read('months', locations);
}

/** A publisher that repeats the last total of a place that has stopped reporting makes it look like a place with no cases. */
function standstillNotes(
  months: readonly string[],
  locations: readonly Location[],
  years: readonly YearSummaries[],
): Note[] {
  const lastMonth = months.length - 1;
  const lastYear = years[Math.floor(lastMonth / 12)];
  const stopped = range(0, locations.length).filter((i) => monthFigure(lastYear?.[i], lastMonth % 12) === 0);
  const least = Math.max(1, STANDSTILL.leastShare * locations.length);
  if (stopped.length < least) return [];
  const still = stopped.flatMap((i) => {
    const own = months.map((_, month) => monthFigure(years[Math.floor(month / 12)]![i], month % 12));
    const last = own.findLastIndex((sum) => Boolean(sum));
    const peak = own.reduce((most, sum) => (sum > most ? sum : most), 0);
    const isStill = last < months.length - STANDSTILL.months && peak >= STANDSTILL.leastRise;
    return isStill ? { id: locations[i]!.id, peak, last } : [];
  });
  if (still.length < least) return [];
  const examples = still.sort((a, b) => b.peak - a.peak).map(({ id, last }) => `${id} after ${months[last]}`);
  return [
    noteOf(
      'totals-stand-still',
      listedAreas(still.map(({ id }) => id)),
      `zeros may be missing reports where a total has stopped moving: ${listSome(examples, 3)}`,
    ),
  ];
}

const materialisedCoverage = new ResultReader(
  'monthly',
  (year) => [monthlyResults.coverage(year)],
  ([coverage]: (YearCoverage | null)[]) => coverage && { ...coverage, byCountry: new Map(coverage.byCountry) },
);

const NONE_IN_A_YEAR: readonly number[] = new Array<number>(12).fill(0);

/** Says that the areas are all the view's locations, by country or as one. The monthly processor maintains their counts. */
type Grouping = 'countries' | 'one';

/** Summaries do not show who withheld a count, and such a place has reported, so this goes by the reports. */
async function notesCountingWithheld(
  view: View,
  metric: ChosenMetric,
  areas: readonly Area[],
  months: readonly string[],
): Promise<Note[]> {
  const spans = yearsOf(metric)
    .flatMap((year) => periodsOver(yearSpan(year), 'month', 0))
    .slice(0, months.length);
  const figures = await view.mapSeries(
    metric,
    areas.flatMap(({ locations }) => locations),
    (series) => {
      const marks = sumByPeriod(series.withheldDays(), spans);
      return series.sums(spans).map((sum, i) => Number(!Number.isNaN(sum) || marks[i]! > 0));
    },
  );
  const tally = new ReportingTally(view);
  for (const area of areas) {
    const own = figures.splice(0, area.locations.length);
    tally.add(
      area,
      spans.map((_, i) => sumOf(own, (reported) => reported[i]!)),
      (index) => `in ${months[index]}`,
    );
  }
  return tally.notes();
}

async function coverageNotes(
  view: View,
  metric: ChosenMetric,
  areas: readonly Area[],
  grouping: Grouping | undefined,
): Promise<Note[]> {
  const isCumulative = metric.kind === 'cumulative';
  const surveyedAreas = isCumulative ? areas : areas.filter(({ locations }) => locations.length > 1);
  const needed = surveyedAreas.flatMap(({ locations }) => locations);
  if (needed.length === 0) return [];
  const months = monthsUpToEnd(view, metric);
  if (!isCumulative && hasWithheldCounts(view, metric))
    return notesCountingWithheld(view, metric, surveyedAreas, months);
  const years = grouping && (await view.materialised(materialisedCoverage, metric));
  const byMonth = (countsIn: (year: NonNullable<typeof years>[number]) => readonly number[] | undefined): number[] =>
    years!.flatMap((year) => countsIn(year) ?? NONE_IN_A_YEAR).slice(0, months.length);
  const mayStandStill =
    isCumulative && (!years || (byMonth((year) => year?.still).at(-1) ?? 0) >= STANDSTILL.leastShare * needed.length);
  const summaries = years && !mayStandStill ? undefined : await readMonths(view, metric, needed);

  const tally = new ReportingTally(view);
  let end = 0;
  for (const area of surveyedAreas) {
    const start = end;
    end += area.locations.length;
    if (area.locations.length === 1) continue;
    const reporting = summaries
      ? summaries.flatMap((year) => countReporting(year.slice(start, end)).reporting).slice(0, months.length)
      : byMonth((year) => (grouping === 'one' ? year?.reporting : year?.byCountry.get(area.name)));
    tally.add(area, reporting, (index) => `in ${months[index]}`);
  }
  return [...tally.notes(), ...(summaries && mayStandStill ? standstillNotes(months, needed, summaries) : [])];
}

/** A status keeps one metadata object while its version stands. By grouping and metric, for views with no filter. */
const knownNotes = new WeakMap<VersionMetadata, Map<string, Note[]>>();

/**
 * Notes, month by month, the areas in which far fewer locations report than before, and totals that stand still. The
 * default results are made again at each step of an ingestion, so their notes are worked out once for a version.
 */
export async function noteCoverage(
  view: View,
  metric: ChosenMetric,
  areas: readonly Area[],
  grouping?: Grouping,
): Promise<void> {
  await notePartialCountries(view, areas);
  const { metadata } = view.snapshot;
  if (!knownNotes.has(metadata)) knownNotes.set(metadata, new Map());
  const known = grouping && view.isAsMaterialised(metric) ? knownNotes.get(metadata) : undefined;
  const key = `${grouping} ${metric.name}`;
  const notes = known?.get(key) ?? (await coverageNotes(view, metric, areas, grouping));
  known?.set(key, notes);
  for (const note of notes) view.note(note);
}

/** For an answer that ranks or describes some of the view's locations as one field. */
export async function noteFieldCoverage(
  view: View,
  metric: ChosenMetric,
  locations: readonly Location[],
): Promise<void> {
  const isAll = locations.length === (await view.locations()).length;
  await noteCoverage(view, metric, [{ name: 'the selection', locations }], isAll ? 'one' : undefined);
}

/** Gathers each area's last period in the window, and then says whether it is partial. */
class PartialTally {
  private areas = 0;
  private readonly partial: { name: string; index: number; days: number }[] = [];

  constructor(private readonly table: FigureTable) {}

  add({ area, days }: AreaFigures): void {
    const { periods } = this.table;
    const index = days.findLastIndex((count, i) => count > 0 && periods[i]!.isInWindow);
    if (index < 0) return;
    this.areas++;
    if (days[index]! < periods[index]!.length) this.partial.push({ name: area.name, index, days: days[index]! });
  }

  note(view: View): void {
    const [latest] = this.partial.sort((a, b) => b.index - a.index || b.days - a.days);
    if (!latest) return;
    const { every, periods } = this.table;
    const names = this.partial.map(({ name }) => name);
    if (every === 'all')
      return view.note(
        noteOf(
          'days-lack-figures',
          listedAreas(names),
          `some days have no figure, as the column days shows, in ${listSome(
            names.map((name) => spokenName(view, name)),
            3,
          )}`,
        ),
      );
    const { date, length } = periods[latest.index]!;
    const alike = this.partial.filter(({ index, days }) => index === latest.index && days === latest.days);
    if (alike.length === this.areas) return view.note(partialPeriodNote(every, date, latest.days, length));
    view.note(
      noteOf(
        'partial-period-in-areas',
        { every, ...listedAreas(names) },
        `the last ${every} is partial, as the column days shows, in ${listSome(
          names.map((name) => spokenName(view, name)),
          3,
        )}`,
      ),
    );
  }
}

/** The periods before the window that smoothing needs, or all where an area's coverage is compared with its past. */
export function surveyHistory({ by, smooth }: { readonly by: AreaLevel; readonly smooth: number }): number {
  return by === 'location' ? smooth - 1 : Infinity;
}

/** A table that is too long to hold is read only as far as its first negative value. */
async function firstWithNegative(table: FigureTable): Promise<string[]> {
  for await (const { area, values } of table.figures()) {
    if (values.some((value, i) => value < 0 && table.periods[i]!.isInWindow)) return [area.name];
  }
  return [];
}

/** The table's figures, after the notes on partial periods and missing locations that they call for. */
export async function surveyed(
  view: View,
  metric: ChosenMetric,
  table: FigureTable,
): Promise<Iterable<AreaFigures> | AsyncIterable<AreaFigures>> {
  const { every, periods, areas } = table;
  const isHeld = areas.length * periods.length <= MAX_HELD;
  const surveyedAreas = isHeld || every !== 'day' ? areas : areas.filter(({ locations }) => locations.length > 1);
  const end = periods.findLastIndex(({ isInWindow }) => isInWindow) + 1;
  const when = (index: number): string =>
    `${every === 'day' ? 'on' : `in the ${every} to`} ${formatDay(periods[index]!.date)}`;
  const [held, reporting, partial] = [[] as AreaFigures[], new ReportingTally(view), new PartialTally(table)];
  const isCount = measureOf(metric.quotient?.numerator ?? metric) === 'count';
  const negative: string[] = [];
  for await (const figures of table.figures(surveyedAreas)) {
    if (isHeld) held.push(figures);
    partial.add(figures);
    if (isCount && figures.values.some((value, i) => value < 0 && periods[i]!.isInWindow))
      negative.push(figures.area.name);
    if (figures.area.locations.length > 1) reporting.add(figures.area, [...figures.reporting.subarray(0, end)], when);
  }
  await notePartialCountries(view, areas);
  partial.note(view);
  if (isCount && negative.length === 0 && surveyedAreas !== areas) negative.push(...(await firstWithNegative(table)));
  noteCorrections(view, negative);
  for (const note of reporting.notes()) view.note(note);
  if (metric.kind === 'cumulative') {
    const locations = areas.flatMap((area) => area.locations);
    const years = await readMonths(view, metric, locations);
    for (const note of standstillNotes(monthsUpToEnd(view, metric), locations, years)) view.note(note);
  }
  return isHeld ? held : table.figures();
}
