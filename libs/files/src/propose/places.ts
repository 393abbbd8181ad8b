// Which columns say where a row's figures are from, and how they nest.
import { type Continent, groupBy, noteOf } from '@epistream/model';
import { countryNamed, explainPlaces, groupingsAmong, parseContinent, sumKindOf } from '@epistream/places';
import { question } from '../doubt';
import { type Column, isBlank } from '../profile/column';
import type { RowGroups } from '../profile/row-groups';
import { quote } from '../wording';
import { reasonOf } from './evidence';
import { assigned, columnsIn, type Finding, freeIn, settle, type Settled, wasRecalled } from './findings';
import { explain, isKindOfPlace, type PlaceCandidate } from './place-candidates';
import { PLACE } from './vocabulary';

/** A country, a province and a county. */
const MAX_LEVELS = 3;
/** A line list's column with fewer rows to each value than this may hold addresses. */
const ROWS_PER_PLACE = 3;
/** The share of names that several places may have in common, as `Capital` or a blank. */
const SHARED_NAMES = 0.2;
/** A code may tell a few more places apart than their names do, and still be the code of those. */
const MORE_CODES = 1.05;

const sizeOf = ({ column }: PlaceCandidate): number => column.filled.length;

function mostlyLiesIn(rows: RowGroups, inner: Column, ...outer: readonly Column[]): boolean {
  return rows.by(inner, ...outer).count <= (1 + SHARED_NAMES) * rows.by(inner).count;
}

/** Whether the column's values are to the places what districts are, each in one of them. */
export function divides(rows: RowGroups, column: Column, path: readonly Column[], hasTotal = false): boolean {
  const places = rows.by(...path).count;
  // Every place may have a row for its total.
  const pairs = rows.by(column, ...path).count - (hasTotal ? places - 1 : 0);
  return column.filled.length > places + Number(hasTotal) && pairs <= (1 + SHARED_NAMES) * rows.by(column).count;
}

/** Whether the column repeats another's names in some rows, and is blank in the rest. */
function isPartialCopy(rows: RowGroups, column: Column, others: readonly PlaceCandidate[]): boolean {
  if (!column.values.some(({ text }) => text === '')) return false;
  return others.some(
    ({ column: other }) =>
      other.filled.length > column.filled.length &&
      rows
        .by(column, other)
        .firstRows.every((row) => other.textAt(row) !== '' && ['', other.textAt(row)].includes(column.textAt(row))),
  );
}

/** The columns of a location's id, the highest level first. */
function pathAmong({ profile, options }: Settled, candidates: readonly PlaceCandidate[]): PlaceCandidate[] {
  const rows = profile.compared;
  const isLineList = options['count-rows'];
  // A line list may name a person's village or clinic, and only places that the gazetteer knows are large enough.
  const narrowed = candidates.filter(({ known, isSite }) => (isLineList ? known.level !== undefined : !isSite));
  const common = candidates.filter((one) => !one.isSite && sizeOf(one) <= profile.rows / ROWS_PER_PLACE);
  const others = isLineList ? common.sort((a, b) => sizeOf(a) - sizeOf(b)).slice(0, 1) : candidates;
  const usable = (narrowed.length > 0 ? narrowed : others).filter(
    ({ column }) => !isPartialCopy(rows, column, candidates),
  );
  const path: PlaceCandidate[] = [];
  for (const candidate of usable.toSorted(
    (a, b) => Number(a.isCode) - Number(b.isCode) || b.known.share - a.known.share,
  )) {
    const taken = rows.by(...path.map(({ column }) => column));
    const addsPlaces = taken.by(candidate.column).count > (candidate.isCode ? MORE_CODES : 1) * taken.count;
    // A name's parents stand before it in its id. A second spelling of the same places is none.
    const isAbove = (other: PlaceCandidate): boolean =>
      sizeOf(candidate) < sizeOf(other)
        ? !(candidate.depth >= other.depth)
        : candidate.depth < other.depth && !candidate.isCode;
    // Numbers that cut across named places, as those of the offices that report do, are no places themselves.
    const cutsAcross = candidate.column.numberShare > 0.5 && path.some((other) => sizeOf(other) > sizeOf(candidate));
    if (path.length === 0 || (addsPlaces && !cutsAcross) || (!Number.isNaN(candidate.depth) && path.every(isAbove)))
      path.push(candidate);
  }
  const hasDepths = path.every(({ depth }) => !Number.isNaN(depth));
  const rank = ({ depth }: PlaceCandidate): number => (hasDepths ? depth : Number(depth !== 0));
  // A department lies in a province in Argentina and holds several in Peru, so the rows count for more than the words.
  const nests = (inner: PlaceCandidate, outer: PlaceCandidate): boolean =>
    inner.depth !== 0 && sizeOf(inner) > sizeOf(outer) && mostlyLiesIn(rows, inner.column, outer.column);
  path.sort((a, b) => Number(nests(a, b)) - Number(nests(b, a)) || rank(a) - rank(b) || sizeOf(a) - sizeOf(b));
  // A grouping that the gazetteer does not know, such as a health region, adds nothing to the ids of the places within it.
  const needed = path
    .filter(
      (outer) =>
        !Number.isNaN(outer.depth) ||
        !path.some((inner) => sizeOf(inner) > sizeOf(outer) && rows.by(inner.column).determines(outer.column)),
    )
    .slice(-MAX_LEVELS);
  if (isLineList || needed.length === 0 || needed.length === MAX_LEVELS) return needed;
  const sites = candidates.filter(
    (one) =>
      one.isSite &&
      divides(
        rows,
        one.column,
        needed.map(({ column }) => column),
      ),
  );
  return [...needed, ...sites.sort((a, b) => Number(a.isCode) - Number(b.isCode)).slice(0, 1)];
}

