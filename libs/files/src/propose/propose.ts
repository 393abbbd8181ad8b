// The second step of reading a long table: from its shape and its figures to a schema.
import {
  CodedRefusal,
  type Dimension,
  type Doubt,
  type FigureMeaning,
  FileError,
  type Labels,
  LIMITS,
  type Metric,
  metricCountFault,
  metricNameFault,
  noteOf,
  noteWithAdvice,
  type Period,
  range,
  type Schema,
  stratumName,
  sumOf,
  UNNAMED_PLACES,
} from '@epistream/model';
import { question } from '../doubt';
import type { Grid } from '../long-table/grid';
import { populationColumnOf } from '../long-table/populations';
import type { Series } from '../long-table/reports';
import { withoutTotals } from '../long-table/row-labels';
import { periodEnds } from '../long-table/runs';
import type { DecimalMark } from '../options';
import type { Sample } from '../profile/sample';
import { metricSchemasOf } from '../schema';
import { quote } from '../wording';
import { proposeDimensions } from './dimensions';
import { type Finding, settle, type Settled } from './findings';
import { flagNameOf, type Meant, meaningGiven, metricNameOf, proposeMeanings } from './meanings';
import { periodsLeftOut } from './periods';
import type { ProposedShape } from './shapes';
import { narrowed, variablesOf } from './variables';
import { FIGURE, wordsOf } from './vocabulary';
import { findPlaceSums, findTotals } from './wholes';

const GROUPED = /^[1-9]\d{0,2}[.,]\d{3}$/;
/** Among so many counts of 1, and with this share of them, a publisher who wrote zeros would have written one. */
const ONES = { least: 5, share: 0.02 };

export interface Proposal {
  readonly settled: Settled;
  readonly schema: Schema;
  /** Those of the default metric first. */
  readonly series: readonly Series[];
  /** The grid's slices, without the labels of totals. */
  readonly slices: readonly Labels[];
  /** The columns that hold fractions, so that a later file's are no sign of a change. */
  readonly fractional: readonly string[];
}

/** A publisher who writes many small counts and never a 0 writes rows only where there were cases. */
function settleGaps({ options }: Settled, grid: Grid, meant: readonly Meant[]): Finding {
  if (options.missing !== undefined) return {};
  const counts = meant
    .filter(({ variable, kind }) => variable.name === meant[0]!.variable.name && kind === 'count')
    .map(({ variable }) => variable);
  const figures = sumOf(counts, ({ movement }) => movement.figures);
  const ones = sumOf(counts, ({ movement }) => movement.ones);
  const column = grid.shape.figures.find(({ name }) => name === counts[0]?.name)?.column;
  const hasZero =
    counts.some(({ movement }) => movement.least < 1 || movement.fractions > 0) ||
    column?.values.some(({ plain }) => plain === 0);
  const periods = periodEnds(grid.periods, grid.periodOf(0)).length / grid.timeline.headings.length;
  const present =
    grid.profile.rows / ((periods * grid.located.places.length * grid.slices.length) / grid.located.headings.length);
  const leavesZerosOut =
    !hasZero && ones > 0 && present < 1 && (present < 0.5 || (ones >= ONES.least && ones >= ONES.share * figures));
  return {
    flags: {
      missing: [
        grid.isSpread ? 'unreported' : options['count-rows'] ? 'zero' : leavesZerosOut ? 'sparse' : 'unreported',
      ],
    },
  };
}

/** The table's dates hide a rhythm of weeks or months if its places or strata report on different days. */
function doubtRhythm({ options, constraints }: Settled, meant: readonly Meant[]): Finding {
  if (constraints.given.period !== undefined || options['count-rows']) return {};
  const variables = meant.map(({ variable }) => variable);
  const weekly =
    options.period === 'day' && !constraints.recalled ? variables.filter(({ movement }) => movement.isWeekly) : [];
  const monthly = variables.find(
    ({ movement, period }) => movement.isMonthly && (period === 'day' || period === 'week'),
  );
  const [odd, apart]: [typeof monthly, Period] = weekly[0] ? [weekly[0], 'week'] : [monthly, 'month'];
  if (odd === undefined) return {};
  const metric = flagNameOf(odd.name, odd.labels);
  const cause = `the figures of ${quote(metric)} are a ${apart} apart`;
  if (weekly.length < variables.length) {
    const advice = `; to read them as ${apart}s, ingest them alone with --keep or --metrics, and --period ${apart}`;
    return {
      warnings: [
        noteWithAdvice(
          'period-differs',
          { metric, apart },
          `${cause}, but were read as one ${odd.period}'s like the others`,
          advice,
        ),
      ],
    };
  }
  const choices: Doubt['choices'] = [
    { label: 'each covers the week up to its date', flags: { period: ['week'], dated: ['end'] } },
    { label: 'each is of that day alone', flags: { period: ['day'] } },
  ];
  return {
    doubts: [question(noteOf('period', { metric }, `${cause} in each place, though not on the same weekday`), choices)],
  };
}

