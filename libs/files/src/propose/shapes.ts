// Builds each whole shape that the table could have, from its arrangement to its keys, and chooses by their evidence.
import {
  CodedRefusal,
  type Doubt,
  FileError,
  fold,
  InputError,
  listSome,
  metricNameFault,
  noteOf,
  ROLE_FLAGS,
} from '@epistream/model';
import { sumKindOf } from '@epistream/places';
import { doubtOf, question } from '../doubt';
import { selectMetrics } from '../layouts/selection';
import { parseTimePart } from '../long-table/calendar';
import { FIGURE_FLAGS, figureColumnOf, splitCondition } from '../long-table/columns';
import type { FigureColumn, Shape } from '../long-table/plan';
import { meansNoDate } from '../long-table/timeline';
import { textsOf } from '../options';
import type { Column } from '../profile/column';
import type { Profile } from '../profile/profile';
import { quote } from '../wording';
import { type Arrangement, arrangementsOf, figureOf } from './arrangements';
import { type Constraints, storedFigures } from './constraints';
import { type Candidate, choose, ranked, reasonOf, scoreOf } from './evidence';
import { codesAmong, LEAST_REPEATS, marksAmong } from './figure-columns';
import {
  assigned,
  columnsIn,
  described,
  type Finding,
  freeIn,
  orRefusal,
  settle,
  type Settled,
  wasRecalled,
} from './findings';
import { askForStatus, askIfRowsAreCases, COUNT_ROWS, evidenceOfCases, offerVintages, reportDayOf } from './line-list';
import { periodOfColumns, periodOfHeadings, type TimeFacts, type TimeFinding } from './periods';
import { candidateOf, type PlaceCandidate } from './place-candidates';
import { continentOf, withPlaces } from './places';
import { choicesForRepeats, keyedRows, withNamedStrata, withNeededKeys } from './strata';
import { namesYear, TimeColumns } from './time-columns';
import { namesPopulation, PLACE, speaksOfFigure, TIME, VERSION, wordsOf } from './vocabulary';
import { MARGINS, WEIGHTS } from './weights';

const NAMED_ROLES = [
  'date',
  'location',
  'code',
  'within',
  'continent',
  'version',
  'stratum',
  'attribute',
  'ignored',
] as const;
/** With more of the rows than this undated, leaving them out is for the user to choose. */
const MAX_UNDATED = 0.2;
/** A candidate that is this far behind cannot catch up by how well its rows are keyed. */
const OUT_OF_REACH = MARGINS.mention + WEIGHTS['rows.unique'][0];

const BY_METRICS = { label: 'each column is a metric', flags: { across: ['metrics'] } };

export interface ProposedShape {
  readonly settled: Settled;
  readonly shape: Shape;
  readonly isRolling: boolean;
  /** The rows may be about people, so no cell of them may be shown. */
  readonly isPrivate: boolean;
  /** What the user may do about two rows that turn out to disagree. */
  readonly choicesForRepeats: (rows: readonly number[]) => Doubt['choices'];
}

interface Table {
  readonly times: TimeColumns;
  readonly places: readonly PlaceCandidate[];
}

interface Whole extends Arrangement {
  readonly settled: Settled;
  readonly dates: readonly Column[];
  readonly isRolling: boolean;
}

const columnsOf = (figures: readonly FigureColumn[]): Column[] => figures.flatMap(({ column }) => column ?? []);

function withinReach<Item extends Candidate<unknown>>(candidates: readonly Item[]): Item[] {
  const all = ranked(candidates);
  return all.filter(({ evidence }) => scoreOf(evidence) > scoreOf(all[0]!.evidence) - OUT_OF_REACH);
}

/** Gives the columns that options name their parts. */
function fromConstraints(profile: Profile, constraints: Constraints): Settled {
  const { options, given } = constraints;
  const start: Settled = {
    profile,
    constraints,
    options,
    parts: new Map(),
    doubts: [],
    warnings: [],
    refusal: undefined,
  };
  const named = settle(
    start,
    ...NAMED_ROLES.map((role) =>
      described(
        columnsIn(start, role),
        role,
        textsOf(given, ROLE_FLAGS[role]).length > 0
          ? 'named by the user'
          : constraints.recalled
            ? 'as in the earlier file'
            : 'the other options imply it',
      ),
    ),
  );
  const kept = options.keep.map((text): Finding => {
    const { column: index, value } = splitCondition('keep', text, profile.header);
    const column = profile.column(profile.header.names[index]!);
    const warnings = column.values.some((other) => fold(other.text) === fold(value))
      ? []
      : [noteOf('keep-unmatched', { text }, `--keep ${quote(text)} matched no row`)];
    return { ...(!named.parts.has(column) && described([column], 'filter', 'named by the user')), warnings };
  });
  return settle(named, ...kept);
}