/** States beside their counties would be counted twice. A nation, or a region that groups states, is told by its name. */
function askIfLevelsMix(kinds: Column, top: Column, places: RowGroups): Finding {
  const { country } = explain(top);
  const groupings = country
    ? groupingsAmong(
        country.code,
        top.filled.map(({ text }) => text),
      )
    : [];
  const rows = places.by(kinds).firstRows.filter((row) => !groupings.includes(top.textAt(row)));
  const levels = [...groupBy(rows, (row) => kinds.textAt(row))].filter(([, own]) => own.length > 1);
  if (levels.length < 2) return {};
  const note = noteOf(
    'levels-mixed',
    { column: kinds.name },
    `${quote(kinds.name)} names several kinds of place, which may lie within one another`,
  );
  const choices = levels.map(([text, own]) => ({
    label: `${own.length} places`,
    flags: { keep: [`${kinds.name}=${text}`] },
  }));
  return {
    doubts: [question(note, [...choices, { label: 'none lies within another', flags: { ignore: [kinds.name] } }])],
  };
}

/** A column of kinds may say which country `Region 4` lies in, or that a place named by a code is the whole nation. */
function toldByKinds({ profile, options }: Settled, kinds: Column, path: readonly Column[]): Finding {
  const top = path[0]!;
  if (kinds.filled.length === 1) {
    const country =
      options.in === undefined && explain(top).level === undefined && explain(top, kinds.filled[0]!.text).country;
    return country ? { flags: { in: [country.name] } } : {};
  }
  const rows = profile.compared.by(top, kinds).firstRows;
  const [row, other] = rows.filter((one) => sumKindOf(kinds.textAt(one)) === 'total');
  if (row === undefined || other !== undefined || rows.length < 3 || path.length > 1) return {};
  const name = top.textAt(row);
  const isTold = sumKindOf(name) !== undefined || (countryNamed(name) ?? null) === explain(top).country;
  if (
    name === '' ||
    isTold ||
    options.aggregate.includes(name) ||
    rows.some((one) => one !== row && top.textAt(one) === name)
  )
    return {};
  const text = `${quote(name)} is the whole nation, as ${quote(kinds.name)} says, and is in a result only by name`;
  return { adds: { aggregate: [name] }, warnings: [noteOf('nation-by-kind', { id: name, column: kinds.name }, text)] };
}

