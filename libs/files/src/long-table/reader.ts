import {
  countOf,
  type Day,
  type Doubt,
  FileError,
  getOrCreate,
  LIMITS,
  type LocationFacts,
  locationIdFault,
  stratumName,
} from '@epistream/model';
import { Allowance } from '../allowance';
import { disagreement } from '../collector';
import { DoubtError } from '../doubt';
import { continentReader } from '../layouts/continent-column';
import type { ReadOptions } from '../options';
import { Reread, type Sighting } from '../table/convention';
import { Dates } from '../table/dates';
import { FieldMemo } from '../table/field-memo';
import { EXPORTED_BLANK } from '../table/numbers';
import type { Table } from '../table/table';
import { quote } from '../wording';
import { weekEnd } from '../table/week-numbers';
import { parseTimePart } from './calendar';
import {
  type Attribute,
  BLANK,
  Cells,
  NO_VERSION,
  type Quantity,
  type Slice,
  type Stamp,
  type TablePlace,
} from './cells';
import { rowKeeper, splitCondition } from './columns';
import { RowTimes } from './row-time';

const ONLY_PLACE = 'All';
const UNKNOWN_PLACE = 'Unknown';
const PLACEHOLDER_CODE = /^(0+|-\d*)(\.0)?$/;
/** The column of a line list's figures: each row counts for one. */
export const EACH_ROW = -1;

/** A column whose figures are read. Several have one name where their headings are dates or places. */
export interface FigureColumn {
  readonly name: string;
  readonly column: number;
  /** It counts people, so that 1.234 is a whole number. */
  readonly isCount: boolean;
  /** Its figures may end in a sign for percent. */
  readonly isPercent: boolean;
  readonly hasFootnotes: boolean;
}

/** What the reader needs beside the flags. */
export interface ColumnPlan {
  readonly figures: readonly FigureColumn[];
  readonly attributes: readonly { readonly name: string; readonly column: number }[];
  /** What the user may do about two rows that disagree. */
  readonly conflict: Doubt['choices'];
}

/** Carries out the flags of a long table, row by row. It guesses nothing: inference has written its guesses as flags. */
export class LongTableReader {
  readonly cells: Cells;
  private readonly options: ReadOptions;
  private readonly isKept: () => boolean;
  private readonly dateColumns: readonly number[];
  private readonly versions: Dates;
  /** Each of these has one item for each column of figures. */
  private readonly places: FieldMemo<TablePlace[]>;
  private readonly stamps: FieldMemo<Stamp[]>;
  private readonly quantities: FieldMemo<{ slice: Slice; quantities: Quantity[] }>;
  private readonly isAdding: boolean;
  private readonly skipsUndated: boolean;
  private undated = 0;
  private disputedLine = 0;

  static async open(table: Table, plan: ColumnPlan): Promise<LongTableReader> {
    const name = table.state.options['continent-column'];
    return new LongTableReader(table, plan, await continentReader(table, name ? table.header.find(name) : -1));
  }

  private constructor(
    private readonly table: Table,
    private readonly plan: ColumnPlan,
    private readonly readContinent: () => LocationFacts['continent'],
  ) {
    const { state, row } = table;
    this.options = state.options;
    this.cells = new Cells(new Allowance(row));
    this.isKept = rowKeeper(table, this.options.keep);
    this.isAdding = this.options.repeats === 'add' || this.options['count-rows'];
    this.skipsUndated = this.options['count-rows'] || this.options['stray-dates'] === 'drop';
    this.dateColumns = this.find(this.options['date-column']);
    this.versions = new Dates(state.dateOrder);
    for (const { column, isPercent, hasFootnotes } of plan.figures) {
      if (isPercent) table.numbers.percentages.add(column);
      if (hasFootnotes) table.numbers.footnoted.add(column);
    }
    this.places = this.placeMemo();
    this.stamps = this.stampMemo();
    this.quantities = this.quantityMemo();
  }

