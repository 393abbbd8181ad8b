import { type Day, FileError, formatDay, noteOf, noteWithAdvice, yearOf, yearSpanFault } from '@epistream/model';
import { choiceError } from '../doubt';
import type { DateOrder, ReadOptions } from '../options';
import type { Warnings } from '../warnings';
import { quote } from '../wording';
import { Convention, type Sighting } from './convention';
import { dayInOrder, type NumericDate, parseDate, swapDayAndMonth } from './date-text';
import { spacingOf, strayDays } from './spacing';

/** Bounds the dates that are remembered by their text, since times of day can make every cell's text new. */
const MAX_REMEMBERED = 50_000;
/** No country puts the month first between points. */
const DOTTED = /^\d+\.\d+\./;
const ORDERS = ['month-first', 'day-first'] as const;

/** What a publisher's habits say about dates that could be read either way. */
export interface DateHabits {
  /** The publisher reports every day or every week, which helps to tell the order of a date's parts. */
  readonly regular?: boolean;
  /** The order of dates that are still spelled as it spells them. */
  readonly own?: { readonly spelling: RegExp; readonly order: DateOrder };
}

export function dateOrderOf(given: DateOrder | undefined, habit?: DateOrder): Convention<DateOrder> {
  return Object.assign(new Convention<DateOrder>('--date-order', given, 'month-first'), { habit });
}

/** Refuses a day outside the years that a dataset can hold. */
export function checkYear(day: Day, { text, position }: Sighting): Day {
  const fault = yearSpanFault(yearOf(day), yearOf(day));
  if (fault) throw new FileError(`${quote(text)} cannot be kept: ${fault}`, position);
  return day;
}

/** The days to leave out. Dates that stand alone are refused, kept or dropped, as `--stray-dates` says. */
export function settleStrays(
  sightings: ReadonlyMap<Day, Sighting>,
  options: ReadOptions,
  warnings: Warnings,
): Set<Day> {
  const strays = options['stray-dates'] === 'keep' ? [] : strayDays(sightings.keys());
  for (const { text, position } of strays.map((day) => sightings.get(day)!)) {
    const cause = `${quote(text)} is years away from all other dates`;
    if (options['stray-dates'] === undefined) {
      const note = noteWithAdvice(
        'stray-date',
        { text },
        cause,
        '; correct it, or pass --stray-dates drop or --stray-dates keep',
      );
      throw choiceError(note, position, 'stray-dates', { drop: 'leave its figures out', keep: 'it is right' });
    }
    warnings.addAt(position.line!, noteOf('stray-date-dropped', { text }, `${cause}, and its figures were dropped`));
  }
  return new Set(strays);
}

/** Reads a file's dates, all in one order. Until `settle` has been called, that order may be a wrong guess. */
export class Dates {
  private readonly known = new Map<string, Day>();
  private knownOrder: DateOrder;
  /** The dates whose order matters, by their numbers. */
  private readonly numeric = new Map<string, Sighting & { readonly date: NumericDate }>();
  /** The days that were written in some form with one reading, and where first. */
  private readonly plain = new Map<Day, Sighting>();

  constructor(readonly order: Convention<DateOrder>) {
    this.knownOrder = order.choice;
  }

  read(text: string, line: number, column: number): Day {
    if (this.knownOrder !== this.order.choice || this.known.size === MAX_REMEMBERED) {
      this.known.clear();
      this.knownOrder = this.order.choice;
    }
    let day = this.known.get(text);
    if (day === undefined) this.known.set(text, (day = this.parse({ text, position: { line, column: column + 1 } })));
    return day;
  }

  /** Every day that was read, and where. */
  sightings(): Map<Day, Sighting> {
    const numeric = [...this.numeric.values()].map((one) => [dayInOrder(one.date, this.order.choice)!, one] as const);
    return new Map([...numeric, ...this.plain]);
  }

  /** Decides the order if the dates have not shown it. Call it after the last date. */
  settle({ regular, own }: DateHabits = {}): void {
    const { order } = this;
    const [firstNumeric] = this.numeric.values();
    if (order.given || firstNumeric === undefined) return;
    if (order.doubt) {
      const { text, position } = order.doubt;
      const [likely, rival] = ORDERS.filter((choice) => regular && isOneStretch(this.daysIn(choice)!));
      const habitual = own?.spelling.test(text) ? own.order : DOTTED.test(text) ? 'day-first' : undefined;
      const choice = order.habit ?? (rival ? undefined : likely) ?? habitual ?? this.orderOfMonths();
      if (choice === undefined) throw ambiguity(order.doubt, ORDERS);
      if (choice === likely && choice !== habitual && choice !== order.habit) {
        const said = `line ${position.line}: dates such as ${quote(text)} were read ${choice}, which puts them days apart and not months`;
        order.inference = noteWithAdvice(
          'date-order-inferred',
          { text, order: choice },
          said,
          '; if that is wrong, pass --date-order',
        );
      }
      order.settle(choice);
    }
    // 20-03-14 can nearly always be read day first too, so the only sign is that it then scatters the dates over years.
    const yearFirst = this.daysIn('year-first');
    if (yearFirst && daysSpanned(yearFirst) < daysSpanned(this.daysIn(order.choice)!)) {
      throw ambiguity(firstNumeric, [order.choice, 'year-first']);
    }
  }

