// What tells apart the rows of one place and date: strata, vintages, or something that the user has to explain.
import type { Doubt } from '@epistream/model';
import { isTotalLabel, sumKindOf } from '@epistream/places';
import { quote } from '../wording';
import type { Draft } from './draft';
import { holdsTrait, isIdentifier } from './figure-columns';
import type { PlaceColumns } from './place-columns';
import { type ColumnProfile, numberIn } from './profile';
import { RowGroups } from './row-groups';
import type { TimeColumns } from './time-columns';
import { holdTotals } from './totals';
import { PLACE, ROW, TIME, VERSION } from './vocabulary';

const MAX_LABELS = 300;
const GROUPS_SUMMED = 200;
/** A column that tells apart fewer of the rows than this is more likely a remark on a few corrections. */
const LEAST_REPEATS = 0.05;
const ADD = { label: 'they count different people', flags: { repeats: ['add'] } };

const hasTotal = (column: ColumnProfile): boolean =>
  column.filled.length > 1 && column.filled.some(({ text }) => isTotalLabel(column.name, text) || sumKindOf(text));

function namesMeasured(column: ColumnProfile): boolean {
  const { words, filled } = column;
  const isAside = ROW.remark.test(words) || PLACE.any.test(words);
  return (
    ROW.measured.test(words) && !isAside && filled.length > 0 && filled.length <= MAX_LABELS && column.numberShare < 1
  );
}

/** Finds the columns that make the rows unique. */
export class Strata {
  /** What to ask if two rows turn out to disagree. */
  conflict: Doubt['choices'] = [{ label: 'a column tells them apart', flags: { 'stratum-column': ['COLUMN'] } }];

  constructor(
    private readonly draft: Draft,
    private readonly times: TimeColumns,
    private readonly places: PlaceColumns,
    private readonly figures: readonly ColumnProfile[],
    /** The rows, grouped by all the columns that have been taken to tell them apart. */
    private rows: RowGroups,
    /** The columns that `--keep` names, whose values that are left may still be strata. */
    private readonly kept: readonly ColumnProfile[],
  ) {}

  /** Many rows have the place, the date and the strata of another, and other figures. */
  get areMostlyRepeats(): boolean {
    const { rows, draft } = this;
    const differ = this.figures.some((column) => !rows.determines(column));
    return differ && draft.options.repeats !== 'add' && rows.repeats >= LEAST_REPEATS * draft.profile.heldRows;
  }

  /** Ages, sexes and what is measured are strata even where there is one of each, since a later file may add more. */
  takeNamed(isLineList: boolean): void {
    const { draft } = this;
    const open = [...draft.free, ...this.kept].filter(
      (column) => !draft.wasRecalled(column) && !this.times.kinds.has(column),
    );
    const plainest = open.toSorted(
      (a, b) => Number(isIdentifier(a)) - Number(isIdentifier(b)) || a.words.length - b.words.length,
    );
    for (const column of plainest) {
      const isTrait = !isLineList && holdsTrait(column, open) && column.filled.length <= MAX_LABELS;
      // In a line list, an outcome is what became of one person.
      const isMeasured = namesMeasured(column) && !(isLineList && !ROW.disease.test(column.words));
      const isTwin = (other: ColumnProfile): boolean =>
        other.values.length === column.values.length && RowGroups.of(draft.profile, [other]).determines(column);
      if (!(isTrait || isMeasured) || (column.values.length > 1 && draft.columns('stratum').some(isTwin))) continue;
      // A stored metric keeps its name, so a new column counts only once it tells rows apart.
      if (draft.recalled && this.rows.determines(column)) continue;
      this.take(column, isTrait ? 'ages or sexes' : 'names what is measured');
    }
  }

  takeNeeded(): void {
    const { draft } = this;
    if (this.rows.repeats === 0) return;
    const isAdding = draft.options.repeats === 'add';
    const agree = (): boolean => this.figures.every((column) => this.rows.determines(column));
    if (draft.isLiteral && !isAdding && agree()) return;
    this.takeVersion();
    const before = this.rows;
    const chosen = this.fewestNeeded(isAdding);
    const splitters = draft.free.filter((column) => !before.determines(column));
    const after = before.splitBy(...chosen);
    const isThin = before.repeats < LEAST_REPEATS * draft.profile.heldRows && !agree();
    const isResolved = this.figures.every((column) => after.determines(column)) && !isThin;
    const hasPlaces = splitters.some(
      (column) => this.places.has(column) && before.splitBy(column).count >= after.count,
    );
    if (isAdding || (isResolved && !hasPlaces)) {
      if (!isAdding) this.askIfPlaces(chosen);
      for (const column of chosen) this.take(column, 'tells apart the rows of one place and date');
    }
    if (isAdding && this.repeatsHoldTotals()) {
      draft.warn(
        'one of the rows that were added up equals the sum of the others, so it may be their total, counted twice; tell them apart with --stratum-column',
      );
    }
    if (isAdding || this.rows.repeats === 0) return;
    this.conflict = this.choicesFor(draft.free.filter((column) => !this.rows.determines(column)));
    if (draft.isLiteral || !agree() || draft.options.repeats === 'agree') return;
    if (draft.free.every((column) => this.rows.determines(column) || ROW.remark.test(column.words))) {
      draft.warn(`rows that repeat others exactly count once: ${this.rows.repeats}`);
    } else {
      draft.ask('some rows have the same place, date and figures, and differ otherwise', [
        { label: 'they say the same thing twice', flags: { repeats: ['agree'] } },
        ...this.conflict,
      ]);
    }
  }

