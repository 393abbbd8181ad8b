import type { ActivityLevel } from './activity';
import type { Rows } from './ask';
import type { Curve } from './curve';
import type { Colour } from './drawing';
import { showPercent } from './format';

export type Direction = Rows['situation']['direction'];

/** Where one area stands. It has the signals only where the query `situation` applies. */
export interface AreaStatus extends Partial<Omit<Rows['situation'], 'area' | 'date' | 'value' | 'rate'>> {
  readonly area: string;
  readonly name: string;
  /** Its key in links. A continent has none. */
  readonly place: string | undefined;
  readonly value: number | null;
  /** Per 100,000 people. */
  readonly rate: number | null;
  /** Only where earlier seasons give one. */
  readonly level?: ActivityLevel | undefined;
  readonly curve: Curve;
}

/** The rows of the situation's table, with the headings that depend on the metric and its period. */
export interface AreaStatuses {
  readonly rows: readonly AreaStatus[];
  readonly headings: Readonly<Record<'place' | 'curve' | 'value', string>>;
}

export const DIRECTIONS: Record<Direction, { readonly sign: string; readonly colour: Colour }> = {
  rising: { sign: '▲', colour: { scale: 'trend', at: 0.75 } },
  steady: { sign: '■', colour: { scale: 'trend', at: 0.25 } },
  falling: { sign: '▼', colour: { scale: 'trend', at: 0 } },
  uncertain: { sign: '?', colour: 'unsure' },
  withheld: { sign: '–', colour: 'muted' },
  'not reporting': { sign: '∅', colour: 'hatched' },
};

/** Steady only in that its last weeks had nothing. */
export function isQuiet({ direction, growth, value }: Partial<Rows['situation']>): boolean {
  return direction === 'steady' && growth === null && value === 0;
}

/** Such as `rising`. */
export function directionText(row: Partial<Rows['situation']>): string {
  return isQuiet(row) ? 'steady at 0' : (row.direction ?? '');
}

/** Such as `+30% to +50%`. */
export function growthInterval({
  growth_lower: lower,
  growth_upper: upper,
}: Partial<Rows['situation']>): string | undefined {
  return typeof lower === 'number' && typeof upper === 'number'
    ? `${showPercent(lower)} to ${showPercent(upper)}`
    : undefined;
}
