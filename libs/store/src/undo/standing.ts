// Which of a dataset's ingestions stand. An undo may itself be undone, and then takes nothing back.
import type { IngestionEntry } from '../format/daily-state';

type UndoMarks = Pick<IngestionEntry, 'ingestion' | 'undoes' | 'undoesFrom' | 'error'>;

/** By each ingestion that has been taken back, the undo that did so. The entries are in order. */
export function undoersOf(entries: readonly UndoMarks[]): Map<number, number> {
  const undoers = new Map<number, number>();
  for (const { ingestion, undoes, undoesFrom, error } of entries.toReversed()) {
    if (undoes === undefined || error || undoers.has(ingestion)) continue;
    for (let undone = undoesFrom ?? undoes; undone <= undoes; undone++) undoers.set(undone, ingestion);
  }
  return undoers;
}

/** The history as if no mistake had been made: without what was refused, what was undone, and the undos themselves. */
export function standingEntries<Entry extends UndoMarks>(entries: readonly Entry[]): Entry[] {
  const undoers = undoersOf(entries);
  return entries.filter(({ ingestion, undoes, error }) => !error && undoes === undefined && !undoers.has(ingestion));
}

/** The standing ingestions since a file was last read anew. Figures that were read in another way are not their past. */
export function comparableEntries(entries: readonly IngestionEntry[]): IngestionEntry[] {
  const standing = standingEntries(entries);
  const latest = standing.findLastIndex(({ anew }) => anew);
  return standing.slice(Math.max(0, latest));
}