  /**
   * A spreadsheet that expects the other order converts the dates that it can, wrongly, and leaves the rest as text.
   * The sign is that swapping the converted ones back brings all the dates closer together.
   */
  refuseHalfConverted(): void {
    const { order, numeric, plain } = this;
    if (order.given || numeric.size === 0) return;
    const isEarlyInMonth = (day: Day): boolean => Number(formatDay(day).slice(-2)) <= 12;
    const [asText, converted] = [[...this.daysIn(order.choice)!], [...plain.keys()]];
    if (asText.some(isEarlyInMonth) || !converted.every(isEarlyInMonth)) return;
    const spanWith = (days: Day[]): number => daysSpanned(new Set([...asText, ...days]));
    if (spanWith(converted.map(swapDayAndMonth)) >= spanWith(converted)) return;
    const { text, position } = plain.get(converted.find((day) => swapDayAndMonth(day) !== day)!)!;
    const cause = `a spreadsheet seems to have swapped day and month in dates such as ${quote(text)}`;
    const advice = `; use the file as it was before, or pass --date-order ${order.choice} if the dates are right`;
    throw choiceError(noteWithAdvice('dates-swapped', { text }, cause, advice), position, 'date-order', {
      [order.choice]: 'the dates are right',
    });
  }

  /** The order that makes the dates the first of every month, where the other makes them early January of some years. */
  private orderOfMonths(): DateOrder | undefined {
    return ORDERS.find((choice) => {
      const days = [...this.daysIn(choice)!].sort((a, b) => a - b);
      const followsOn = (day: Day, i: number): boolean => i === 0 || day - days[i - 1]! <= 31;
      return new Set(days.map(yearOf)).size > 1 && spacingOf(days) === 'month' && days.every(followsOn);
    });
  }

  /** Undefined if some date is impossible in that order. */
  private daysIn(order: DateOrder): Set<Day> | undefined {
    const days = [...this.numeric.values()].map(({ date }) => dayInOrder(date, order));
    return days.every((day) => day !== undefined) ? new Set(days) : undefined;
  }

  private parse(sighting: Sighting): Day {
    const { text, position } = sighting;
    const date = parseDate(text);
    const day = typeof date === 'object' ? this.choose(date, sighting) : date;
    if (typeof date === 'number' && !this.plain.has(date)) this.plain.set(date, sighting);
    if (day !== undefined) return checkYear(day, sighting);
    const cause = text === '' ? 'the date is missing' : `${quote(text)} is not a date`;
    throw new FileError(`${cause}; write it as YYYY-MM-DD`, position);
  }

  private choose(date: NumericDate, sighting: Sighting): Day | undefined {
    const { order } = this;
    if (!order.settled || dayInOrder(date, order.choice) === undefined) {
      const [fitting, rival] = ORDERS.filter((choice) => dayInOrder(date, choice) !== undefined);
      if (fitting === undefined) return undefined;
      if (order.settled) throw order.misfit(sighting);
      if (rival === undefined) order.prove(fitting, sighting);
      else if (Number(date[0]) !== Number(date[1])) order.doubt ??= sighting;
    }
    if (!this.numeric.has(date.join())) this.numeric.set(date.join(), { ...sighting, date });
    return dayInOrder(date, order.choice);
  }
}

/** Whether several days lie within one month's first twelve, as those of a daily or weekly file in doubt must. */
function isOneStretch(days: ReadonlySet<Day>): boolean {
  return days.size > 1 && daysSpanned(days) < 12;
}

function daysSpanned(days: ReadonlySet<Day>): number {
  const sorted = Int32Array.from(days).sort();
  return sorted.at(-1)! - sorted[0]!;
}

function ambiguity({ text, position }: Sighting, orders: readonly DateOrder[]): FileError {
  const date = parseDate(text) as NumericDate;
  const days = orders.map((order) => [order, formatDay(dayInOrder(date, order)!)] as const);
  const choices = days.map(([order, day]) => `${day} (--date-order ${order})`).join(' or ');
  const reason = `${quote(text)} may be read in more than one way, and no other date shows which`;
  return choiceError(
    noteWithAdvice('date-order', { text }, reason, `: ${choices}`),
    position,
    'date-order',
    Object.fromEntries(days),
  );
}