function askIfBlank({ options }: Settled, path: readonly Column[]): Finding {
  const blank = path[0]!.values.find(({ text }) => text === '');
  if (blank === undefined || options.place !== undefined || options['count-rows']) return {};
  const columns = path.map(({ name }) => name);
  const note = noteOf(
    'place-blank',
    { column: columns[0]!, line: blank.line },
    `${quote(columns[0]!)} is blank in some rows, first on line ${blank.line}`,
  );
  const choices = [
    { label: 'they are the total of the others', flags: { 'location-column': columns, place: ['Total'] } },
    { label: 'their place is not known', flags: { 'location-column': columns, place: ['Unknown'] } },
  ];
  return { doubts: [question(note, choices)] };
}

export function withPlaces(before: Settled, all: readonly PlaceCandidate[]): Settled {
  const { profile, options, constraints } = before;
  const candidates = all.filter(({ column }) => !before.parts.has(column));
  const isOpen =
    options['location-column'].length === 0 && options.place === undefined && constraints.recalled === undefined;
  const chosen = isOpen ? pathAmong(before, candidates) : [];
  const countries = chosen
    .filter(({ known, depth }) => known.level === 'country' && depth === 0)
    .map(({ column }) => column);
  const names = countries.map(({ name }) => name);
  const choices = countries.map(({ name, filled }) => ({
    label: `${filled.length} countries`,
    flags: { 'location-column': [name] },
  }));
  const located = settle(
    before,
    ...chosen.map(({ column, evidence }) => assigned([column], 'location', reasonOf(evidence))),
    countries.length > 1 && {
      doubts: [
        question(
          noteOf('place-column', { columns: names }, `${names.map(quote).join(' or ')} could be a row's country`),
          choices,
        ),
      ],
    },
  );
  const path = columnsIn(located, 'location');
  if (path.length === 0) return located;
  const places = profile.compared.by(...path);
  const open = freeIn(located).filter((column) => !wasRecalled(located, column));
  const others = candidates.filter(({ column }) => open.includes(column));
  const [code] = others
    .filter(({ column, isCode }) => isCode && places.by(column).count <= MORE_CODES * places.count)
    .sort((a, b) => sizeOf(b) - sizeOf(a) || b.known.share - a.known.share);
  // The code of a higher level would make all of its parts look like one place.
  const coded = settle(
    located,
    code &&
      options['code-column'] === undefined &&
      sizeOf(code) > places.count / 2 &&
      assigned([code.column], 'code', 'a code for each place'),
  );
  if (!constraints.open.has('sums')) return coded;
  const continent = open.find(
    ({ words, values }) =>
      PLACE.continent.test(words) && values.every(({ text }) => isBlank(text) || parseContinent(text)),
  );
  const groupings = others.filter(
    ({ column }) =>
      !coded.parts.has(column) &&
      !(column.numberShare > 0.5) &&
      column.filled.length > 1 &&
      column.filled.length < 0.7 * places.count &&
      places.determines(column),
  );
  // A code beside its name is no level of its own.
  const levels = groupings
    .map(({ column }) => column)
    .filter(
      (column, i, own) => ![...path, ...own.slice(0, i)].some((other) => other.filled.length === column.filled.length),
    );
  return settle(
    coded,
    askIfBlank(coded, path),
    continent && options['continent-column'] === undefined && assigned([continent], 'continent', 'continents'),
    options['within-column'].length === 0 && assigned(levels, 'within', 'each location lies in one of its places'),
    ...open
      .filter(isKindOfPlace)
      .flatMap((kinds) => [askIfLevelsMix(kinds, path[0]!, places), toldByKinds(coded, kinds, path)]),
  );
}

/** The continent that all the places lie in, if the gazetteer knows of one. */
export function continentOf(settled: Settled, headings: readonly string[]): Continent | undefined {
  const { in: country, place } = settled.options;
  const [top] = columnsIn(settled, 'location');
  const named = country ?? (top === undefined ? place : undefined);
  if (named !== undefined) return explainPlaces([named]).continent;
  if (top !== undefined)
    return explain(top).continent ?? columnsIn(settled, 'code').map((code) => explain(code))[0]?.continent;
  return headings.length > 0 ? explainPlaces(headings).continent : undefined;
}