  read(): void {
    if (!this.isKept()) return;
    if (this.skipsUndated && this.dateColumns.some((column) => this.isMissing(column))) {
      this.undated++;
      return;
    }
    const { numbers } = this.table;
    const { figures, attributes } = this.plan;
    const places = this.places.get();
    const stamps = this.stamps.get();
    const { slice, quantities } = this.quantities.get();
    for (let i = 0; i < figures.length; i++) {
      const { column, isCount } = figures[i]!;
      const value = column === EACH_ROW ? 1 : numbers.read(column, isCount);
      this.put(places[i]!, quantities[i]!, stamps[i]!, value, column);
    }
    for (const { name, column } of attributes) {
      const value = numbers.read(column, false);
      if (Number.isNaN(value)) continue;
      const day = stamps[0]?.last ?? 0;
      const held = getOrCreate(places[0]!.attributes, name, () => new Map<Slice, Attribute>());
      const earlier = held.get(slice);
      if (earlier === undefined || day >= earlier.day) {
        held.set(slice, { day, value });
      }
    }
  }

  /** Call it after the last row. */
  settle(): void {
    this.versions.settle();
    if (this.undated === 0) return;
    this.table.warnings.add(`left out ${countOf(this.undated, 'row')} with no date in the chosen column`);
  }

  private find(names: readonly (string | undefined)[]): number[] {
    return names.flatMap((name) => (name === undefined ? [] : [this.table.header.find(name)]));
  }

  private isMissing(column: number): boolean {
    const text = this.table.row.text(column);
    return text === '' || EXPORTED_BLANK.test(text) || this.options.blank.includes(text);
  }

  private put(place: TablePlace, quantity: Quantity, stamp: Stamp, value: number, column: number): void {
    const { cells } = this;
    const address = cells.addressOf(place, quantity, stamp);
    const earlier = cells.blocks.get(address);
    const { state, row } = this.table;
    if (Number.isNaN(earlier) || earlier === BLANK) {
      cells.blocks.set(address, Number.isNaN(value) ? BLANK : value);
      if (state.disputed?.id === place.facts.id && state.disputed.metric === `${address}`) this.disputedLine = row.line;
    } else if (Number.isNaN(value)) {
      return;
    } else if (this.isAdding) {
      cells.blocks.set(address, earlier + value);
      if (Math.abs(earlier + value) <= LIMITS.magnitude) return;
      throw new FileError(`the rows add up beyond the limit of ${LIMITS.magnitude.toExponential()}`, row.at(column));
    } else if (earlier !== value) {
      const { id } = place.facts;
      if (state.disputed?.metric === `${address}`) {
        const cause = disagreement(id, stamp.last, value, earlier, this.disputedLine);
        throw new DoubtError(
          [{ code: 'rows-disagree', params: {}, question: cause, blocking: true, choices: this.plan.conflict }],
          row.at(column),
        );
      }
      // Every pass gives a cell the same address, so the next can note the line that fills it.
      state.disputed = { id, metric: `${address}`, day: stamp.last };
      throw new Reread();
    }
  }

  private placeMemo(): FieldMemo<TablePlace[]> {
    const { table, options, plan, cells } = this;
    const { header, row } = table;
    const columns = this.find(options['location-column']);
    const [code] = this.find([options['code-column']]);
    const [latitude, longitude] = [header.find('latitude', 'lat'), header.find('longitude', 'long', 'lon', 'lng')];
    const describe = (): Partial<LocationFacts> => {
      const continent = this.readContinent();
      // A line list's coordinates are one person's.
      const coordinates = options['count-rows'] ? undefined : table.coordinates(latitude, longitude);
      const hasCode = code !== undefined && !this.isMissing(code) && !PLACEHOLDER_CODE.test(row.text(code));
      const text = hasCode ? row.text(code).toUpperCase() : '';
      return { ...(continent && { continent }), ...(coordinates && { coordinates }), ...(text && { code: text }) };
    };
    const named = (path: string[], position: Sighting['position']): string[] => {
      const fault = locationIdFault(path.join('/'));
      if (fault) throw new FileError(fault, position);
      return path;
    };
    return new FieldMemo(row, columns, () => {
      const fallback = options.place ?? (options['count-rows'] ? UNKNOWN_PLACE : undefined);
      const isUnplaced = fallback !== undefined && columns.length > 0 && row.isBlank(columns[0]!);
      const path = isUnplaced ? named([fallback], {}) : table.place(columns);
      if (options.across === 'places') {
        const placeAt = (column: number): string[] => named([...path, header.names[column]!], header.at(column));
        return plan.figures.map(({ column }) => cells.place(placeAt(column), () => ({})));
      }
      const place = cells.place(path.length > 0 ? path : named([options.place ?? ONLY_PLACE], {}), describe);
      return new Array<TablePlace>(plan.figures.length || 1).fill(place);
    });
  }

