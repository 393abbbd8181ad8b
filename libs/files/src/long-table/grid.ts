import { type Day, FileError, getOrCreate, groupBy, type Labels, type Period, range } from '@epistream/model';
import { isWithheld } from '../profile/column';
import { type Profile, sightingOf } from '../profile/profile';
import { numbering } from '../profile/row-groups';
import type { Sample } from '../profile/sample';
import type { Numbers } from '../table/numbers';
import { commonest } from '../table/spacing';
import type { FigureColumn, Shape } from './plan';
import type { RowLabels } from './row-labels';
import type { RowPlaces } from './row-places';
import type { Stamp, Timeline } from './timeline';

/** The figure of a count that its publisher withheld as small. That of any other blank cell is NaN. */
export const WITHHELD = -Infinity;

/** A series' cells in the order of time. A period that has no row is left out. */
export interface Reported {
  readonly stamps: Stamp[];
  readonly values: number[];
}

export interface Cell {
  readonly stamp: Stamp;
  readonly value: number;
  readonly row: number;
  readonly source: FigureColumn;
}

/** Which of a series' cells are wanted. */
export interface Cut {
  /** The last vintage that counts. */
  readonly upTo?: Day;
  /** Earlier vintages do not count. */
  readonly isAlone?: boolean;
  /** The figures are counts, so that the rows of one week's days add up. */
  readonly joins?: boolean;
}

/** A column with the figure of each of its values. */
interface Source extends FigureColumn {
  readonly byCode: Float64Array;
  readonly heading: number;
  readonly hasBlanks: boolean;
  readonly isAttribute: boolean;
}

function figuresByCode(columns: readonly FigureColumn[], { options }: Shape, numbers: Numbers): Float64Array[] {
  const read = (): Float64Array[] =>
    columns.map(({ column, ...style }) => {
      if (column?.unlisted.texts)
        throw new FileError('too many of its cells are no numbers', sightingOf(column, column.values.at(-1)!).position);
      column?.numbers?.forEach((number, row, all) => (all[row] = numbers.unlessBlank(number)));
      return Float64Array.from(column?.values ?? [], (value) => {
        if (!Number.isNaN(value.plain)) return numbers.unlessBlank(value.plain);
        const figure = numbers.readText(sightingOf(column!, value), style);
        return isWithheld(value.text) && options.blank.includes(value.text) ? WITHHELD : figure;
      });
    });
  const figures = read();
  numbers.settle();
  return numbers.mark.wasOverturned ? read() : figures;
}

function firstNotBelow(sorted: ArrayLike<number>, value: number, low = 0, high = sorted.length): number {
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle]! < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * A long table's rows, indexed by place and slice. No figure is copied: a series is gathered from the held columns when
 * it is asked for, so memory follows the rows that exist, however many the strata and however long the periods.
 */
export class Grid implements Sample {
  readonly periods: readonly Day[];
  /** Those of the figures, and then those of the attributes. */
  readonly names: readonly string[];
  readonly slices: readonly Labels[];
  /** By name, and then by the heading of a place. */
  private readonly sources: Map<string, Source[][]>;
  /** A group is the rows of one place and slice. These are their keys in order, and where each starts in `rows`. */
  private readonly groups: Float64Array;
  private readonly starts: Int32Array;
  private readonly rows: Int32Array;
  private readonly periodAt: ReadonlyMap<Day, number>;
  /** By slice, in a table whose rows are of several periods, as years beside months are. */
  private readonly ownPeriods: Period[] | undefined;
  private readonly isWhole: boolean;
  private readonly placesBySlice = new Map<number, number[]>();
  private groupsBySlice: Map<number, number[]> | undefined;
  private positionsByVersion: Map<Day | undefined, number[]> | undefined;

  constructor(
    readonly profile: Profile,
    readonly shape: Shape,
    readonly timeline: Timeline,
    readonly located: RowPlaces,
    { slices, keys: sliceKeys, sliceAt }: RowLabels,
    numbers: Numbers,
  ) {
    this.slices = slices;
    this.periods = [...new Set(timeline.stamps.map(({ last }) => last))];
    this.periodAt = new Map(this.periods.map((day, i) => [day, i]));
    const columns = [...shape.figures, ...shape.attributes];
    const sources = figuresByCode(columns, shape, numbers).map((byCode, i): Source => {
      const heading = Math.max(0, timeline.headings.indexOf(columns[i]!.time ?? ''));
      const hasBlanks = !byCode.every(Number.isFinite) || columns[i]!.column?.numbers !== undefined;
      return { ...columns[i]!, byCode, heading, hasBlanks, isAttribute: i >= shape.figures.length };
    });
    this.sources = new Map(
      [...groupBy(sources, ({ name }) => name)].map(([name, own]) => {
        const byPlace = groupBy(own, ({ place }) => place ?? located.headings[0]);
        return [name, located.headings.map((heading) => byPlace.get(heading) ?? [])];
      }),
    );
    this.names = [...this.sources.keys()];

    const { keys: placeKeys, placeAt } = located;
    const keyOf = (row: number): number =>
      placeAt[placeKeys ? placeKeys[row]! : 0]! * slices.length + sliceAt[sliceKeys ? sliceKeys[row]! : 0]!;
    const numberOf = numbering((located.places.length / located.headings.length) * slices.length);
    const [keys, next]: [number[], number[]] = [[], []];
    for (let row = 0; row < profile.rows; row++) {
      const key = keyOf(row);
      const number = numberOf(key);
      if (number < keys.length) next[number]!++;
      else [keys[number], next[number]] = [key, 1];
    }
    this.groups = Float64Array.from(keys).sort();
    this.starts = new Int32Array(keys.length + 1);
    this.groups.forEach((key, group) => {
      this.starts[group + 1] = this.starts[group]! + next[numberOf(key)]!;
      next[numberOf(key)] = this.starts[group]!;
    });
    this.rows = new Int32Array(profile.rows);
    for (let row = 0; row < profile.rows; row++) this.rows[next[numberOf(keyOf(row))]!++] = row;

    const isMixed = timeline.stamps.some(({ period }) => period !== timeline.stamps[0]!.period);
    this.ownPeriods = isMixed ? slices.map((_, slice) => this.usualPeriodOf(slice)) : undefined;
    this.isWhole = !isMixed && !timeline.stampAt.includes(undefined);
  }

