// The ways in which a table may hold its figures: a column for each metric, for each date or for each place, or no
// figures at all but a row for each case.
import { groupBy, InputError, sumOf } from '@epistream/model';
import { explainPlaces, sumKindOf } from '@epistream/places';
import { parseTimePart } from '../long-table/calendar';
import { FIGURE_FLAGS, figureColumnOf } from '../long-table/columns';
import type { FigureColumn } from '../long-table/plan';
import { matchOfSum } from '../profile/arithmetic';
import type { Column } from '../profile/column';
import { spreadOver } from '../profile/sample';
import { columnKey } from '../table/header';
import { FOOTNOTE } from '../table/numbers';
import { quote } from '../wording';
import { storedFigures } from './constraints';
import { type Candidate, ramp } from './evidence';
import { figureShareOf, figuresAmong, isIdentifier } from './figure-columns';
import { freeIn, type Settled } from './findings';
import { evidenceInNames, type PlaceCandidate } from './place-candidates';
import type { TimeColumns } from './time-columns';
import { FIGURE, namesPopulation, PLACE, saysAny, speaksOfMeasure, wordsOf } from './vocabulary';

/** The metric of a table that has no column of figures to name it by. */
const UNNAMED = { cases: 'cases', wide: 'value' };
/** A year, a week or a date at either end of a heading, as in `Cases2001` and `2019_Deaths`. */
const TIME_IN_HEADING = String.raw`(?:19|20)\d\d(?:[-_./ ]?[WwMmQq]?\d\d?(?:[-_./]\d\d?)?)?`;
const HEADINGS = [
  new RegExp(`^(?<time>${TIME_IN_HEADING})(?<rest>\\D.*)$`),
  new RegExp(`^(?<rest>.*?\\D)(?<time>${TIME_IN_HEADING})[*)\\]]*$`),
];
const MANY_COLUMNS = 30;
const COMMA = 0x2c;

export interface Arrangement {
  readonly kind: 'metrics' | 'dates' | 'places' | 'cases';
  readonly figures: readonly FigureColumn[];
}

/** The name of the one metric of a line list, or of a table with a column for each date or place. */
function soleName({ constraints, profile }: Settled, usual: string): string {
  const { given, recalled, document } = constraints;
  const own = FIGURE_FLAGS.flatMap((flag) => given[flag]).map((text) => figureColumnOf(text, profile.header));
  const [name, other] = new Set(own.length > 0 ? own : storedFigures(recalled, profile.header));
  if (other === undefined) return name ?? document.metrics?.[0]?.name ?? usual;
  throw new InputError(
    `this table has one metric, and the flags give it two names: ${quote(name!)} and ${quote(other)}`,
  );
}

export function figureOf({ constraints, profile }: Settled, column: Column | undefined, name: string): FigureColumn {
  const isOpen = constraints.open.has('signs');
  const words = wordsOf(name);
  const countsPeople = FIGURE.count.test(words) && !saysAny(words, FIGURE.rate, FIGURE.incidence, FIGURE.average);
  const hasSigns =
    isOpen &&
    !!column?.filled.some(({ text, plain }) => text.endsWith('%') || (Number.isNaN(plain) && FOOTNOTE.test(text)));
  return { name, column, isCount: isOpen && (profile.row.delimiter ?? COMMA) !== COMMA && countsPeople, hasSigns };
}