/** The figures that options name, and then those that the earlier file had. */
function namedFigures(settled: Settled): { figures: FigureColumn[]; finding: Finding } {
  const { profile, options, constraints } = settled;
  const { header } = profile;
  if (options.across !== undefined || options['count-rows']) return { figures: [], finding: {} };
  const own = FIGURE_FLAGS.flatMap((flag) => constraints.given[flag]).map((text) => figureColumnOf(text, header));
  const stored = constraints.open.has('figures') ? storedFigures(constraints.recalled, header) : [];
  const gone = stored.filter((name) => !header.has(name));
  const names = [...own, ...stored.filter((name) => header.has(name) && !settled.parts.has(profile.column(name)))];
  const figures = [...new Map(names.toReversed().map((name) => [profile.column(name), name]))]
    .sort(([, a], [, b]) => names.indexOf(a) - names.indexOf(b))
    .map(([column, name]) => figureOf(settled, column, name));
  const warnings =
    gone.length > 0
      ? [
          noteOf(
            'figures-ended',
            { columns: gone },
            `the file no longer has ${listSome(gone.map(quote))}, whose figures now end`,
          ),
        ]
      : [];
  return { figures, finding: { ...described(columnsOf(figures), 'count', 'it holds figures'), warnings } };
}

/** Settles what follows from the arrangement, whichever columns date the rows. */
function arranged(
  before: Settled,
  { kind, figures: offered }: Arrangement,
  named: readonly FigureColumn[],
  { times, places }: Table,
): { settled: Settled; figures: readonly FigureColumn[] } {
  const { constraints, options, profile } = before;
  const isOpen = kind !== 'cases' && constraints.open.has('figures');
  const populations = isOpen
    ? freeIn(before).filter(
        (column) =>
          namesPopulation(column.name) &&
          column.numberShare > 0.5 &&
          !columnsOf(offered).includes(column) &&
          !profile.header.isRepeated(column.index) &&
          (kind === 'metrics' || !/\d{4}/.test(column.name)),
      )
    : [];
  const codes =
    kind === 'metrics'
      ? codesAmong(before, columnsOf(offered.slice(named.length)), [...populations, ...columnsOf(named)])
      : [];
  const names = offered.filter(({ column }) => !codes.includes(column!)).map(({ name }) => name);
  const selected = new Set(
    isOpen && options.metrics.length > 0
      ? selectMetrics({ file: constraints, header: profile.header }, [...new Set(names)])
      : names,
  );
  const figures = offered.filter(({ name }) => selected.has(name));
  const wide = kind === 'dates' || kind === 'places';
  const settled = withPlaces(
    settle(
      before,
      wide
        ? {
            ...described(columnsOf(offered), 'read', `the figures of one ${kind.slice(0, -1)}`),
            flags: { across: [kind] },
          }
        : described(columnsOf(figures), 'count', 'it holds figures'),
      kind === 'cases' && { flags: { 'count-rows': ['true'] } },
      assigned(populations, 'attribute', 'a population'),
      assigned(codes, 'stratum', 'its codes tell apart the rows of one place and date'),
    ),
    places,
  );
  // A column such as `as_of` is one of vintages, unless the table has no other dates.
  const version = times
    .of('day', 'week', 'numbered')
    .find(
      (column) => VERSION.certain.test(column.words) && !wasRecalled(settled, column) && !settled.parts.has(column),
    );
  const isVersioned =
    version &&
    isOpen &&
    options['version-column'] === undefined &&
    (times.kinds.size > 1 || kind === 'dates' || options['date-column'].length > 0);
  return {
    settled: settle(settled, isVersioned && assigned([version], 'version', 'the day on which each row was published')),
    figures,
  };
}

function datesToTry(
  settled: Settled,
  { kind, figures }: Arrangement,
  times: TimeColumns,
): Candidate<readonly Column[]>[] {
  const named = columnsIn(settled, 'date');
  if (named.length > 0 || figures.length === 0) return [{ value: named, evidence: {} }];
  if (kind !== 'dates')
    return withinReach(times.candidates(settled, kind === 'cases')).slice(0, kind === 'cases' ? undefined : 4);
  const lackYears = figures.some(({ time }) => parseTimePart(time!)!.kind.endsWith('number'));
  const others = lackYears
    ? [...times.of('year'), ...times.of('season')]
    : figures.every(({ time }) => namesYear(time!))
      ? times.of('week-number', 'month-number')
      : [];
  return [{ value: others.filter((column) => !settled.parts.has(column)).slice(0, 1), evidence: {} }];
}

