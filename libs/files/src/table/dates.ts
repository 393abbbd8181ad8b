import { type Day, FileError, type FilePosition, formatDay, yearOf, yearSpanFault } from '@epistream/model';
import type { DateOrder } from '../options';
import { quote } from '../wording';
import type { Convention, Sighting } from './convention';
import { type DateReadings, parseDate } from './date-text';

/** Times of day can make every cell's text new. */
const MOST_REMEMBERED = 50_000;
const ORDERS = ['month-first', 'day-first'] as const;

/** What a publisher's habits say about dates that could be read either way. */
export interface DateHabits {
  /** It reports every day or every week. */
  readonly regular?: boolean;
  /** The order of dates that are still spelled as it spells them. */
  readonly own?: { readonly spelling: RegExp; readonly order: DateOrder };
}

/** The days that a file's dates would be in one order. */
class Days {
  private readonly days = new Set<Day>();
  /** False once a date has been impossible in this order. */
  possible = true;

  add(day: Day | undefined): void {
    if (day === undefined) this.possible = false;
    else this.days.add(day);
  }

  private sorted(): Int32Array {
    return Int32Array.from(this.days).sort();
  }

  get span(): number {
    const days = this.sorted();
    return (days.at(-1) ?? 0) - (days[0] ?? 0);
  }

  /** Whether at least two of them lie a day or a week apart. */
  get hasNeighbours(): boolean {
    return [...this.days].some((day) => this.days.has(day + 1) || this.days.has(day + 7));
  }
}

/** Reads a file's dates, all in one order, and holds them to the limit on years. */
export class Dates {
  private readonly known = new Map<string, Day>();
  private readonly inOrder = { 'day-first': new Days(), 'month-first': new Days(), 'year-first': new Days() };
  private firstNumeric: Sighting | undefined;
  private firstYear = Infinity;
  private lastYear = -Infinity;

  constructor(private readonly order: Convention<DateOrder>) {}

  read(text: string, line: number, column: number): Day {
    let day = this.known.get(text);
    if (day === undefined) {
      day = this.parse({ text, position: { line, column: column + 1 } });
      if (this.known.size === MOST_REMEMBERED) this.known.clear();
      this.known.set(text, day);
    }
    return day;
  }

  /** Returns the day if the file's days, with it, keep to the limit on years. */
  check(day: Day, text: string, position: FilePosition): Day {
    const year = yearOf(day);
    this.firstYear = Math.min(this.firstYear, year);
    this.lastYear = Math.max(this.lastYear, year);
    const fault = yearSpanFault(this.firstYear, this.lastYear);
    if (fault) throw new FileError(`${quote(text)} cannot be kept: ${fault}`, position);
    return day;
  }

  /** Decides the order if the dates have not shown it. Call it after the last date. */
  settle({ regular, own }: DateHabits = {}): void {
    const { order, inOrder, firstNumeric } = this;
    if (order.given || firstNumeric === undefined) return;
    if (order.doubt) {
      const { text } = order.doubt;
      const [likely, rival] = ORDERS.filter((choice) => regular && inOrder[choice].hasNeighbours);
      if (likely && !rival) order.settle(likely);
      else if (own?.spelling.test(text)) order.settle(own.order);
      // No country puts the month first between points.
      else if (/^\d+\.\d+\./.test(text)) order.settle('day-first');
      else throw ambiguity(order.doubt, ORDERS);
    }
    const yearFirst = inOrder['year-first'];
    if (yearFirst.possible && yearFirst.span < inOrder[order.choice].span) {
      throw ambiguity(firstNumeric, [order.choice, 'year-first']);
    }
  }

  private parse(sighting: Sighting): Day {
    const { text, position } = sighting;
    const readings = parseDate(text);
    const day = typeof readings === 'object' ? this.choose(readings, sighting) : readings;
    if (day === undefined) {
      const cause = text === '' ? 'the date is missing' : `${quote(text)} is not a date`;
      throw new FileError(`${cause}; write it as YYYY-MM-DD`, position);
    }
    return this.check(day, text, position);
  }

  private choose(readings: DateReadings, sighting: Sighting): Day | undefined {
    const { order, inOrder } = this;
    const { 'day-first': dayFirst, 'month-first': monthFirst } = readings;
    if (order.given && readings[order.given] !== undefined) return readings[order.given];
    if (dayFirst === undefined && monthFirst === undefined) return undefined;
    if (order.given) throw order.misfit(sighting);
    if (dayFirst === undefined) order.prove('month-first', sighting);
    else if (monthFirst === undefined) order.prove('day-first', sighting);
    else if (!order.settled && dayFirst !== monthFirst) order.doubt ??= sighting;
    this.firstNumeric ??= sighting;
    inOrder['day-first'].add(dayFirst);
    inOrder['month-first'].add(monthFirst);
    inOrder['year-first'].add(readings['year-first']);
    return readings[order.choice];
  }
}

function ambiguity({ text, position }: Sighting, orders: readonly DateOrder[]): FileError {
  const readings = parseDate(text) as DateReadings;
  const choices = orders.map((order) => `${formatDay(readings[order]!)} (--date-order ${order})`).join(' or ');
  return new FileError(`${quote(text)} may be ${choices}, and no other date shows which`, position);
}
