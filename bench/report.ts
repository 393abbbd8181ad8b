import { formatCount } from '@epistream/model';
import { median } from 'simple-statistics';
import { medianRatio, type Samples } from './measure';

export interface Figure {
  readonly value: number;
  readonly unit: string;
  /** What `value` is the median of. They go to the JSON file alone. */
  readonly samples?: Samples;
}

export interface Verdict {
  readonly target: string;
  readonly met: boolean;
}

/** By column. A table has every column that any of its rows has. */
export type Row = Readonly<Record<string, string | Figure | Verdict | undefined>>;

export interface Settings {
  readonly rounds: number;
  /** Multiples of the Johns Hopkins file's locations. */
  readonly sizes: readonly number[];
  /** The multiple that a part tries where it tries only one. */
  readonly scale: number;
}

export interface Part {
  readonly title: string;
  /** Unless the command line says otherwise. */
  readonly defaults?: Partial<Settings>;
  run(settings: Settings): Promise<Row[]>;
}

const BOUNDS = {
  'at most': (value: number, limit: number) => value <= limit,
  'at least': (value: number, limit: number) => value >= limit,
  under: (value: number, limit: number) => value < limit,
};
export type Target = readonly [bound: keyof typeof BOUNDS, limit: number];

export function figure(value: number, unit = ''): Figure {
  return { value, unit };
}

export function medianOf(samples: Samples, unit = ' ms'): Figure {
  return { value: median([...samples]), unit, samples };
}

export function judge({ value, unit }: Figure, [bound, limit]: Target): Verdict {
  return { target: `${bound} ${formatFigure({ value: limit, unit })}`, met: BOUNDS[bound](value, limit) };
}

/** The columns that set epistream's figures against another's from the same rounds. */
export function versus(ours: Samples, other: Samples, target?: Target, unit?: string): Row {
  const ratio = figure(medianRatio(ours, other), '×');
  return {
    epistream: medianOf(ours, unit),
    other: medianOf(other, unit),
    ratio,
    target: target && judge(ratio, target),
  };
}

function formatFigure({ value, unit }: Figure): string {
  return `${value >= 100 ? formatCount(Math.round(value)) : Number(value.toPrecision(3))}${unit}`;
}

function formatCell(cell: Row[string] = ''): string {
  if (typeof cell === 'string') return cell;
  return 'met' in cell ? `${cell.target}: ${cell.met ? 'met' : '**missed**'}` : formatFigure(cell);
}

export function markdownTable(rows: readonly Row[]): string {
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const lines = [columns, columns.map(() => '---'), ...rows.map((row) => columns.map((name) => formatCell(row[name])))];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