/** Another column may have settled the decimal mark in a way that makes fractions of a count's thousands. */
function askIfGrouped(
  { constraints }: Settled,
  { shape }: Grid,
  fractional: readonly string[],
  mark: DecimalMark,
): Finding {
  const grouped = shape.figures.flatMap(({ name, column, isCount }) => {
    const marked =
      isCount && fractional.includes(name) ? (column?.filled ?? []).filter(({ text }) => /[.,]/.test(text)) : [];
    return marked.length > 0 && marked.every(({ text }) => GROUPED.test(text)) ? { name, text: marked[0]!.text } : [];
  });
  if (constraints.given.decimal !== undefined || grouped.length === 0) return {};
  const { name, text } = grouped[0]!;
  const cause = `${quote(text)} in ${quote(name)} looks like thousands, but the file has the decimal ${mark} elsewhere; write it without the mark`;
  return {
    doubts: [
      question(noteOf('looks-grouped', { column: name, text }, cause), [
        { label: 'it is a fraction', flags: { decimal: [mark] } },
      ]),
    ],
  };
}

/** One series for each variable and slice that has a figure, with all that it means. */
function seriesOf(
  settled: Settled,
  grid: Grid,
  sample: Sample,
  meant: readonly Meant[],
): (Series & { meaning: FigureMeaning })[] {
  const { missing } = settled.options;
  const { isSpread } = grid;
  const namesStrata =
    Object.values(settled.constraints.given)
      .flat()
      .some((text) => typeof text === 'string' && text.endsWith(']')) || settled.constraints.document.metrics;
  return meant.flatMap(({ variable: { name, slices, period }, meaning: usual }) =>
    slices.map((slice) => {
      const labels = sample.slices[slice]!;
      const own = namesStrata && slices.length > 1 ? meaningGiven(settled, name, labels) : undefined;
      const said =
        own && (own.measure !== usual.measure.replace('ratio', 'rate') || settled.constraints.document.metrics)
          ? own
          : usual;
      const isZero = missing !== 'unreported' && said.measure === 'count' && !said.cumulative;
      const meaning: FigureMeaning = {
        ...said,
        period,
        ...(isZero && { missing: 'zero' }),
        ...(isSpread && !said.cumulative && { spread: true }),
      };
      const metric = metricNameOf(name);
      const isStratum = Object.keys(labels).length > 0;
      const stored = isStratum ? stratumName({ metric, labels }) : metric;
      const fault = metricNameFault(metric) ?? metricNameFault(stored);
      if (fault) throw new FileError(fault);
      const { cumulative, measure, restarts } = meaning;
      const declared: Metric = {
        name: stored,
        kind: cumulative ? 'cumulative' : 'daily',
        period,
        measure,
        ...(restarts && { restarts }),
        ...(isStratum && { stratum: { metric, labels } }),
        ...(isZero && { missing: 'zero' }),
        ...(meaning.spread && { spread: true }),
      };
      return { metric: declared, name, slice, meaning };
    }),
  );
}

function refuseTooMany({ profile, options }: Settled, series: readonly Series[]): Finding {
  const fault = metricCountFault(series.map(({ metric }) => metric));
  if (fault === undefined) return {};
  const note = noteWithAdvice('too-many-metrics', {}, fault, '; choose columns with --metrics');
  if (options.across !== undefined || series.length > LIMITS.strata)
    return { refusal: new CodedRefusal(note, { line: profile.header.line }) };
  return {
    doubts: [
      question(note, [
        { label: 'each column is of one place', flags: { across: ['places'] } },
        { label: 'read only that column', flags: { metrics: [series[0]!.name] } },
      ]),
    ],
  };
}

