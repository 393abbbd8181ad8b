// What tells apart the rows of one place and date: strata, vintages, further places, or something that the user has to explain.
import { type Doubt, noteOf, noteWithAdvice } from '@epistream/model';
import { isTotalLabel, sumKindOf } from '@epistream/places';
import { doubtOf, question } from '../doubt';
import { holds, isNear } from '../profile/arithmetic';
import type { Column } from '../profile/column';
import type { RowGroups } from '../profile/row-groups';
import { quote } from '../wording';
import { choose, ramp, reasonOf } from './evidence';
import { holdsTrait, isIdentifier, LEAST_REPEATS } from './figure-columns';
import { assigned, columnsIn, type Finding, freeIn, settle, type Settled, wasRecalled } from './findings';
import { evidenceInNames, explain, type PlaceCandidate } from './place-candidates';
import { divides } from './places';
import type { TimeColumns } from './time-columns';
import { FIGURE, namesOnlyWhatIsMeasured, namesPopulation, PLACE, ROW, saysAny, TIME, VERSION } from './vocabulary';

const MAX_LABELS = 5000;
const GROUPS_COMPARED = 200;
const ADD = { label: 'they count different people', flags: { repeats: ['add'] } };

const LAST = { label: 'the last of them corrects the others', flags: { repeats: ['last'] } };

export interface KeyFacts {
  readonly times: TimeColumns;
  readonly places: readonly PlaceCandidate[];
  readonly figures: readonly Column[];
}

const hasTotal = ({ name, filled }: Column): boolean =>
  filled.length > 1 &&
  filled.length <= MAX_LABELS &&
  filled.some(({ text }) => isTotalLabel(name, text) || sumKindOf(text));
const isPlace = ({ places }: KeyFacts, column: Column): boolean => places.some((place) => place.column === column);

function namesMeasured({ words, filled, numberShare }: Column): boolean {
  return (
    ROW.measured.test(words) &&
    !saysAny(words, ROW.remark, PLACE.any) &&
    filled.length > 0 &&
    filled.length <= MAX_LABELS &&
    (numberShare < 1 || (ROW.disease.test(words) && namesOnlyWhatIsMeasured(words)))
  );
}

/** The compared rows, grouped by all the columns that have been taken to tell them apart. */
export function keyedRows(settled: Settled): RowGroups {
  return settled.profile.compared.by(...columnsIn(settled, 'date', 'location', 'version', 'stratum'));
}

/** The columns that could still be strata. The values that `--keep` leaves in its own are among them. */
function openIn(settled: Settled): Column[] {
  const isKept = (column: Column): boolean =>
    settled.parts.get(column)?.role === 'filter' && !settled.options['count-rows'];
  return settled.profile.columns.filter((column) => !settled.parts.has(column) || isKept(column));
}

/** The series that the dataset holds goes on as the stratum that it has been all along. */
function asStratum({ constraints: { recalled }, options }: Settled, column: Column, reason: string): Finding {
  const found = assigned([column], 'stratum', reason);
  if (recalled === undefined) return found;
  const { name, values } = column;
  const former = recalled.constants?.[name];
  const heir = values.find(({ text }) => (former === undefined ? isTotalLabel(name, text) : text === former));
  if (heir) return { ...found, adds: { ...found.adds, total: [`${name}=${heir.text}`] } };
  const note = noteOf(
    'rows-newly-split',
    { column: name },
    `the rows are now split by ${quote(name)}, and none is the total that the dataset holds`,
  );
  const heirs = column.sample(3).map(({ text }) => ({
    label: 'the stored figures are of that one',
    flags: { 'stratum-column': [...options['stratum-column'], name], total: [`${name}=${text}`] },
  }));
  return {
    ...found,
    doubts: [question(note, [{ label: ADD.label, flags: { ...ADD.flags, ignore: [name] } }, ...heirs])],
  };
}

