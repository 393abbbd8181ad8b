// Lays a held table out by its shape, and checks every row against it.
import { type Doubt, FileError, LIMITS, noteOf, range } from '@epistream/model';
import { Allowance } from '../allowance';
import { disagreement } from '../collector';
import { DoubtError, question } from '../doubt';
import type { Profile } from '../profile/profile';
import type { Dates } from '../table/dates';
import type { Numbers } from '../table/numbers';
import type { FileContext } from '../table/table';
import type { Warnings } from '../warnings';
import { type Cell, Grid } from './grid';
import type { Shape } from './plan';
import { labelsOf } from './row-labels';
import { placesOf } from './row-places';
import { timelineOf } from './timeline';

const PERIOD_DAYS = { day: 1, week: 7, month: 28, quarter: 90, year: 365 };

export interface Dialect {
  readonly dates: Dates;
  readonly numbers: Numbers;
}

export function arrange(
  profile: Profile,
  shape: Shape,
  file: FileContext,
  { dates, numbers }: Dialect,
  warnings: Warnings,
): Grid {
  const timeline = timelineOf(profile, shape, dates, warnings);
  return new Grid(
    profile,
    shape,
    timeline,
    placesOf(profile, shape, file, warnings),
    labelsOf(profile, shape, file, warnings),
    numbers,
  );
}

/** Refuses rows that disagree, with the choices that would tell them apart. Gives the number of rows that repeat others. */
export function checkRows(grid: Grid, choicesFor: (rows: readonly number[]) => Doubt['choices']): number {
  const { profile, shape, located } = grid;
  const { repeats, bands, 'count-rows': isLineList } = shape.options;
  const names = [...new Set(shape.figures.map(({ name }) => name))];
  const allowance = new Allowance(profile.row);
  const repeated = new Set<number>();
  const check = (cells: readonly Cell[], id: string): void => {
    let held: Cell | undefined;
    for (const i of range(0, cells.length)) {
      const cell = cells[i]!;
      const { stamp, value, row, source } = cell;
      if (stamp === cells[i - 1]?.stamp) repeated.add(row);
      if (!Number.isFinite(value)) continue;
      const { position } = profile.cellAt(source.column!, row);
      if (held?.stamp !== stamp) held = cell;
      else if (repeats === 'add' || bands.length > 0) {
        held = { ...held, value: held.value + value };
        if (Math.abs(held.value) > LIMITS.magnitude)
          throw new FileError(`the rows add up beyond the limit of ${LIMITS.magnitude.toExponential()}`, position);
      } else if (held.value !== value) {
        const line = profile.lineOf(held.row);
        const note = noteOf('rows-disagree', { id, line }, disagreement(id, stamp.last, value, held.value, line));
        throw new DoubtError([question(note, choicesFor([held.row, row]))], position);
      }
    }
  };
  grid.survey((place, slice, days, hasRepeats) => {
    allowance.claimCells((names.length * days) / PERIOD_DAYS[grid.periodOf(slice)]);
    if (hasRepeats && !isLineList && repeats !== 'last')
      for (const name of names) check(grid.cellsOf(name, place, slice), located.places[place]!.id);
  });
  return repeated.size;
}
