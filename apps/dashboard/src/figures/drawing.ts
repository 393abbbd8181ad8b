// What a chart shows, as plain JSON: no library, theme or size. A report stores these; src/charts draws them.
import type { Coordinates, Shape as Outline } from '@epistream/model';
import type { Curve } from './curve';

/**
 * A seat in the palette of categories, grey, or a step from 0 to 1 on one of the ordered scales. On a map, `hatched`
 * is a place that is not reporting, `unshaded` one with no figure, `unsure` one with no clear direction, and `quiet`
 * one with weeks of zeros.
 */
export type Colour =
  | number
  | 'muted'
  | 'hatched'
  | 'unshaded'
  | 'unsure'
  | 'quiet'
  | { readonly scale: 'heat' | 'cluster' | 'trend' | 'activity'; readonly at: number };

export type Shape = 'line' | 'dashed' | 'box' | 'circle' | 'triangle' | 'diamond' | 'rect';

export interface LegendEntry {
  readonly name: string;
  readonly colour: Colour;
  readonly shape: Shape;
  readonly opacity?: number;
}

/** A tooltip's lines, as label and text. */
export type Details = readonly (readonly [string, string])[];

export interface Line {
  readonly name: string;
  readonly colour: Colour;
  /** `x` is a day, except where the step is `week-number`. */
  readonly points: readonly (readonly [x: number, y: number | null])[];
  /** A `dotted` line has a dot at each of its points. */
  readonly style?: 'area' | 'dashed' | 'dotted' | 'thin' | 'bold';
  /** The `x` of each period that has only some of its days. */
  readonly partial?: readonly number[];
  readonly onRightAxis?: boolean;
}

export interface Band {
  readonly name: string;
  readonly colour: Colour;
  readonly opacity: number;
  readonly points: readonly (readonly [x: number, low: number, high: number])[];
}

/** A range of values that is tinted across the whole chart. The highest has no `below`. */
export interface LevelBand {
  readonly name: string;
  readonly colour: Colour;
  readonly from: number;
  readonly below?: number | undefined;
}

export interface Marks {
  readonly name: string;
  readonly colour: Colour;
  readonly shape: Shape;
  readonly points: readonly (readonly [x: number, y: number, note: string])[];
}

export interface TimeDrawing {
  readonly kind: 'time';
  readonly step: 'day' | 'week' | 'week-ending' | 'month' | 'year' | 'week-number';
  /** The lines are of different years, which the days on the axis only stand for. */
  readonly yearless?: boolean;
  readonly lines: readonly Line[];
  readonly bands?: readonly Band[];
  readonly marks?: readonly Marks[];
  /** From the lowest up. */
  readonly levels?: readonly LevelBand[] | undefined;
  /** The stretch whose figures may still change, which is shaded. */
  readonly provisional?: readonly [from: number, to: number] | undefined;
  /** A level that is marked across the chart. */
  readonly reference?: number;
  /** The top of the axis. What lies higher runs off the chart. */
  readonly ceiling?: number | undefined;
  readonly log?: boolean;
  /** Each value holds until the next. */
  readonly stepped?: boolean;
  /** Names each line at its end, where there is room. */
  readonly labelled?: boolean;
  readonly height?: number;
}

/** One mark that stands for a place. Choosing it opens that place. */
export interface Item {
  readonly name: string;
  /** The place's key in links. A continent has none. */
  readonly place?: string;
  readonly colour: Colour;
  readonly details: Details;
}

export interface RankingDrawing {
  readonly kind: 'ranking';
  /** With `dates`, each value is a day and is drawn as a dot. */
  readonly dates?: boolean;
  readonly items: readonly (Item & { readonly value: number; readonly label: string })[];
}

export interface HeatDrawing {
  readonly kind: 'heat';
  readonly rows: readonly string[];
  /** As `YYYY-MM`. */
  readonly months: readonly string[];
  readonly bins: readonly LegendEntry[];
  readonly cells: readonly (readonly [month: number, row: number, bin: number, text: string])[];
  readonly measure: string;
}

export interface Whereabouts {
  readonly coordinates: Coordinates | null;
  /** Set for a place that is a country or a territory, and not just named like one, as the US state of Georgia is. */
  readonly country?: string | undefined;
}

export interface MapDrawing {
  readonly kind: 'map';
  readonly items: readonly (Item & Whereabouts & { readonly value: number })[];
  /** Shows just the part of the world that the items are in. */
  readonly regional: boolean;
  /** What a circle's area shows. */
  readonly measure: string;
}

export interface ScatterDrawing {
  readonly kind: 'scatter';
  readonly items: readonly (Item & { readonly x: number; readonly y: number })[];
  readonly x: { readonly name: string; readonly log?: boolean };
  readonly y: { readonly name: string; readonly log?: boolean };
  readonly labelled?: boolean;
  readonly height?: number;
}

export type UsAtlas = 'us-states' | 'us-counties';

/** A map whose regions are filled with their colours. */
export interface ShadedDrawing {
  readonly kind: 'shaded';
  readonly atlas: 'world' | UsAtlas | 'own';
  /** The agency's own shapes, by code, where the atlas is `own`. */
  readonly shapes?: readonly (readonly [code: string, shape: Outline])[];
  /** The most that it may be. */
  readonly height?: number;
  /** `code` is ISO 3166-1 numeric, FIPS within the US, or the area's id among the agency's own shapes. */
  readonly items: readonly (Item & { readonly code: string })[];
}

/** A grid of small charts, one for each place. */
export interface MultiplesDrawing {
  readonly kind: 'multiples';
  readonly items: readonly (Item & { readonly curve: Curve; readonly label: string })[];
}

export type Drawing =
  ShadedDrawing | MultiplesDrawing | TimeDrawing | RankingDrawing | HeatDrawing | MapDrawing | ScatterDrawing;

export function isEmpty(drawing: Drawing): boolean {
  if (drawing.kind === 'time') return drawing.lines.every(({ points }) => points.every(([, y]) => y === null));
  return (drawing.kind === 'heat' ? drawing.cells : drawing.items).length === 0;
}