/** Ages, sexes and what is measured are strata even where there is one of each, since a later file may add more. */
export function withNamedStrata(before: Settled, { times }: KeyFacts): Settled {
  const isLineList = before.options['count-rows'];
  const open = openIn(before).filter((column) => !wasRecalled(before, column) && !times.kinds.has(column));
  const plainest = open.toSorted(
    (a, b) => Number(isIdentifier(a)) - Number(isIdentifier(b)) || a.words.length - b.words.length,
  );
  return plainest.reduce((settled, column) => {
    const isTrait = !isLineList && column.filled.length <= 300 && holdsTrait(column, open);
    // In a line list, an outcome is what became of one person.
    const isMeasured =
      namesMeasured(column) && !(isLineList && (!ROW.disease.test(column.words) || column.numberShare === 1));
    const isTwin = (other: Column): boolean =>
      other.values.length === column.values.length && settled.profile.compared.by(other).determines(column);
    if (!(isTrait || isMeasured) || (column.values.length > 1 && columnsIn(settled, 'stratum').some(isTwin)))
      return settled;
    // A stored metric keeps its name, so a new column counts only once it tells rows apart.
    if (settled.constraints.recalled && keyedRows(settled).determines(column)) return settled;
    return settle(settled, asStratum(settled, column, isTrait ? 'ages or sexes' : 'it names what is measured'));
  }, before);
}

/** Adds the column that tells most rows apart until none repeats. Rows that are to be added keep only their totals apart. */
function fewestNeeded(settled: Settled, facts: KeyFacts, before: RowGroups): Column[] {
  const free = openIn(settled);
  const open = free.filter((column) => {
    const { words, values, numberShare } = column;
    if (facts.times.kinds.has(column) || isPlace(facts, column) || VERSION.certain.test(words)) return false;
    if (settled.options.repeats === 'add') return !(numberShare > 0.5) && hasTotal(column);
    const isLabel =
      !(numberShare > 0.5) ||
      holdsTrait(column, free) ||
      namesOnlyWhatIsMeasured(words) ||
      (isIdentifier(column) && !ROW.serial.test(words));
    const isRowId = values.length > 8 && values.length > settled.profile.rows / 2;
    return isLabel && values.length <= MAX_LABELS && !isRowId && !ROW.aside.test(words);
  });
  const chosen: Column[] = [];
  for (let rows = before; rows.repeats > 0; rows = rows.by(chosen.at(-1)!)) {
    const [best] = open.toSorted(
      (a, b) =>
        rows.by(b).count - rows.by(a).count ||
        Number(isIdentifier(a)) - Number(isIdentifier(b)) ||
        a.values.length - b.values.length,
    );
    if (best === undefined || rows.by(best).count === rows.count) break;
    chosen.push(best);
  }
  const { count } = before.by(...chosen);
  return chosen.reduce((needed, column) => {
    const others = needed.filter((other) => other !== column);
    return before.by(...others).count === count ? others : needed;
  }, chosen);
}

