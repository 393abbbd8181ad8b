import { type Day, formatDay, parseDay } from '@epistream/model';

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const significant = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const decimals = new Intl.NumberFormat('en', { maximumFractionDigits: 2 });
const relative = new Intl.RelativeTimeFormat('en', { numeric: 'always' });
const ordinals = new Intl.PluralRules('en', { type: 'ordinal' });

/** Whole from 100 up, else to three significant digits. */
export function showNumber(value: number): string {
  return (Math.abs(value) >= 100 ? whole : significant).format(value || 0);
}

/** For tables, which keep two decimals. */
export function showPrecise(value: number): string {
  return (Math.abs(value) >= 1 ? decimals : significant).format(value || 0);
}

export function showCompact(value: number): string {
  return compact.format(value || 0);
}

export function showSigned(value: number): string {
  return `${value > 0 ? '+' : ''}${showNumber(value)}`;
}

export function showOrdinal(rank: number): string {
  const endings: Partial<Record<Intl.LDMLPluralRule, string>> = { one: 'st', two: 'nd', few: 'rd' };
  return `${whole.format(rank)}${endings[ordinals.select(rank)] ?? 'th'}`;
}

/** Takes `YYYY-MM` or `YYYY-MM-DD`. */
export function showMonth(month: string): string {
  return month === 'all' ? 'all months' : `${MONTHS[Number(month.slice(5, 7)) - 1]} ${month.slice(0, 4)}`;
}

/** `month` counts from 1. */
export function showMonthName(month: number): string {
  return new Date(2000, month - 1).toLocaleString('en', { month: 'long' });
}

export function showDate(date: string | Day): string {
  const text = typeof date === 'number' ? formatDay(date) : date;
  return `${Number(text.slice(8, 10))} ${showMonth(text)}`;
}

/** The day that it is where the reader is, as `YYYY-MM-DD`. */
export function localToday(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

export function showTime(time: string): string {
  return `${showDate(time)}, ${time.slice(11, 16)} UTC`;
}

export function showAge(time: string, nowMs: number): string {
  const minutes = (nowMs - Date.parse(time)) / 60_000;
  const units = [['year', 525_960], ['month', 43_830], ['day', 1440], ['hour', 60], ['minute', 1]] as const; // prettier-ignore
  const unit = units.find(([, length]) => Math.abs(minutes) >= length);
  return unit ? relative.format(-Math.trunc(minutes / unit[1]), unit[0]) : 'just now';
}

/** The day of an API date, or the first day of an API month. */
export function dayFrom(text: string): Day {
  return parseDay(text.length === 7 ? `${text}-01` : text)!;
}

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** A column's name, such as `age_group`, with spaces between its words. */
export function spaced(name: string): string {
  return name.replaceAll('_', ' ');
}

/** Such as `2.2%` or `30.9 per 100,000`. */
export function withUnit(figure: string, unit: string | undefined): string {
  return unit === undefined ? figure : `${figure}${unit === '%' ? '' : ' '}${unit}`;
}

/** A note or an error, which starts in lower case and has no full stop, as a sentence. */
export function sentenceOf(text: string): string {
  return `${capitalise(text)}${text.endsWith('.') ? '' : '.'}`;
}

/** An estimate, to three significant digits, since more would claim too much. */
export function showAbout(value: number): string {
  return significant.format(value || 0);
}

/** A change, given as a share: 0.3 is `+30%`. */
export function showPercent(share: number): string {
  return `${showSigned(Math.round(share * 100)).replace('-', '−')}%`;
}

/** Such as `A, B and C`. Items that hold commas are parted by semicolons. */
export function listOf(items: readonly string[]): string {
  const separator = items.some((item) => item.includes(', ')) ? '; ' : ', ';
  return [items.slice(0, -1).join(separator), items.at(-1)].filter(Boolean).join(' and ');
}