/** A heading's time, and what else it says. */
function splitHeading(name: string): { time: string; rest: string } | undefined {
  const bare = name.replace(/\*+$/, '');
  if (parseTimePart(bare) !== undefined) return { time: bare, rest: '' };
  const { time, rest = '' } = HEADINGS.map((form) => form.exec(name)?.groups).find(Boolean) ?? {};
  if (time === undefined || parseTimePart(time) === undefined) return undefined;
  const words = rest.replace(/^[\s_.:*-]+|[\s_.:*([-]+$/g, '');
  return { time, rest: /^(x|y|yr|year|f)$/i.test(words) ? '' : words };
}

function acrossDates(settled: Settled, times: TimeColumns): Candidate<Arrangement>[] {
  const isGiven = settled.options.across === 'dates';
  const split = freeIn(settled).flatMap((column) => {
    const heading = splitHeading(column.name);
    return heading && !(figureShareOf(column) < 0.5) && !namesPopulation(heading.rest) ? { column, ...heading } : [];
  });
  const families = [...groupBy(split, ({ rest }) => rest.toLowerCase()).values()].filter(
    (own) => own.length > 1 || (isGiven && !own[0]!.rest),
  );
  const dated = families.flat();
  const areNumbers = dated.every(({ time }) => /^\d\d?$/.test(time));
  const lackYears = dated.every(({ time }) => parseTimePart(time)!.kind.endsWith('number'));
  if (!isGiven && dated.length < (areNumbers ? 12 : lackYears ? 3 : 2)) return [];
  const figures = families.flatMap((own) => {
    const name =
      own[0]!.rest && (families.length > 1 || !isGiven)
        ? own[0]!.rest
        : soleName(settled, own[0]!.rest || UNNAMED.wide);
    return own.map(({ column, time }) => ({ ...figureOf(settled, column, name), time }));
  });
  const hasOwnDates =
    times.of('day').some(({ filled }) => filled.length > 1) ||
    times.labels().length > 0 ||
    times.of('year').some((year) => !times.unnamed.has(year) && !split.some(({ column }) => column === year));
  return [
    {
      value: { kind: 'dates', figures },
      evidence: { 'headings.dates': true, 'headings.besideDates': hasOwnDates && dated.some(({ rest }) => rest) },
    },
  ];
}

/** The words that nearly all the names start with, which then say what is counted. */
function stemOf(names: readonly string[]): string {
  const [sorted, odd] = [names.toSorted(), Math.floor(names.length / MANY_COLUMNS)];
  const [first = '', last = ''] = [sorted[odd], sorted.at(-1 - odd)];
  const shared = first.split('').findIndex((sign, i) => sign !== last[i]);
  const stem = /^.*[\s_:.-]/s.exec(first.slice(0, Math.max(0, shared)))?.[0] ?? '';
  return speaksOfMeasure(wordsOf(stem)) ? stem : '';
}

function acrossPlaces(
  settled: Settled,
  open: readonly Column[],
  places: readonly PlaceCandidate[],
): Candidate<Arrangement>[] {
  const { profile, options } = settled;
  const isGiven = options.across === 'places';
  // A place whose figures are all blank or withheld is a place still.
  const isEmpty = (column: Column): boolean => column.filledRows === 0 && column.values.some(({ text }) => text !== '');
  const counted = open.filter((column) => !namesPopulation(column.name));
  // Two sites may have one name, where two metrics may not.
  const figures = [
    ...figuresAmong(settled, counted),
    ...counted.filter(({ index, numberShare }) => numberShare > 0.9 && profile.header.isRepeated(index)),
  ];
  const all = open.filter(
    (column) =>
      figures.includes(column) ||
      isEmpty(column) ||
      (figures.length > 3 && figureShareOf(column) >= 0.9 && /^[A-Z]{2}$/.test(column.name)),
  );
  const stem = stemOf(all.map(({ name }) => name));
  const numeric = all.filter(({ name }) => name.startsWith(stem));
  const nameOf = ({ name }: Column): string => name.slice(stem.length);
  const placed = numeric
    .filter((column) => !isIdentifier(column) || column.name.length === 2)
    .filter(
      (column) =>
        isGiven ||
        numeric.length > MANY_COLUMNS ||
        sumKindOf(nameOf(column)) ||
        !FIGURE.count.test(wordsOf(nameOf(column))),
    );
  const [totals, parts] = [
    placed.filter((column) => sumKindOf(nameOf(column))),
    placed.filter((column) => !sumKindOf(nameOf(column))),
  ];
  if (!isGiven && (parts.length < 2 || placed.length < numeric.length / 2)) return [];
  const names = spreadOver(parts, 500).map(nameOf);
  const { share, level, form } = explainPlaces(names);
  const rows = spreadOver(profile.compared.by(...placed.slice(0, 3)).firstRows, 100);
  const figuresIn = (column: Column): Float64Array => Float64Array.from(rows, (row) => column.numberAt(row));
  const fractional = parts.filter((column) => column.sample(20).some(({ text }) => /[.,]\d*[1-9]/.test(text))).length;
  const metric = soleName(settled, stem.replace(/[\s_:.-]+$/, '') || UNNAMED.wide);
  const namesakes = groupBy(placed, ({ name }) => columnKey(name));
  const ordinalOf = (column: Column): string => {
    const at = namesakes.get(columnKey(column.name))!.indexOf(column);
    return at === 0 ? '' : ` (${at + 1})`;
  };
  const evidence = {
    ...evidenceInNames(
      spreadOver(numeric, 500)
        .map(nameOf)
        .filter((name) => !sumKindOf(name)),
    ),
    'headings.known': level !== undefined && (form === 'name' || parts.length >= 4) && ramp(share, 0.4, 0.7),
    'headings.kinds': ramp(
      names.filter((name) => saysAny(wordsOf(name), PLACE.any, PLACE.site)).length / names.length,
      0.3,
      0.6,
    ),
    'headings.many': names.every((name) => !/^\p{Ll}.*[_\d]/u.test(name)) && ramp(parts.length, 12, 2 * MANY_COLUMNS),
    'headings.addToTotal':
      parts.length > 2 &&
      names.every((name) => /^[\p{Lu}\p{Lo}]/u.test(name)) &&
      totals.some((total) => matchOfSum(figuresIn(total), parts.map(figuresIn))),
    'headings.unlike': fractional > 0.1 * parts.length && fractional < 0.7 * parts.length,
    'headings.stem': stem !== '' && parts.length < MANY_COLUMNS,
    'headings.besidePlaces': places.some(({ column }) => !placed.includes(column) && column.filled.length > 1),
  };
  return [
    {
      value: {
        kind: 'places',
        figures: placed.map((column) => ({
          ...figureOf(settled, column, metric),
          place: nameOf(column) + ordinalOf(column),
        })),
      },
      evidence,
    },
  ];
}

/** A column for each metric and place, as in `Cases_Guinea` and `Guinea_Deaths`. */
function acrossPlacesByMetric(settled: Settled, open: readonly Column[]): Candidate<Arrangement>[] {
  const columns = figuresAmong(settled, open);
  return [/^(?<metric>[^_:]+?) ?[_:] ?(?<place>.+)$/, /^(?<place>.+?) ?[_:] ?(?<metric>[^_:]+)$/].flatMap(
    (form): Candidate<Arrangement>[] => {
      const split = columns.flatMap((column) => {
        const { metric = '', place = '' } = form.exec(column.name)?.groups ?? {};
        return speaksOfMeasure(wordsOf(metric)) ? { column, metric, place } : [];
      });
      const [metrics, places] = [
        new Set(split.map(({ metric }) => metric)),
        [...new Set(split.map(({ place }) => place))],
      ];
      if (
        metrics.size < 2 ||
        places.length < 3 ||
        split.length < 0.8 * Math.max(columns.length, metrics.size * places.length)
      )
        return [];
      const { share, level, form: spelling } = explainPlaces(places);
      const evidence = {
        ...evidenceInNames(places),
        'headings.known': level !== undefined && spelling === 'name' && ramp(share, 0.4, 0.7),
      };
      return [
        {
          value: {
            kind: 'places',
            figures: split.map(({ column, metric, place }) => ({ ...figureOf(settled, column, metric), place })),
          },
          evidence,
        },
      ];
    },
  );
}

/** `named` are the figures that options or an earlier file name. */
export function arrangementsOf(
  settled: Settled,
  named: readonly FigureColumn[],
  times: TimeColumns,
  places: readonly PlaceCandidate[],
): Candidate<Arrangement>[] {
  const { options, constraints } = settled;
  const cases = (): Candidate<Arrangement> => ({
    value: { kind: 'cases', figures: [figureOf(settled, undefined, soleName(settled, UNNAMED.cases))] },
    evidence: {},
  });
  const undated = freeIn(settled).filter((column) => !times.kinds.has(column));
  if (options['count-rows']) return [cases()];
  if (options.across === 'dates') return acrossDates(settled, times);
  if (options.across === 'places') {
    const crossed = acrossPlacesByMetric(settled, undated).slice(0, 1);
    return crossed.length > 0 ? crossed : acrossPlaces(settled, undated, places);
  }
  const isOpen = constraints.open.has('figures');
  const others = isOpen
    ? figuresAmong(
        settled,
        undated.filter((column) => !places.some((place) => place.column === column)),
      )
    : [];
  const figures = [
    ...named,
    ...others.filter(({ name }) => !namesPopulation(name)).map((column) => figureOf(settled, column, column.name)),
  ];
  const counted = sumOf(figures, ({ column }) =>
    Number(saysAny(column!.words, FIGURE.generic) || speaksOfMeasure(column!.words)),
  );
  const metrics: Candidate<Arrangement> = {
    value: { kind: 'metrics', figures },
    evidence: { 'figures.usual': true, 'name.figures': counted > figures.length / 2 },
  };
  if (!isOpen || named.length > 0 || constraints.recalled) return [metrics];
  if (constraints.given.across === 'metrics') return figures.length > 0 ? [metrics] : [cases()];
  return [
    ...(figures.length > 0 ? [metrics] : []),
    ...acrossDates(settled, times),
    ...acrossPlaces(settled, undated, places),
    ...acrossPlacesByMetric(settled, undated),
    cases(),
  ];
}
