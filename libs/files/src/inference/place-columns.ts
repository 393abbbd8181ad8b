// Which columns say where a row's figures are from.
import type { Continent } from '@epistream/model';
import { countryNamed, explainPlaces, groupingsAmong, parseContinent, sumKindOf } from '@epistream/places';
import { quote } from '../wording';
import type { Draft } from './draft';
import { type Candidate, candidateOf, explain, holdsSites, isKindOfPlace } from './place-candidates';
import { type ColumnProfile, isBlank } from './profile';
import { RowGroups } from './row-groups';
import type { TimeColumns } from './time-columns';
import { PLACE } from './vocabulary';

/** A country, a province and a county. */
const MAX_LEVELS = 3;
/** A line list's column with fewer rows to each value than this may hold addresses. */
const ROWS_PER_PLACE = 3;
const SHARED_NAMES = 0.2;
const RELEASED_NAMES = ['location', 'country'];

/** The free columns that hold places, and how they nest. */
export class PlaceColumns {
  readonly candidates: readonly Candidate[];
  private readonly groups = new Map<ColumnProfile, RowGroups>();

  constructor(
    private readonly draft: Draft,
    times: TimeColumns,
    figures: readonly ColumnProfile[],
  ) {
    const open = draft.free.filter((column) => !times.kinds.has(column) && !figures.includes(column));
    const found = open.flatMap((column) => candidateOf(column) ?? []);
    const sites = open.filter(holdsSites);
    this.candidates = [
      ...found,
      ...sites
        .filter((column) => !found.some((other) => other.column === column))
        .map((column) => ({ column, known: explain(column), isCode: PLACE.code.test(column.words), depth: NaN })),
    ];
  }

  has(column: ColumnProfile): boolean {
    return this.candidates.some((candidate) => candidate.column === column);
  }

  /** The continent that all the places lie in, if the gazetteer knows of one. */
  continent(): Continent | undefined {
    const { in: country, place, across } = this.draft.options;
    const [top] = this.draft.columns('location');
    const named = country ?? (top === undefined ? place : undefined);
    if (named !== undefined) return explainPlaces([named]).continent;
    if (top !== undefined)
      return explain(top).continent ?? this.draft.columns('code').map((code) => explain(code))[0]?.continent;
    return across === 'places' ? explainPlaces(this.draft.header.names).continent : undefined;
  }

  /** Chooses the columns of the location, the highest level first. */
  choose(isLineList: boolean): void {
    const { draft } = this;
    const { 'location-column': named, place } = draft.options;
    const isSettled = named.length > 0 || place !== undefined || draft.recalled !== undefined;
    if (!isSettled) {
      const usual = draft.isLiteral ? RELEASED_NAMES.find((name) => draft.header.has(name)) : undefined;
      const path = usual === undefined ? this.path(isLineList) : [draft.column(usual)];
      for (const column of path) draft.assign(column, 'location', this.reasonFor(column));
    }
    const path = draft.columns('location');
    if (path.length === 0) return;
    if (!isLineList && !draft.isLiteral) this.askIfBlank(path);
    const places = RowGroups.of(draft.profile, path);
    const open = draft.free.filter((column) => !draft.wasRecalled(column));
    const [code] = this.candidates
      .filter(
        ({ column, isCode }) => isCode && open.includes(column) && places.splitBy(column).count <= 1.05 * places.count,
      )
      .sort((a, b) => b.column.filled.length - a.column.filled.length || b.known.share - a.known.share);
    // The code of a higher level would make all of its parts look like one place.
    if (code && draft.options['code-column'] === undefined && code.column.filled.length > places.count / 2) {
      draft.assign(code.column, 'code', 'a code for each place');
    }
    if (draft.isLiteral) return;
    const continent = open.find(
      (column) =>
        PLACE.continent.test(column.words) && column.values.every(({ text }) => isBlank(text) || parseContinent(text)),
    );
    if (continent && draft.options['continent-column'] === undefined)
      draft.assign(continent, 'continent', 'continents');
    for (const column of open.filter(isKindOfPlace)) {
      this.askIfLevelsMix(column, places);
      this.takeCountryOfKind(column, path[0]!);
      if (path.length === 1) this.takeNationalRow(column, path[0]!);
    }
  }