export function propose({ settled: shaped, isRolling }: ProposedShape, grid: Grid, mark: DecimalMark): Proposal {
  const { profile, constraints, options } = shaped;
  const { figures } = grid.shape;
  const names = [...new Set(figures.map(({ name }) => name))];
  const isLineList = options['count-rows'];
  const mayFindSums = constraints.open.has('sums') && !isLineList && names.length > 0;
  const all = range(0, grid.slices.length);
  const named = narrowed(grid, all, withoutTotals(grid.slices, options.total, profile));
  const counted = names.find((name) => !FIGURE.rate.test(wordsOf(name)));
  let settled = settle(
    shaped,
    periodsLeftOut(options.period ?? 'day', grid.periodsLeftOut()),
    ...(mayFindSums && counted !== undefined ? findTotals(shaped, named, counted) : []),
  );
  const sample = narrowed(grid, all, withoutTotals(grid.slices, settled.options.total, profile));

  const hasFigures = (name: string, slices: readonly number[]): boolean =>
    slices.some((slice) => grid.placesIn(slice).some((place) => grid.hasFigure(name, place, slice)));
  const variables = variablesOf(sample, names, populationColumnOf(grid), (slice) => grid.periodOf(slice)).filter(
    ({ name, slices, movement }) =>
      movement.figures > 0 || hasFigures(name, slices) || meaningGiven(settled, name, sample.slices[slices[0]!]!),
  );
  const constants = profile.columns.filter(
    (column) => column.values.length === 1 && column.numberShare !== 1 && settled.parts.get(column)?.role === 'ignored',
  );
  const context = wordsOf([...constraints.fileNames, ...constants.map(({ values }) => values[0]!.text)].join(' '));
  const percentages = new Set(
    figures
      .filter(
        ({ hasSigns, column }) =>
          hasSigns &&
          column!.sample(50).filter(({ text }) => text.endsWith('%')).length > column!.sample(50).length / 2,
      )
      .map(({ name }) => name),
  );
  const { meant, ...meanings } = proposeMeanings(
    settled,
    { variables, isRolling, isSpread: grid.isSpread, isAcrossDates: options.across === 'dates', percentages, context },
    sample,
  );
  const fractional = [...new Set(variables.filter(({ movement }) => movement.fractions > 0).map(({ name }) => name))];
  const counts = [...new Set(meant.flatMap(({ kind, variable }) => (kind === 'rate' ? [] : variable.name)))];
  const [summed] = counts;
  const largest = meant
    .filter(({ kind, variable }) => kind !== 'rate' && variable.name === summed)
    .sort((a, b) => b.variable.movement.sum - a.variable.movement.sum);
  settled = settle(
    settled,
    meanings,
    mayFindSums && findPlaceSums(settled, sample, grid.located.places, counts, largest[0]?.variable.slices ?? []),
    constraints.open.has('calendar') && !grid.isSpread && doubtRhythm(settled, meant),
    askIfGrouped(settled, grid, fractional, mark),
    settleGaps(settled, grid, meant),
  );

  const series = seriesOf(settled, grid, sample, meant);
  const meaningsBySeries = new Map(series.map(({ metric, meaning }) => [metric, meaning]));
  const metrics = [...meaningsBySeries.keys()];
  const said = [...(constraints.outline?.schema?.dimensions ?? []), ...(constraints.document.dimensions ?? [])];
  const kinds = new Map<string, Dimension['kind']>([
    ...said.flatMap(({ name, kind }) => (kind ? [[name, kind] as const] : [])),
    ...(['parts', 'alternatives'] as const).flatMap((kind) =>
      options[kind].map((name) => [profile.column(name).name, kind] as const),
    ),
  ]);
  const dimensions =
    metrics.length > 0 ? proposeDimensions({ sample, series: metrics, counted: summed, isLineList, kinds }) : [];
  const { levels } = grid.located;
  const places = levels.length > 0 ? { levels, whole: UNNAMED_PLACES.whole } : UNNAMED_PLACES;
  const schema = { places, dimensions, metrics: metricSchemasOf(metrics, (metric) => meaningsBySeries.get(metric)!) };
  return {
    settled: settle(settled, refuseTooMany(settled, series)),
    schema,
    series,
    slices: sample.slices,
    fractional,
  };
}