  /** Only one stratum is shown, and places are added up, so a column that may hold either is not guessed at. */
  private askIfPlaces(columns: readonly ColumnProfile[]): void {
    const { draft } = this;
    if (draft.isLiteral || draft.recalled) return;
    const path = draft.columns('location');
    if (RowGroups.of(draft.profile, path).count === 1) return;
    const column = columns.find((one) => !hasTotal(one) && this.places.divides(one, path));
    if (column === undefined) return;
    draft.ask(`each value of ${quote(column.name)} occurs in one place, so it may name a part of that place`, [
      { label: 'they are different places', flags: { 'location-column': [...path, column].map(({ name }) => name) } },
      { label: 'it names strata', flags: { 'stratum-column': [...draft.options['stratum-column'], column.name] } },
    ]);
  }

  private take(column: ColumnProfile, reason: string): void {
    const { draft } = this;
    draft.assign(column, 'stratum', reason);
    this.rows = this.rows.splitBy(column);
    if (draft.recalled === undefined) return;
    // The series that the dataset holds goes on as the stratum that it has been all along.
    const former = draft.recalled.constants?.[column.name];
    const heir = column.values.find(({ text }) =>
      former === undefined ? isTotalLabel(column.name, text) : text === former,
    );
    if (heir) return draft.add('total', `${column.name}=${heir.text}`);
    const strata = draft.options['stratum-column'];
    draft.ask(`the rows are now split by ${quote(column.name)}, and none is the total that the dataset holds`, [
      { label: ADD.label, flags: { ...ADD.flags, ignore: [column.name] } },
      ...column.sample(3).map(({ text }) => ({
        label: 'the stored figures are of that one',
        flags: { 'stratum-column': strata, total: [`${column.name}=${text}`] },
      })),
    ]);
  }

  private repeatsHoldTotals(): boolean {
    const groups = this.rows.someGroups(GROUPS_SUMMED);
    return this.figures.some((column) =>
      holdTotals(groups.map((rows) => rows.map((row) => numberIn(column.textAt(row))))),
    );
  }

  private takeVersion(): void {
    const { draft } = this;
    if (draft.options['version-column'] !== undefined) return;
    const isVersion = ({ words }: ColumnProfile): boolean =>
      VERSION.certain.test(words) || (VERSION.possible.test(words) && !VERSION.unclear.test(words));
    const column = this.times.of('day', 'week', 'numbered').find((one) => isVersion(one) && !this.rows.determines(one));
    if (column === undefined) return;
    draft.assign(column, 'version', 'the day on which each row was published');
    this.rows = this.rows.splitBy(column);
  }

  /** Adds the column that tells most rows apart until none repeats. Rows that are to be added keep only their totals apart. */
  private fewestNeeded(isAdding: boolean): ColumnProfile[] {
    const { draft } = this;
    const { profile } = draft;
    const free = [...draft.free, ...this.kept];
    const open = free.filter((column) => {
      const { words, values, numberShare } = column;
      if (this.times.kinds.has(column) || this.places.has(column) || VERSION.certain.test(words)) return false;
      if (isAdding) return hasTotal(column) && !(numberShare > 0.5);
      const isLabel = !(numberShare > 0.5) || holdsTrait(column, free) || ROW.measured.test(words);
      const isRowId = values.length > 8 && values.length > profile.heldRows / 2;
      return isLabel && values.length <= MAX_LABELS && !isRowId && !ROW.aside.test(words);
    });
    const chosen: ColumnProfile[] = [];
    for (let rows = this.rows; rows.repeats > 0;) {
      const splits = open.map((column) => ({ column, rows: rows.splitBy(column) }));
      const [best] = splits.sort(
        (a, b) =>
          b.rows.count - a.rows.count ||
          a.column.values.length - b.column.values.length ||
          Number(isIdentifier(a.column)) - Number(isIdentifier(b.column)),
      );
      if (best === undefined || best.rows.count === rows.count) break;
      chosen.push(best.column);
      rows = best.rows;
    }
    const count = this.rows.splitBy(...chosen).count;
    return chosen.reduce((needed, column) => {
      const others = needed.filter((other) => other !== column);
      return this.rows.splitBy(...others).count === count ? others : needed;
    }, chosen);
  }

  /** Adding up is offered only where no column shows that the rows hold totals, revisions or different things. */
  private choicesFor(splitters: readonly ColumnProfile[]): Doubt['choices'] {
    const { options } = this.draft;
    const telling = splitters
      .filter((column) => column.values.length <= MAX_LABELS || this.places.has(column) || this.times.kinds.has(column))
      .map((column) => ({ column, count: this.rows.splitBy(column).count }))
      .sort((a, b) => b.count - a.count || a.column.values.length - b.column.values.length)
      .slice(0, 3);
    const choices = telling.map(({ column }): Doubt['choices'][number] => {
      const { name, words } = column;
      const kind = this.times.kinds.get(column);
      if (kind === 'day' && !TIME.start.test(words))
        return { label: 'each row revises those before it', flags: { 'version-column': [name] } };
      if (kind !== undefined)
        return { label: 'it is a part of the date', flags: { 'date-column': [...options['date-column'], name] } };
      if (this.places.has(column))
        return {
          label: 'they are different places',
          flags: { 'location-column': [...options['location-column'], name] },
        };
      return { label: 'it names strata', flags: { 'stratum-column': [...options['stratum-column'], name] } };
    });
    const mayOverlap = splitters.some(
      (column) => hasTotal(column) || namesMeasured(column) || VERSION.certain.test(column.words),
    );
    return mayOverlap || this.repeatsHoldTotals() ? choices : [...choices, ADD];
  }
}