  /** `Region 4` could lie anywhere, until a column says which kind of region it is. */
  private takeCountryOfKind({ filled }: ColumnProfile, top: ColumnProfile): void {
    if (filled.length !== 1 || this.draft.options.in !== undefined || explain(top).level !== undefined) return;
    const { country } = explain(top, filled[0]!.text);
    if (country) this.draft.set('in', country.name);
  }

  /** A column of kinds may say that a place is the whole nation, where its own name is a code or `NA`. */
  private takeNationalRow(kinds: ColumnProfile, top: ColumnProfile): void {
    const rows = this.groupsOf(top).splitBy(kinds).firstRows();
    const [row, other] = rows.filter((one) => sumKindOf(kinds.textAt(one)) === 'total');
    if (row === undefined || other !== undefined || rows.length < 3) return;
    const name = top.textAt(row);
    const isTold = sumKindOf(name) !== undefined || (countryNamed(name) ?? null) === explain(top).country;
    const isShared = rows.some((one) => one !== row && top.textAt(one) === name);
    if (name === '' || isTold || isShared || this.draft.options.aggregate.includes(name)) return;
    this.draft.add('aggregate', name);
    this.draft.warn(
      `${quote(name)} is the whole nation, as ${quote(kinds.name)} says, and is in a result only by name`,
    );
  }

  private askIfBlank(path: readonly ColumnProfile[]): void {
    const blank = path[0]!.values.find(({ text }) => text === '');
    if (blank === undefined || this.draft.options.place !== undefined) return;
    const columns = path.map(({ name }) => name);
    this.draft.ask(`${quote(columns[0]!)} is blank in some rows, first on line ${blank.line}`, [
      { label: 'they are the total of the others', flags: { 'location-column': columns, place: ['Total'] } },
      { label: 'their place is not known', flags: { 'location-column': columns, place: ['Unknown'] } },
    ]);
  }

  private reasonFor(column: ColumnProfile): string {
    const { level, country } = this.candidates.find((candidate) => candidate.column === column)?.known ?? {};
    return level === undefined
      ? 'places that the gazetteer does not know'
      : country
        ? `parts of ${country.name}`
        : 'countries';
  }

  private groupsOf(column: ColumnProfile): RowGroups {
    if (!this.groups.has(column)) this.groups.set(column, RowGroups.of(this.draft.profile, [column]));
    return this.groups.get(column)!;
  }

  /** Whether each value of `inner` lies in one of `outer`. */
  private liesIn(inner: ColumnProfile, outer: ColumnProfile): boolean {
    const groups = this.groupsOf(inner);
    return groups.splitBy(outer).count === groups.count;
  }

  /** The same, but for the few names that several places share, as `Capital` or a blank. */
  private mostlyLiesIn(inner: ColumnProfile, ...outer: readonly ColumnProfile[]): boolean {
    const groups = this.groupsOf(inner);
    return groups.splitBy(...outer).count <= (1 + SHARED_NAMES) * groups.count;
  }

  /** Whether the column's values are to the places what districts are, each in one of them. */
  divides(column: ColumnProfile, path: readonly ColumnProfile[]): boolean {
    const places = RowGroups.of(this.draft.profile, path);
    return column.filled.length > places.count && this.mostlyLiesIn(column, ...path);
  }

  /** Whether the column repeats another's names in some rows, and is blank in the rest. */
  private isPartialCopy(column: ColumnProfile): boolean {
    if (!column.values.some(({ text }) => text === '')) return false;
    return this.candidates.some(({ column: other }) => {
      if (other.filled.length <= column.filled.length) return false;
      const rows = this.groupsOf(column).splitBy(other).firstRows();
      return rows.every((row) => other.textAt(row) !== '' && ['', other.textAt(row)].includes(column.textAt(row)));
    });
  }