function timeOf(facts: TimeFacts, { kind, figures }: Arrangement, dates: readonly Column[]): TimeFinding {
  const { profile, options, constraints } = facts.settled;
  const { header } = profile;
  if (kind === 'dates') {
    if (figures.length === 0)
      throw new FileError('no column is named by a date, a week or a month', { line: header.line });
    const cells = [
      ...new Map(
        figures.map(({ time, column }) => [time, { text: time!, position: header.at(column!.index) }]),
      ).values(),
    ];
    if (dates.length === 0 && parseTimePart(cells[0]!.text)!.kind.endsWith('number'))
      throw new FileError('no column gives the year of these weeks or months', cells[0]!.position);
    return periodOfHeadings(facts, cells, dates[0]);
  }
  if (dates.length === 0 && figures.length === 0) return {};
  if (dates.length === 0) {
    const found = listSome(header.names.filter(Boolean).map(quote), 8);
    const advice = '; name one with --date-column';
    throw new CodedRefusal(
      noteOf('no-dates', { advice }, `no column holds dates, weeks or months${advice}. The columns are ${found}`),
      { line: header.line },
    );
  }
  const isNamed = constraints.options['date-column'].length > 0;
  const found = periodOfColumns(
    facts,
    dates,
    !isNamed || (dates.length === 1 && !constraints.recalled && !constraints.given.period),
  );
  const undated = dates
    .map(({ values }) => values.filter(({ text }) => meansNoDate(text)))
    .sort((a, b) => b.length - a.length)[0]!;
  const share = undated.reduce((sum, { rows }) => sum + rows, 0) / profile.rows;
  if (share <= MAX_UNDATED || kind === 'cases' || !constraints.open.has('marks') || options['stray-dates'] === 'drop')
    return found;
  const { line } = undated[0]!;
  // Merged cells leave such blanks, and leaving those rows out would lose most of the figures.
  if (share >= 0.5) throw new FileError('most rows have no date; repeat it in every row', { line });
  const doubt = question(noteOf('rows-undated', { line }, `many rows have no date, first on line ${line}`), [
    { label: 'leave them out', flags: { 'stray-dates': ['drop'] } },
  ]);
  return { ...found, doubts: [...(found.doubts ?? []), doubt] };
}

/** The whole shapes of one arrangement, one for each way to date its rows. */
function wholesOf(
  before: Settled,
  offered: Candidate<Arrangement>,
  named: readonly FigureColumn[],
  table: Table,
): Candidate<Whole>[] {
  const { times, places } = table;
  const { settled: placed, figures } = arranged(before, offered.value, named, table);
  const arrangement = { kind: offered.value.kind, figures };
  const keyFacts = { times, places, figures: columnsOf(figures) };
  const tried = datesToTry(placed, arrangement, times);
  return (tried.length > 0 ? tried : [{ value: [], evidence: {} }]).map(({ value: dates, evidence }) => {
    const dated = settle(
      placed,
      placed.options['date-column'].length === 0 && assigned(dates, 'date', reasonOf(evidence)),
    );
    const continent = (): ReturnType<typeof continentOf> =>
      continentOf(
        dated,
        figures.flatMap(({ place }) => place ?? []),
      );
    const figureWords = new Set(figures.map(({ name }) => name)).size === 1 ? wordsOf(figures[0]!.name) : '';
    const time: TimeFinding = orRefusal(() =>
      timeOf({ settled: dated, times, continent, figureWords }, arrangement, dates),
    );
    let settled = settle(dated, time);
    if (figures.length > 0 && before.constraints.open.has('strata')) settled = withNamedStrata(settled, keyFacts);
    if (figures.length > 0 && arrangement.kind !== 'cases') settled = withNeededKeys(settled, keyFacts);
    const rows = keyedRows(settled);
    const isUnique = arrangement.kind === 'cases' || keyFacts.figures.every((column) => rows.determines(column));
    return {
      value: { ...arrangement, settled, dates, isRolling: time.isRolling ?? false },
      evidence: { ...offered.evidence, ...evidence, 'rows.unique': isUnique },
    };
  });
}