  /** Some rows cover several days, and are no week or month. */
  get isSpread(): boolean {
    return this.timeline.stamps.some(({ first, last }) => first < last);
  }

  periodOf(slice: number): Period {
    return this.ownPeriods?.[slice] ?? this.timeline.stamps[0]?.period ?? 'day';
  }

  /** The periods of the rows that are left out, since their slice mostly has another. */
  periodsLeftOut(): Period[] {
    const own = this.ownPeriods?.flatMap((period, slice) =>
      [...new Set(this.periodsIn(slice))].filter((other) => other !== period),
    );
    return [...new Set(own)];
  }

  slicesAt(place: number): number[] {
    const first = Math.floor(place / this.located.headings.length) * this.slices.length;
    const [from, to] = [firstNotBelow(this.groups, first), firstNotBelow(this.groups, first + this.slices.length)];
    return range(from, to).map((group) => this.groups[group]! - first);
  }

  placesIn(slice: number): number[] {
    return getOrCreate(this.placesBySlice, slice, () => this.placesWithRows(slice));
  }

  figures(name: string, place: number, slice: number): Float64Array {
    const figures = new Float64Array(this.periods.length).fill(NaN);
    const { stamps, values } = this.reported(name, place, slice);
    stamps.forEach(({ last }, i) => (figures[this.periodAt.get(last)!] = values[i] === WITHHELD ? NaN : values[i]!));
    return figures;
  }

  hasWithheld(name: string): boolean {
    return this.sources.get(name)!.some((own) => own.some(({ byCode }) => byCode.includes(WITHHELD)));
  }

  hasFigure(name: string, place: number, slice: number, cut: Cut = {}): boolean {
    const sources = this.sourcesOf(name, place);
    if (sources.length === 0 || this.rowsOf(place, slice, cut).length === 0) return false;
    if (this.isWhole && cut.upTo === undefined && !sources[0]!.hasBlanks) return true;
    return this.reported(name, place, slice, cut).values.some(Number.isFinite);
  }

  /** Each period's latest figure. Rows that repeat a period are added where the options say so. */
  reported(name: string, place: number, slice: number, cut: Cut = {}): Reported {
    const reported: Reported = { stamps: [], values: [] };
    let [last, isInOrder] = [-Infinity, true];
    this.visit(name, place, slice, cut, (stamp, value) => {
      isInOrder &&= stamp.last > last;
      last = stamp.last;
      reported.stamps.push(stamp);
      reported.values.push(value);
    });
    return isInOrder ? reported : this.merged(reported, cut, this.sourcesOf(name, place)[0]!.isAttribute);
  }

  /** The series' cells in the order of time, and then of the file. */
  cellsOf(name: string, place: number, slice: number): Cell[] {
    const cells: Cell[] = [];
    this.visit(name, place, slice, {}, (stamp, value, row, source) => cells.push({ stamp, value, row, source }));
    return cells.sort((a, b) => a.stamp.rank - b.stamp.rank);
  }

  /** Calls `visit` for each group with the days that it spans, and whether two of its cells may be of one stamp. */
  survey(visit: (place: number, slice: number, days: number, hasRepeats: boolean) => void): void {
    const { groups, starts, rows, slices } = this;
    const { keys, stampAt, stamps, headings } = this.timeline;
    const seenIn = new Int32Array(stamps.length).fill(-1);
    for (let group = 0; group < groups.length; group++) {
      let [first, last, hasRepeats] = [Infinity, -Infinity, false];
      for (let at = starts[group]!; at < starts[group + 1]!; at++) {
        const key = keys ? keys[rows[at]!]! * headings.length : 0;
        for (let heading = 0; heading < headings.length; heading++) {
          const stamp = stampAt[key + heading];
          if (stamp === undefined) continue;
          hasRepeats ||= seenIn[stamp.rank] === group;
          seenIn[stamp.rank] = group;
          first = Math.min(first, stamp.first);
          last = Math.max(last, stamp.last);
        }
      }
      const width = this.located.headings.length;
      const place = Math.floor(groups[group]! / slices.length) * width;
      for (let i = 0; i < width; i++)
        visit(place + i, groups[group]! % slices.length, Math.max(0, last - first + 1), hasRepeats);
    }
  }