/** Only one alternative is shown, and places are added up, so a column that nothing names is weighed as both. */
function asPlaceOrStratum(settled: Settled, column: Column): Finding {
  const { profile, options, constraints } = settled;
  const stratum = asStratum(settled, column, 'it tells apart the rows of one place and date');
  if (
    !constraints.open.has('strata') ||
    constraints.recalled ||
    options.across === 'places' ||
    options.place !== undefined
  )
    return stratum;
  const path = columnsIn(settled, 'location');
  const [rows, own] = [profile.compared, profile.compared.by(column)];
  const isPlaced = rows.by(...path).count > 1;
  const isNested = isPlaced && divides(rows, column, path, hasTotal(column));
  if ((isPlaced && !isNested) || path.length === 3 || (constraints.given['location-column'].length > 0 && !isNested))
    return stratum;
  const describers = profile.columns.filter(({ words, name }) => PLACE.coordinate.test(words) || namesPopulation(name));
  const names = column.sample(500).map(({ text }) => text);
  const choice = choose<Doubt['choices'][number]>([
    {
      value: { label: 'it names strata', flags: { 'stratum-column': [...options['stratum-column'], column.name] } },
      evidence: { 'strata.usual': true, 'name.category': ROW.category.test(column.words) },
    },
    {
      value: {
        label: 'they are different places',
        flags: { 'location-column': [...path, column].map(({ name }) => name) },
      },
      evidence: {
        ...evidenceInNames(names),
        'places.nested': isNested,
        'places.partlyKnown': names.length > 3 && !(column.numberShare > 0.5) && ramp(explain(column).share, 0.2, 0.5),
        'places.described': describers.some((other) => other.values.length > own.count / 2 && own.determines(other)),
      },
    },
  ]);
  const isPlaces = 'location-column' in choice.value.flags;
  const text = isNested
    ? `each value of ${quote(column.name)} occurs in one place, so it may name a part of that place`
    : `${quote(column.name)} may name places, which add up, or strata`;
  const doubts = choice.rivals.map((rival) =>
    doubtOf(
      choice.isEven,
      noteOf('places-or-strata', { column: column.name }, text),
      isPlaces || !choice.isEven ? [choice.value, rival] : [rival, choice.value],
    ),
  );
  return { ...(isPlaces ? assigned([column], 'location', reasonOf(choice.evidence)) : stratum), doubts };
}

/** The figures of the rows that repeat a key, by key. */
function repeatedFigures(rows: RowGroups, column: Column): number[][] {
  return rows
    .repeated(GROUPS_COMPARED)
    .map((own) => own.map((row) => column.numberAt(row)).filter((value) => value > 0));
}

function mostly(
  sets: readonly (readonly number[])[],
  least: number,
  test: (figures: readonly number[]) => boolean,
): boolean {
  const telling = sets.filter(({ length }) => length >= least);
  return holds({ matches: telling.filter(test).length, tested: telling.length });
}

function repeatsHoldTotals(rows: RowGroups, figures: readonly Column[]): boolean {
  const topIsSum = (own: readonly number[]): boolean =>
    isNear(
      own.reduce((a, b) => Math.max(a, b)),
      own.reduce((a, b) => a + b) - own.reduce((a, b) => Math.max(a, b)),
    );
  return figures.slice(0, 20).some((column) => mostly(repeatedFigures(rows, column), 3, topIsSum));
}

/**
 * What the user may do about rows that disagree. Adding up is offered only where nothing shows that the rows hold totals,
 * revisions, copies or different things. `example` is two such rows, which the compared ones may not have.
 */
export function choicesForRepeats(
  settled: Settled,
  facts: KeyFacts,
  example: readonly number[] = [],
): Doubt['choices'] {
  const { options, parts, profile, constraints } = settled;
  const { times, figures } = facts;
  const rows = keyedRows(settled);
  const differs = (column: Column): boolean =>
    !rows.determines(column) || new Set(example.map((row) => column.codes[row])).size > 1;
  const isUnread = (column: Column): boolean =>
    (parts.get(column)?.role ?? 'ignored') === 'ignored' && !constraints.given.ignore.includes(column.name);
  const splitters = profile.columns.filter((column) => isUnread(column) && differs(column));
  const telling = splitters
    .filter(
      (column) =>
        (column.values.length <= MAX_LABELS && column.values.length < Math.max(9, profile.rows / 2)) ||
        isPlace(facts, column) ||
        times.kinds.has(column),
    )
    .sort((a, b) => rows.by(b).count - rows.by(a).count || a.values.length - b.values.length);
  const choices = telling.slice(0, 3).map((column): Doubt['choices'][number] => {
    const { name, words } = column;
    const kind = times.kinds.get(column);
    const adding = (flag: 'date-column' | 'location-column' | 'stratum-column'): Doubt['choices'][number]['flags'] => ({
      [flag]: [...options[flag], name],
    });
    if (kind === 'day' && !TIME.start.test(words))
      return { label: 'each row revises those before it', flags: { 'version-column': [name] } };
    if (kind !== undefined) return { label: 'it is a part of the date', flags: adding('date-column') };
    return isPlace(facts, column)
      ? { label: 'they are different places', flags: adding('location-column') }
      : { label: 'it names strata', flags: adding('stratum-column') };
  });
  const counts = figures.filter(({ words }) => !saysAny(words, FIGURE.rate, FIGURE.average));
  const sets = counts[0] ? repeatedFigures(rows, counts[0]).filter((own) => own.some((value) => value > 10)) : [];
  // Editions of one figure are close to each other, as the counts of different people seldom are.
  const areEditions = mostly(sets, 2, (own) =>
    own.every((value) => value <= 1.25 * own[0]! && own[0]! <= 1.25 * value),
  );
  const mayOverlap = splitters.some(
    (column) =>
      hasTotal(column) ||
      (namesMeasured(column) && !ROW.disease.test(column.words)) ||
      VERSION.certain.test(column.words),
  );
  if (mayOverlap || repeatsHoldTotals(rows, figures)) return choices;
  const mayRevise = areEditions || rows.repeats < LEAST_REPEATS * rows.size;
  return [...choices, ...(counts.length > 0 && !areEditions ? [ADD] : []), ...(mayRevise ? [LAST] : [])];
}