  private path(isLineList: boolean): ColumnProfile[] {
    const isKnown = ({ known }: Candidate): boolean => known.level !== undefined;
    const isSite = ({ column }: Candidate): boolean =>
      !PLACE.any.test(column.words) && (PLACE.site.test(column.words) || PLACE.postal.test(column.words));
    const count = ({ column }: Candidate): number => column.filled.length;
    // A line list may name a person's village or clinic, and only places that the gazetteer knows are large enough.
    const narrowed = isLineList ? this.candidates.filter(isKnown) : this.candidates.filter((one) => !isSite(one));
    const isCommon = (one: Candidate): boolean =>
      !isSite(one) && count(one) <= this.draft.profile.rows / ROWS_PER_PLACE;
    const others = isLineList
      ? this.candidates
          .filter(isCommon)
          .sort((a, b) => count(a) - count(b))
          .slice(0, 1)
      : this.candidates;
    const usable = (narrowed.length > 0 ? narrowed : others).filter(({ column }) => !this.isPartialCopy(column));
    const best = usable.toSorted((a, b) => Number(a.isCode) - Number(b.isCode) || b.known.share - a.known.share);
    const path: Candidate[] = [];
    for (const candidate of best) {
      const taken = RowGroups.of(
        this.draft.profile,
        path.map((other) => other.column),
      );
      const addsPlaces = taken.splitBy(candidate.column).count > (candidate.isCode ? 1.05 : 1) * taken.count;
      // A name's parents stand before it in its id. A second spelling of the same places is none.
      const isAbove = (other: Candidate): boolean =>
        count(candidate) < count(other)
          ? !(candidate.depth >= other.depth)
          : candidate.depth < other.depth && !candidate.isCode;
      const isParent = !Number.isNaN(candidate.depth) && path.every(isAbove);
      if (path.length === 0 || addsPlaces || isParent) path.push(candidate);
    }
    const hasDepths = path.every(({ depth }) => !Number.isNaN(depth));
    const rank = ({ depth }: Candidate): number => (hasDepths ? depth : Number(depth !== 0));
    // A department lies in a province in Argentina and holds several in Peru, so the rows count for more than the words.
    const nests = (inner: Candidate, outer: Candidate): boolean =>
      inner.depth !== 0 && count(inner) > count(outer) && this.mostlyLiesIn(inner.column, outer.column);
    path.sort((a, b) => Number(nests(a, b)) - Number(nests(b, a)) || rank(a) - rank(b) || count(a) - count(b));
    // A grouping that the gazetteer does not know, such as a health region, adds nothing to the places within it.
    const needed = path.filter(
      (outer) =>
        !Number.isNaN(outer.depth) ||
        !path.some((inner) => count(inner) > count(outer) && this.liesIn(inner.column, outer.column)),
    );
    const countries = needed.filter(({ known, depth }) => known.level === 'country' && depth === 0);
    if (countries.length > 1) {
      const choices = countries.map(({ column }) => ({
        label: `${column.filled.length} countries`,
        flags: { 'location-column': [column.name] },
      }));
      this.draft.ask(
        `${countries.map(({ column }) => quote(column.name)).join(' or ')} could be a row's country`,
        choices,
      );
    }
    const columns = needed.slice(-MAX_LEVELS).map(({ column }) => column);
    if (isLineList || columns.length === 0 || columns.length === MAX_LEVELS) return columns;
    const site = this.candidates
      .toSorted((a, b) => Number(a.isCode) - Number(b.isCode))
      .find((one) => isSite(one) && this.divides(one.column, columns));
    return site ? [...columns, site.column] : columns;
  }

  /** States beside their counties would be counted twice. A nation, or a region that groups states, is told by its name. */
  private askIfLevelsMix(column: ColumnProfile, places: RowGroups): void {
    const counts = new Map<string, number>();
    const top = this.draft.columns('location')[0]!;
    const { country } = explain(top);
    const names = top.filled.map(({ text }) => text);
    const groupings = country ? groupingsAmong(country.code, names) : [];
    for (const row of places.splitBy(column).firstRows()) {
      if (groupings.includes(top.textAt(row))) continue;
      counts.set(column.textAt(row), (counts.get(column.textAt(row)) ?? 0) + 1);
    }
    const levels = [...counts].filter(([, count]) => count > 1);
    if (levels.length < 2) return;
    const choices = levels.map(([text, count]) => ({
      label: `${count} places`,
      flags: { keep: [`${column.name}=${text}`] },
    }));
    this.draft.ask(`${quote(column.name)} names several kinds of place, which may lie within one another`, [
      ...choices,
      { label: 'none lies within another', flags: { ignore: [column.name] } },
    ]);
  }
}
