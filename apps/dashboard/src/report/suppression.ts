// Withholds small counts from a bulletin. Every figure in the document comes through here, so nothing that the file holds
// can have a count that its tables lack.
import {
  type Cell,
  formatDay,
  groupBy,
  InputError,
  partsToSuppress,
  type QueryResult,
  type RawOptions,
  sumOf,
} from '@epistream/model';
import type { RunQuery } from '../figures/ask';
import { dayFrom } from '../figures/format';
import { AS_REPORTED } from '../figures/scope';

type Row = QueryResult['data'][number];

/** A trend or a forecast rests chiefly on this many of the last weeks. */
const TREND_WEEKS = 5;
/** The columns of `series` that tell a row from the others, and hold no figure. */
const KEPT_COLUMNS = ['area', 'date', 'days', 'reporting'];
/** The codes of the notes that quote counts. */
const NOTES_WITH_COUNTS = ['parts-differ-from-aggregate'];

/**
 * Of the parts of one total, those to withhold. The document shows the total elsewhere, so where that alone would give
 * the parts away, as when each of them must be 1, the zeros are withheld with them.
 */
function withheldAmong(parts: readonly Row[], countOf: (part: Row) => number, least: number): Row[] {
  const total = sumOf(parts, countOf);
  const hidden = partsToSuppress(parts.map(countOf), total, least);
  return parts.filter((_, i) => hidden.parts[i] || (hidden.total && total >= least));
}

function withoutQuotedCounts({ meta, data }: QueryResult): QueryResult {
  const kept = [...meta.noteCodes.keys()].filter((i) => !NOTES_WITH_COUNTS.includes(meta.noteCodes[i]!.code));
  return {
    data,
    meta: { ...meta, notes: kept.map((i) => meta.notes[i]!), noteCodes: kept.map((i) => meta.noteCodes[i]!) },
  };
}

function blanked(row: Row, kept: readonly string[]): Row {
  return Object.fromEntries(
    Object.entries(row).map(([column, cell]): [string, Cell] => [column, kept.includes(column) ? cell : null]),
  );
}

class Suppression {
  constructor(
    private readonly run: RunQuery,
    private readonly least: number,
  ) {}

  /** A running total would give each period's count away, so no row keeps one. */
  async series(options: RawOptions): Promise<QueryResult> {
    const [answer, withheld] = await Promise.all([this.run('series', options), this.withheldRows(options)]);
    const split = [options.split ?? []].flat().map(String);
    const data = answer.data.map((row) =>
      withheld.has(keyOf(row, split)) ? blanked(row, [...KEPT_COLUMNS, ...split]) : { ...row, total: null },
    );
    return { ...answer, data };
  }

  /** A place with a withheld figure comes last, in the order of the names, since its rank would tell of its figure. */
  async situation(options: RawOptions): Promise<QueryResult> {
    const answer = await this.run('situation', options);
    const date = answer.data[0]?.date;
    const recent = typeof date === 'string' ? await this.withheldWeeks(options, date) : new Map<Cell, Row[]>();
    const [shown, withheld] = [false, true].map((wanted) =>
      answer.data.filter((row) => (recent.has(row.area!) && row.direction !== 'not reporting') === wanted),
    );
    const rows = withheld!
      .map((row): Row => {
        const isLatest = recent.get(row.area!)!.some((week) => week.date === date);
        return {
          ...blanked(row, ['area', 'date', ...(isLatest ? [] : ['value', 'estimate', 'rate'])]),
          direction: 'withheld',
        };
      })
      .sort(
        (a, b) => Number(b.value ?? -1) - Number(a.value ?? -1) || String(a.area).localeCompare(String(b.area), 'en'),
      );
    const silent = shown!
      .filter(({ direction }) => direction === 'not reporting')
      .map((row) => blanked(row, ['area', 'date', 'direction']));
    return {
      ...answer,
      data: [...shown!.filter(({ direction }) => direction !== 'not reporting'), ...rows, ...silent],
    };
  }