/** Takes the further columns that make the rows unique. */
export function withNeededKeys(before: Settled, facts: KeyFacts): Settled {
  const { times, figures } = facts;
  const { repeats } = before.options;
  const isOpen = before.constraints.open.has('strata');
  const agreeIn = (rows: RowGroups): boolean => figures.every((column) => rows.determines(column));
  if (
    keyedRows(before).repeats === 0 ||
    repeats === 'last' ||
    (!isOpen && repeats !== 'add' && agreeIn(keyedRows(before)))
  )
    return before;
  const isVersion = ({ words }: Column): boolean =>
    VERSION.certain.test(words) || (VERSION.possible.test(words) && !VERSION.unclear.test(words));
  const version = times
    .of('day', 'week', 'numbered')
    .find((one) => !before.parts.has(one) && isVersion(one) && !keyedRows(before).determines(one));
  const dated = settle(
    before,
    version &&
      before.options['version-column'] === undefined &&
      assigned([version], 'version', 'the day on which each row was published'),
  );
  const rows = keyedRows(dated);
  const chosen = fewestNeeded(dated, facts, rows);
  const after = rows.by(...chosen);
  const isThin = rows.repeats < LEAST_REPEATS * rows.size && !agreeIn(rows);
  const hasPlaces = freeIn(dated).some(
    (column) => isPlace(facts, column) && !rows.determines(column) && rows.by(column).count >= after.count,
  );
  if (repeats === 'add') {
    const added = chosen.reduce(
      (settled, column) => settle(settled, asStratum(settled, column, 'its total is kept apart')),
      dated,
    );
    const text =
      'one of the rows that were added up equals the sum of the others, so it may be their total, counted twice';
    return settle(
      added,
      repeatsHoldTotals(keyedRows(added), figures) && {
        warnings: [noteWithAdvice('total-added', {}, text, '; tell them apart with --stratum-column')],
      },
    );
  }
  const keyed =
    agreeIn(after) && !isThin && !hasPlaces
      ? chosen.reduce((settled, column) => settle(settled, asPlaceOrStratum(settled, column)), dated)
      : dated;
  const left = keyedRows(keyed);
  const areCopies = freeIn(keyed).every(
    (column) => left.determines(column) || saysAny(column.words, ROW.remark, ROW.serial),
  );
  if (left.repeats === 0 || !isOpen || !agreeIn(left) || repeats === 'agree' || areCopies) return keyed;
  const note = noteOf('rows-alike', {}, 'some rows have the same place, date and figures, and differ otherwise');
  return settle(keyed, {
    doubts: [
      question(note, [
        { label: 'they say the same thing twice', flags: { repeats: ['agree'] } },
        ...choicesForRepeats(keyed, facts).filter((choice) => choice !== LAST),
      ]),
    ],
  });
}