  private placesWithRows(slice: number): number[] {
    const { length } = this.located.headings;
    const size = (group: number): number => this.starts[group + 1]! - this.starts[group]!;
    const groups = this.groupsIn(slice).toSorted((a, b) => size(b) - size(a));
    return groups.flatMap((group) =>
      range(0, length).map((heading) => Math.floor(this.groups[group]! / this.slices.length) * length + heading),
    );
  }

  private sourcesOf(name: string, place: number): Source[] {
    return this.sources.get(name)![place % this.located.headings.length]!;
  }

  private groupsIn(slice: number): number[] {
    this.groupsBySlice ??= groupBy(range(0, this.groups.length), (group) => this.groups[group]! % this.slices.length);
    return this.groupsBySlice.get(slice) ?? [];
  }

  private periodsIn(slice: number): Period[] {
    const { keys, stampAt, headings } = this.timeline;
    const own = new Set(
      this.groupsIn(slice).flatMap((group) =>
        Array.from(this.rows.subarray(this.starts[group], this.starts[group + 1]), (row) => keys?.[row] ?? 0),
      ),
    );
    return [...own].flatMap((key) =>
      headings.flatMap((_, heading) => stampAt[key * headings.length + heading]?.period ?? []),
    );
  }

  private usualPeriodOf(slice: number): Period {
    const periods = this.periodsIn(slice);
    const { period = 'day' } = this.shape.options;
    return periods.length === 0 || periods.includes(period) ? period : commonest(periods).key;
  }

  private rowsOf(place: number, slice: number, { upTo, isAlone }: Cut): ArrayLike<number> {
    const key = Math.floor(place / this.located.headings.length) * this.slices.length + slice;
    const group = firstNotBelow(this.groups, key);
    if (this.groups[group] !== key) return [];
    const [start, end] = [this.starts[group]!, this.starts[group + 1]!];
    if (!isAlone) return this.rows.subarray(start, end);
    const { keys, stampAt, headings } = this.timeline;
    this.positionsByVersion ??= groupBy(range(0, this.rows.length), (at) => {
      const first = (keys?.[this.rows[at]!] ?? 0) * headings.length;
      return (stampAt[first] ?? stampAt.slice(first, first + headings.length).find(Boolean))?.version;
    });
    const positions = getOrCreate(this.positionsByVersion, upTo, () => []);
    return positions.slice(firstNotBelow(positions, start), firstNotBelow(positions, end)).map((at) => this.rows[at]!);
  }

  private visit(
    name: string,
    place: number,
    slice: number,
    cut: Cut,
    take: (stamp: Stamp, value: number, row: number, source: Source) => unknown,
  ): void {
    const rows = this.rowsOf(place, slice, cut);
    const { keys, stampAt, headings } = this.timeline;
    const [upTo, period] = [cut.upTo ?? Infinity, this.ownPeriods?.[slice]];
    for (const source of this.sourcesOf(name, place)) {
      const { column, byCode, heading } = source;
      const codes = column?.codes;
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i]!;
        const stamp = stampAt[(keys ? keys[row]! * headings.length : 0) + heading];
        if (stamp === undefined || stamp.version > upTo || (period !== undefined && stamp.period !== period)) continue;
        take(
          stamp,
          codes === undefined ? 1 : codes[row]! < 0 ? column!.numbers![row]! : byCode[codes[row]!]!,
          row,
          source,
        );
      }
    }
  }

  /** A later vintage revises an earlier one. In a line list it adds the cases that have become known since. */
  private merged({ stamps, values }: Reported, { joins }: Cut, isAttribute: boolean): Reported {
    const { repeats, bands, 'count-rows': isLineList } = this.shape.options;
    const merged: Reported = { stamps: [], values: [] };
    let before: Stamp | undefined;
    for (const i of range(0, stamps.length).sort((a, b) => stamps[a]!.rank - stamps[b]!.rank)) {
      const [stamp, value, at] = [stamps[i]!, values[i]!, merged.values.length - 1];
      const held = merged.values[at]!;
      if (before?.last !== stamp.last || before.first !== stamp.first) {
        merged.stamps.push(stamp);
        merged.values.push(value);
      } else if (Number.isNaN(value)) continue;
      else if (
        Number.isNaN(held) ||
        isAttribute ||
        (stamp === before && repeats === 'last') ||
        (before.version !== stamp.version && !isLineList)
      )
        merged.values[at] = value;
      else if (!Number.isFinite(held + value)) merged.values[at] = Math.max(held, value);
      else if (isLineList || (stamp === before ? repeats === 'add' || bands.length > 0 : joins))
        merged.values[at] = held + value;
      before = stamp;
    }
    return merged;
  }
}