  private stampMemo(): FieldMemo<Stamp[]> {
    const { table, options, plan, cells, dateColumns } = this;
    const { header, row } = table;
    const times = new RowTimes(table);
    const versionColumns = this.find([options['version-column']]);
    const cellAt = (column: number): Sighting => ({ text: row.text(column), position: row.at(column) });
    return new FieldMemo(row, [...dateColumns, ...versionColumns], () => {
      const version = versionColumns.length > 0 ? this.versionIn(cellAt(versionColumns[0]!)) : NO_VERSION;
      const own = dateColumns.map(cellAt);
      if (options.across === 'dates') {
        return plan.figures.map(({ column }) => {
          const heading = { text: header.names[column]!, position: header.at(column) };
          return cells.stamp(times.read([...own, heading]), version);
        });
      }
      if (own.length === 0) return [];
      return new Array<Stamp>(plan.figures.length || 1).fill(cells.stamp(times.read(own), version));
    });
  }

  /** A vintage that is named by its week was published on that week's last day. */
  private versionIn({ text, position }: Sighting): Day {
    const part = parseTimePart(text);
    const isWeek = part?.kind === 'week' || part?.kind === 'numbered';
    const end = isWeek ? weekEnd(part.year, part.number, this.options['week-system'] ?? 'iso') : undefined;
    return end ?? this.versions.read(text, position.line!, position.column! - 1);
  }

  private quantityMemo(): FieldMemo<{ slice: Slice; quantities: Quantity[] }> {
    const { table, options, plan, cells } = this;
    const columns = this.find(options['stratum-column']);
    const totals = options.total.map((text) => splitCondition('total', text, table.header));
    const slices = new Map<string, { slice: Slice; quantities: Quantity[] }>();
    const open = (labels: Slice['labels']): { slice: Slice; quantities: Quantity[] } => {
      const slice = { ordinal: slices.size, labels };
      const byName = new Map<string, Quantity>();
      const quantities = plan.figures.map(({ name }) => getOrCreate(byName, name, () => cells.quantity(name, slice)));
      if (cells.quantities.length <= LIMITS.strata) return { slice, quantities };
      const names = options['stratum-column'].map(quote).join(' and ');
      const cause = `the values of ${names} make more than the limit of ${LIMITS.strata} strata in all`;
      throw new FileError(`${cause}; choose some with --keep COLUMN=VALUE`, { line: table.row.line });
    };
    // `TOTAL` goes on as `Total` where a publisher changes its capitals.
    const spellings = new Map(totals.map(({ column, value }) => [`${column} ${value.toLowerCase()}`, value]));
    const spellingOf = (column: number): string => {
      const label = table.name(column);
      return label.length < 2 ? label : getOrCreate(spellings, `${column} ${label.toLowerCase()}`, () => label);
    };
    return new FieldMemo(table.row, columns, () => {
      // A stratum with no label in a column is the total over it.
      const pairs = columns
        .map((column) => ({ column, value: spellingOf(column) }))
        .filter(({ column, value }) => !totals.some((total) => total.column === column && total.value === value));
      const labels = Object.fromEntries(pairs.map(({ column, value }) => [table.header.names[column]!, value]));
      return getOrCreate(slices, stratumName({ metric: '', labels }), () => open(labels));
    });
  }
}
