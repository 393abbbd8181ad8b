// What a figure must say of itself once it has left the page, as an image or a file.
import { formatDay } from '@epistream/model';
import type { Figure } from './figure';
import { capitalise, dayFrom, showDate, showMonth } from './format';
import { asOfText, creditOf, GENERATED_WARNING, type Origin, titleOf } from './wording';

const MAX_TITLE_IN_NAME = 90;

export interface Caption {
  /** The dataset's title and the figure's dates. */
  readonly heading: string;
  readonly title: string;
  readonly subtitle: string;
  readonly source: string;
  readonly warning?: string;
}

function optionOf({ calls }: Figure, name: string): string | undefined {
  const value = calls[0]?.inForce[name];
  return value === null || value === undefined ? undefined : String(value);
}

/** The first and last day or month that it covers. Undefined for a figure of one time, which its own words name. */
function datesOf(figure: Figure, origin: Origin): readonly [string, string] | undefined {
  const { drawing, dates, namesItsTime, lastDate } = figure;
  if (dates) return dates;
  if (drawing?.kind === 'heat' && drawing.months.length > 0) return [drawing.months[0]!, drawing.months.at(-1)!];
  if (drawing?.kind === 'time' && drawing.step !== 'week-number') {
    const ends = drawing.lines.flatMap(({ points }) => (points.length > 0 ? [points[0]![0], points.at(-1)![0]] : []));
    const length = drawing.step === 'year' ? 4 : drawing.step === 'month' ? 7 : 10;
    const text = (day: number): string => formatDay(day).slice(0, length);
    if (ends.length > 0) return [text(Math.min(...ends)), text(Math.max(...ends))];
  }
  if (namesItsTime) return undefined;
  const [from, to] = [optionOf(figure, 'from') ?? origin.firstDate, optionOf(figure, 'to') ?? lastDate];
  return from && to ? [from, to] : undefined;
}

function showPeriod(text: string): string {
  return text.length === 4 ? text : text.length === 7 ? showMonth(text) : showDate(dayFrom(text));
}

export function captionOf(figure: Figure, origin: Origin): Caption {
  const { title, subtitle, strata, lastDate, ingestion } = figure;
  const dates = [...new Set(datesOf(figure, origin))].map(showPeriod).join(' to ');
  const asOf = optionOf(figure, 'as-of');
  const known = asOf?.includes('-') ? `as of ${asOfText(asOf)}` : `ingestion ${ingestion}`;
  return {
    heading: [titleOf(origin), dates].filter(Boolean).join(' · '),
    title,
    subtitle: strata ? `${capitalise(strata)}. ${subtitle}` : subtitle,
    source: `Source: ${creditOf(origin)}. ${lastDate ? `Data to ${showDate(lastDate)}, ${known}` : capitalise(known)}. Drawn by epistream.`,
    warning: origin.generated ? GENERATED_WARNING : undefined,
  };
}

/** Letters and digits of any script, with hyphens between the words. */
function slugOf(text: string): string {
  const words = text
    .toLowerCase()
    .replaceAll('100,000', '100k')
    .replaceAll('+', ' plus')
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return (words ?? []).join('-');
}

/** Such as `jhu_weekly-new-cases-per-100k-people-france_2020-01-26_2023-03-12`, without an ending. */
export function fileNameOf(figure: Figure, origin: Origin): string {
  const asOf = optionOf(figure, 'as-of');
  const title = slugOf(`${figure.title} ${figure.strata ?? ''}`);
  // File systems count bytes, and a letter may take three.
  const room = /^[ -~]*$/.test(title) ? MAX_TITLE_IN_NAME : MAX_TITLE_IN_NAME * 0.4;
  return [
    `${origin.id}${origin.generated ? '-generated' : ''}`,
    title.length > room ? title.slice(0, room + 1).replace(/-[^-]*$/, '') : title,
    ...new Set(datesOf(figure, origin) ?? [optionOf(figure, 'to') ?? figure.lastDate]),
    asOf && `as-of-${asOf}`,
  ]
    .filter(Boolean)
    .join('_');
}