  /** For a forecast, a nowcast or a level: leaves out the areas whose last weeks, up to the row's `column`, have a withheld figure. */
  async derived(name: string, options: RawOptions, column: string): Promise<QueryResult> {
    const answer = await this.run(name, options);
    const dates = answer.data.map((row) => String(row[column])).sort();
    if (dates.length === 0) return answer;
    const recent = await this.withheldWeeks(options, dates.at(-1)!, name === 'outlook' ? undefined : dates[0]);
    return { ...answer, data: answer.data.filter(({ area }) => !recent.has(area!)) };
  }

  /** An item's figures are sums over other periods and places than the tables', so none of them is kept. */
  async watchlist(options: RawOptions): Promise<QueryResult> {
    const { meta } = await this.run('watchlist', options);
    const items = meta.items?.map((item) => ({
      ...item,
      value: null,
      expected: null,
      recurrence: null,
      text: '',
      mark: undefined,
    }));
    return { meta: { ...meta, items }, data: [] };
  }

  /** By area, its withheld weeks from the one that ends on `first`, or else among the last few. */
  private async withheldWeeks(options: RawOptions, last: string, first?: string): Promise<Map<Cell, Row[]>> {
    const { season, 'skip-season': skipped, ...shared } = options;
    const from = formatDay((first === undefined ? dayFrom(last) - 7 * (TREND_WEEKS - 1) : dayFrom(first)) - 6);
    const rows = await this.withheldRows({ ...shared, every: 'week', from, to: last });
    return groupBy([...rows.values()], ({ area }) => area!);
  }

  /** The same rows are withheld whether they are asked for as counts or per head. Each period's rows are the parts of one total. */
  private async withheldRows(options: RawOptions): Promise<Map<string, Row>> {
    const plain = { ...options, ...AS_REPORTED, ci: undefined };
    const split = [options.split ?? []].flat().map(String);
    const { meta, data } = await this.run('series', plain);
    const isCount = meta.measure === undefined || meta.measure === 'count' || meta.measure === 'level';
    // Only the query knows the counts behind a rate or a ratio. A row that it blanks stands in as the smallest count.
    const shown = isCount ? undefined : (await this.run('series', { ...plain, suppress: this.least })).data;
    const visible = new Set(shown?.filter(({ value }) => value !== null).map((row) => keyOf(row, split)));
    const countOf = (row: Row): number => {
      const value = Math.abs(Number(row.value ?? 0));
      if (isCount || row.value === null) return value;
      return visible.has(keyOf(row, split)) ? value && this.least + value : 1;
    };
    const rows = [...groupBy(data, ({ date }) => date).values()].flatMap((parts) =>
      withheldAmong(parts, countOf, this.least),
    );
    return new Map(rows.map((row) => [keyOf(row, split), row]));
  }
}

function keyOf(row: Row, split: readonly string[]): string {
  return JSON.stringify([row.area, row.date, ...split.map((column) => row[column])]);
}

/** A mistyped limit must not pass for none. */
export function suppressionOf(params: URLSearchParams): number | undefined {
  const given = params.get('suppress');
  if (given === null) return undefined;
  if (Number.isInteger(Number(given)) && Number(given) >= 2) return Number(given);
  throw new InputError(`option suppress must be a whole number from 2 up, not ${JSON.stringify(given)}`);
}

/** Refuses any query that it cannot make safe, so that a new figure cannot leak by being forgotten here. */
export function suppressing(run: RunQuery, least: number): RunQuery {
  const suppression = new Suppression(run, least);
  const queries: Readonly<Record<string, (options: RawOptions) => Promise<QueryResult>>> = {
    series: (options) => suppression.series(options),
    situation: (options) => suppression.situation(options),
    outlook: (options) => suppression.derived('outlook', options, 'origin'),
    nowcast: (options) => suppression.derived('nowcast', options, 'date'),
    activity: (options) => suppression.derived('activity', options, 'date'),
    watchlist: (options) => suppression.watchlist(options),
    ...Object.fromEntries(
      ['locations', 'places', 'shapes'].map((name) => [name, (options: RawOptions) => run(name, options)]),
    ),
  };
  return async (name, options) => {
    if (!Object.hasOwn(queries, name)) throw new InputError(`small counts cannot be withheld from ${name}`);
    return withoutQuotedCounts(await queries[name]!(options));
  };
}