/** The choice that says how a whole differs from its rival. */
function choiceOf({ kind, figures, dates, settled }: Whole, byDates: boolean): Doubt['choices'][number] {
  if (byDates)
    return {
      label: `filled in ${Math.floor((100 * dates[0]!.filledRows) / settled.profile.rows)}% of the rows`,
      flags: { 'date-column': dates.map(({ name }) => name) },
    };
  if (kind === 'cases') return COUNT_ROWS;
  if (kind !== 'metrics') return { label: `each column is of one ${kind.slice(0, -1)}`, flags: { across: [kind] } };
  const { name } = figures.find((figure) => sumKindOf(figure.name) === 'total') ?? figures[0]!;
  return { label: `${quote(name)} counts cases`, flags: { count: [name] } };
}

function doubtsAmong(best: Whole, rivals: readonly Whole[], isEven: boolean, times: TimeColumns): Doubt[] {
  const other = rivals.find(({ kind }) => kind !== best.kind);
  if (other !== undefined) {
    const kinds = [best.kind, other.kind];
    const text = kinds.includes('cases')
      ? 'the rows look like a list of cases, though some columns hold numbers'
      : `the columns of figures may be ${kinds.join(' or ')}`;
    return [
      doubtOf(
        isEven,
        noteOf('arrangement', { kinds }, text),
        [best, other].map((whole) =>
          whole.kind === 'metrics' && !kinds.includes('cases') ? BY_METRICS : choiceOf(whole, false),
        ),
      ),
    ];
  }
  if (rivals.length === 0) return [];
  const all = [best, ...rivals];
  const columns = all.map(({ dates }) => dates[0]!.name);
  const vintages = (best.kind === 'cases' ? all : []).flatMap(({ settled, dates: [onset] }) => {
    const report =
      settled.refusal || settled.options['version-column'] !== undefined
        ? undefined
        : reportDayOf(settled, times, onset!);
    return report
      ? {
          label: 'and keep what was known on each day, for nowcasts',
          flags: { 'date-column': [onset!.name], 'version-column': [report.name] },
        }
      : [];
  });
  const text = `${listSome(columns.map(quote)).replaceAll('; ', ' or ')} could be ${best.kind === 'cases' ? 'the day on which a case is counted' : "a figure's date"}`;
  return [
    doubtOf(isEven, noteOf('date-column', { columns }, text), [
      ...all.map((whole) => choiceOf(whole, true)),
      ...vintages.slice(0, 1),
    ]),
  ];
}

/** Names every other column in `--ignore`, so that the options leave nothing to infer. */
function setAside(settled: Settled, times: TimeColumns): Finding[] {
  const { profile, options, constraints } = settled;
  const free = freeIn(settled);
  const unread = free
    .filter(
      (column) =>
        speaksOfFigure(column.words) &&
        column.numberShare > 0 &&
        !times.kinds.has(column) &&
        !wasRecalled(settled, column) &&
        !sumKindOf(column.name) &&
        !PLACE.code.test(column.words),
    )
    .map(({ name }) => name);
  const isTold =
    unread.length > 0 && constraints.open.has('figures') && !options['count-rows'] && options.metrics.length === 0;
  return [
    {
      warnings: isTold
        ? [noteOf('columns-unread', { columns: unread }, `these columns were not read: ${listSome(unread.map(quote))}`)]
        : [],
    },
    ...free.map((column) => {
      if (PLACE.coordinate.test(column.words) && column.numberShare > 0.5)
        return described([column], 'coordinate', 'it places a location on the map');
      if (column.filledRows === 0) return described([column], 'ignored', 'it is empty');
      if (profile.header.isRepeated(column.index)) return described([column], 'ignored', 'another column has its name');
      return assigned(
        [column],
        'ignored',
        column.filled.length === 1 ? 'it has one value' : 'the rows are told apart without it',
      );
    }),
  ];
}

/** Where no further figures are proposed, nothing says what kind a column is that only a query mentions. It is an attribute. */
function attributesOf(settled: Settled): FigureColumn[] {
  const { profile, options, constraints } = settled;
  const isMentioned = (name: string): boolean =>
    profile.header.has(name) &&
    !settled.parts.has(profile.column(name)) &&
    !constraints.outline?.metrics.some((metric) => metric.name === name);
  const names = [
    ...options.attribute,
    ...(constraints.open.has('figures') ? [] : constraints.alsoRead.filter(isMentioned)),
  ];
  const fault = names.map(metricNameFault).find(Boolean);
  if (fault) throw new InputError(fault);
  return names.map((name) => ({ name, column: profile.column(name), isCount: false }));
}

