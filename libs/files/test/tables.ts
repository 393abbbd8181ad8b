// Makes tables of known meaning for the tests of inference.
import { formatDay, parseDay, range } from '@epistream/model';
import { formatFlags } from '../src';
import { read } from './support';

/** Dates `step` days apart. */
export const datesFrom = (first: string, count: number, step = 1) =>
  range(0, count).map((i) => formatDay(parseDay(first)! + i * step));

/** A count that goes up and down, and differs from series to series. */
export const wave = (time: number, series = 0) => 20 + ((7 * time * time + 13 * series + 3 * time) % 31);

const sumUpTo = (time: number, series: number) => range(0, time + 1).reduce((sum, i) => sum + wave(i, series), 0);

/**
 * A row for each time and each series. `row` is a template: T stands for the time's cells and S for the series', and
 * #n is a count, #c a running total and #r a rate.
 */
export function tableOf(header: string, row: string, times: readonly string[], series: readonly string[] = ['']) {
  const rows = times.flatMap((time, t) =>
    series.map((labels, s) =>
      row.replace(/\b[TS]\b|#[ncr]/g, (part, at) => {
        const figures = { '#n': wave(t, s + at), '#c': sumUpTo(t, s + at), '#r': wave(t, s + at) / 100 + 0.0001 };
        return part === 'T' ? time : part === 'S' ? labels : String(+figures[part].toFixed(4));
      }),
    ),
  );
  return [header, ...rows];
}

/** Every choice of one item from each list, with `delimiter` between. */
export const crossing = (delimiter: string, ...lists: string[][]) =>
  lists.reduce((all, list) => all.flatMap((start) => list.map((item) => start + delimiter + item)));

export async function flagsFor(...args: Parameters<typeof read>) {
  return formatFlags((await read(...args)).reading!.flags as Record<string, string[]>);
}

/** The figures of one series, by their dates. */
export function figuresOf(publication, id?: string, metric = publication.metrics[0].name) {
  const { reports } = publication.locations.find(({ location }) => id === undefined || location.id === id);
  const { start, values } = reports.get(metric);
  return Object.fromEntries(
    [...values].flatMap((value, i) => (Number.isNaN(value) ? [] : [[formatDay(start + i), value]])),
  );
}
