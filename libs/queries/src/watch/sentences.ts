// The items' sentences. They take every name from the schema.
import { type Day, formatCount, formatDay, type Period } from '@epistream/model';
import { type Onset, type PanelReport, RISE_STEPS, type WatchEvent } from '@epistream/signals';
import type { WatchedSeries } from './subjects';

/** Such as `Measles cases at age 0-4`. */
function titleOf({ name, metric, alternatives, part }: WatchedSeries): string {
  const noun = metric.meaning.title ?? name.replaceAll('_', ' ');
  const bare = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  // A title that the schema gives to one alternative has its label in it already.
  const labels = Object.values(alternatives).filter((label) => !bare(noun).includes(bare(label)));
  const whole =
    noun.includes(' ') && labels.length > 0 ? `${noun} (${labels.join(', ')})` : [...labels, noun].join(' ');
  if (!part) return whole;
  return part.isAge
    ? `${whole} at age ${part.label}`
    : `${whole} with ${part.column.replaceAll('_', ' ')} ${part.label || 'not given'}`;
}

function subjectOf(series: WatchedSeries, place: string): string {
  const title = titleOf(series);
  return `${title[0]!.toUpperCase()}${title.slice(1)}${place && ` in ${place}`}`;
}

function showFigure(figure: number, { metric }: WatchedSeries): string {
  const { unit } = metric.meaning;
  const digits = metric.quotient ? 3 : 2;
  const number =
    figure >= 10 ** (digits - 1) && !(metric.quotient && figure < 100)
      ? formatCount(Math.round(figure))
      : String(Number(figure.toPrecision(digits)));
  return unit === undefined ? number : unit === '%' ? `${number}%` : `${number} ${unit}`;
}

function showLength(periods: number, period: Period): string {
  return periods === 1 ? period : `${formatCount(periods)} ${period}s`;
}

function showWindow(periods: number, period: Period, lastDay: Day): string {
  if (periods === 1 && period === 'day') return `on ${formatDay(lastDay)}`;
  return `in the ${showLength(periods, period)} to ${formatDay(lastDay)}`;
}

export interface Figures {
  readonly value: number;
  readonly expected: number;
  /** The value lacks counts that were withheld as small. */
  readonly lacksWithheld: boolean;
}

export function eventSentence(
  series: WatchedSeries,
  { kind, window }: WatchEvent,
  { value, expected, lacksWithheld }: Figures,
  place: string,
  rarity: PanelReport['rarity'],
): string {
  const { period, lastDay, cadence } = series.calendar;
  const title = subjectOf(series, place);
  const now = `${lacksWithheld ? 'at least ' : ''}${showFigure(value, series)} ${showWindow(window, period, lastDay)}`;
  if (kind === 'rising') {
    const steps = showLength(RISE_STEPS, period === 'day' ? 'week' : period);
    return `${title} rose for ${steps} running, from ${showFigure(expected, series)} to ${now}.`;
  }
  if (kind === 'rare' && rarity) {
    const years = Math.round(rarity.reported / cadence.perYear);
    const past = years >= 2 ? `${years} years` : showLength(rarity.reported, period);
    const before = rarity.cases === 0 ? 'none' : `only ${formatCount(Math.round(rarity.cases))}`;
    return `${title} came to ${now}, after ${before} on record in the ${past} before.`;
  }
  const usual = expected < 0.1 && !series.metric.quotient ? 'next to none' : `about ${showFigure(expected, series)}`;
  return `${title} came to ${now}, against ${usual} expected.`;
}

export function onsetSentence(series: WatchedSeries, onset: Onset, place: string, lastDay: Day): string {
  const passed = `passed the season's threshold of ${showFigure(onset.threshold, series)} ${showWindow(1, 'week', onset.since)}`;
  const latest = onset.since === lastDay ? '' : ` ${showWindow(1, 'week', lastDay)}`;
  return `${subjectOf(series, place)} ${passed}, and came to ${showFigure(onset.value, series)}${latest}, which is ${onset.level} for a season.`;
}

/** `series` is empty where everything has stopped. With `isStaggered`, some stopped before that last report. */
export function silenceSentence(
  place: string,
  series: readonly WatchedSeries[],
  { period, lastReport, isStaggered }: { period: Period; lastReport: Day; isStaggered: boolean },
): string {
  const others = series.length > 1 ? ` or of ${formatCount(series.length - 1)} more series` : '';
  const what = series[0] ? ` of ${titleOf(series[0])}${others}` : '';
  const last = period === 'day' ? formatDay(lastReport) : `the ${period} to ${formatDay(lastReport)}`;
  return `No report${what} has come${place && ` from ${place}`} since that of ${last}${isStaggered ? ' or earlier' : ''}.`;
}