function askForUnit({ options }: Settled, { units }: TimeColumns): Finding {
  if (units === undefined || units.filled.length === 1 || options['date-column'].length === 0) return {};
  const choices = units.filled.map(({ text, rows }) => ({
    label: `${rows} rows`,
    flags: { keep: [`${units.name}=${text}`] },
  }));
  return {
    doubts: [
      question(
        noteOf(
          'periods-named',
          { column: units.name },
          `${quote(units.name)} names several periods, and a table has one`,
        ),
        choices,
      ),
    ],
  };
}

export function proposeShape(profile: Profile, constraints: Constraints): ProposedShape {
  const given = fromConstraints(profile, constraints);
  const { figures: named, finding } = namedFigures(given);
  const start = settle(given, finding);
  const times = new TimeColumns(start);
  const table = {
    times,
    places: freeIn(start).flatMap((column) => (times.kinds.has(column) ? [] : (candidateOf(column) ?? []))),
  };
  const arrangements = arrangementsOf(start, named, times, table.places);
  const [lists, tables] = [
    arrangements.filter(({ value }) => value.kind === 'cases'),
    arrangements.filter(({ value }) => value.kind !== 'cases'),
  ];
  const wholes = withinReach(tables).flatMap((one) => wholesOf(start, one, named, table));
  // Whether the rows are cases shows best against the likeliest reading of their numbers.
  const rival = ranked(wholes)[0]?.value;
  const listed = lists.flatMap((list) => {
    if (rival === undefined) return wholesOf(start, list, named, table);
    const rows = keyedRows(rival.settled);
    const areRepeats =
      rival.settled.options.repeats !== 'add' &&
      rows.repeats >= LEAST_REPEATS * rows.size &&
      columnsOf(rival.figures).some((column) => !rows.determines(column));
    const signs = evidenceOfCases(
      start,
      profile.compared.by(...columnsIn(rival.settled, 'date', 'location')),
      rival.figures,
      areRepeats,
    );
    // Against a table of counts, it stands on the same dates and is keyed as well or as badly.
    const shared = Object.entries(ranked(wholes)[0]!.evidence).filter(([name]) =>
      /^(time|rows)\.|^name\.(date|published)/.test(name),
    );
    return scoreOf(signs) > 0
      ? wholesOf(start, list, named, table).map(({ value }) => ({
          value,
          evidence: { ...Object.fromEntries(shared), ...signs },
        }))
      : [];
  });
  const isDated = ({ dates }: Whole): boolean => dates.every((column) => times.kinds.get(column) === 'day');
  // Two columns that mark the same weeks, as ISO's and MMWR's first days do, give the same series.
  const areTwins = ([a]: readonly Column[], [b]: readonly Column[]): boolean =>
    !!a &&
    !!b &&
    TIME.week.test(a.words) &&
    profile.compared.by(a).determines(b) &&
    profile.compared.by(b).determines(a);
  const differ = (a: Whole, b: Whole): boolean =>
    a.kind !== b.kind ||
    (isDated(a) && isDated(b) && !b.dates.some((column) => a.dates.includes(column)) && !areTwins(a.dates, b.dates));
  const { value: best, rivals, isEven } = choose([...wholes, ...listed], differ);
  const isLineList = best.kind === 'cases';
  let settled = settle(
    { ...best.settled, doubts: [...doubtsAmong(best, rivals, isEven, times), ...best.settled.doubts] },
    askForUnit(best.settled, times),
    isLineList &&
      rival === undefined &&
      !start.options['count-rows'] &&
      askIfRowsAreCases(best.settled, keyedRows(best.settled)),
    isLineList && askForStatus(best.settled),
    constraints.open.has('marks') &&
      marksAmong(best.settled, [...columnsOf(best.figures), ...columnsIn(best.settled, 'attribute')]),
  );
  if (isLineList)
    settled = settle(
      settled,
      orRefusal(() => offerVintages(settled, times)),
    );
  const attributes = attributesOf(settled);
  settled = settle(settled, ...setAside(settled, times));
  const spreadsYears =
    constraints.outline?.metrics.some(({ spread }) => spread) ??
    constraints.document.metrics?.some(({ spread }) => spread) ??
    false;
  return {
    settled,
    shape: {
      options: settled.options,
      figures: best.figures,
      attributes,
      isLenient: isLineList || constraints.open.has('signs'),
      spreadsYears,
    },
    isRolling: best.isRolling,
    isPrivate: [best, ...rivals].some(({ kind }) => kind === 'cases'),
    choicesForRepeats: (rows) => choicesForRepeats(settled, { ...table, figures: columnsOf(best.figures) }, rows),
  };
}
