// Which ingestions an undo takes back, and what the user should know of that.
import { countOf, InputError, listSome, type Note, noteWithAdvice, NotFoundError } from '@epistream/model';
import { type IngestionEntry, standingEntries, undoersOf } from '@epistream/store';

export interface UndoRequest {
  /** By default the last that was not refused. */
  readonly ingestion?: number | undefined;
  /** Where it is one vintage of a file, the file's others go too. */
  readonly wholeFile?: boolean | undefined;
}

export interface UndoTarget {
  readonly undoes: number;
  readonly undoesFrom?: number;
}

/** The ingestions of the entry's file, which has several when it holds vintages. */
function ofSameFile(entry: IngestionEntry, entries: readonly IngestionEntry[]): IngestionEntry[] {
  return entry.last === undefined ? [entry] : entries.filter(({ last }) => last === entry.last);
}

/** Throws an `InputError` that says why there is nothing to take back. */
export function targetOf(dataset: string, entries: readonly IngestionEntry[], request: UndoRequest): UndoTarget {
  const { ingestion, wholeFile } = request;
  const entry = entries.findLast((one) => (ingestion === undefined ? !one.error : one.ingestion === ingestion));
  if (!entry) throw new NotFoundError(`dataset ${dataset} has no ingestion ${ingestion ?? 'to undo'}`);
  const named = `ingestion ${entry.ingestion} of ${dataset}`;
  if (entry.error) throw new InputError(`${named} was refused and changed nothing, so there is nothing to undo`);
  const undoers = undoersOf(entries);
  const targets = wholeFile ? ofSameFile(entry, entries) : [entry];
  if (targets.every((one) => undoers.has(one.ingestion))) {
    const undoer = undoers.get(entry.ingestion)!;
    throw new InputError(`${named} has been undone by ingestion ${undoer}; to bring it back, undo that one`);
  }
  return { undoes: targets.at(-1)!.ingestion, ...(targets.length > 1 && { undoesFrom: targets[0]!.ingestion }) };
}

/** The ingestions that stand before the undo and not after it, or the other way round. */
export function toggledBy(entries: readonly IngestionEntry[], undo: IngestionEntry): IngestionEntry[] {
  const [before, after] = [entries, [...entries, undo]].map((some) => new Set(standingEntries(some)));
  return entries.filter((entry) => before!.has(entry) !== after!.has(entry));
}

const numbersOf = (entries: readonly IngestionEntry[]): number[] => entries.map(({ ingestion }) => ingestion);
const listed = (entries: readonly IngestionEntry[]): string =>
  `ingestion${entries.length === 1 ? '' : 's'} ${listSome(numbersOf(entries).map(String))}`;

export interface UndoCircumstances {
  readonly entries: readonly IngestionEntry[];
  readonly undo: IngestionEntry;
  /** Whether the ingestion may have repeated cells without recording which. */
  readonly repeatsUnrecorded: (entry: IngestionEntry) => boolean;
  readonly renames: (entry: IngestionEntry) => boolean;
}

export function undoWarnings({ entries, undo, repeatsUnrecorded, renames }: UndoCircumstances): Note[] {
  const toggled = toggledBy(entries, undo);
  const standing = standingEntries([...entries, undo]);
  const after = ({ ingestion }: IngestionEntry): IngestionEntry[] =>
    standing.filter((one) => one.ingestion > ingestion);
  const filesAfter = (entry: IngestionEntry | undefined): IngestionEntry[] =>
    entry ? after(entry).filter(({ cells, last }) => cells !== 0 && (last === undefined || last !== entry.last)) : [];
  const warnings: Note[] = [];
  const warn = (code: string, about: readonly IngestionEntry[], text: string, advice = ''): void => {
    if (about.length > 0)
      warnings.push(noteWithAdvice(code, { ingestions: numbersOf(about).slice(0, 20) }, text, advice));
  };

  const later = toggled[0] ? after(toggled[0]) : [];
  const unrecorded = later.filter(repeatsUnrecorded);
  // An earlier release's ingestion is warned of whenever it is not the last.
  const isOld = toggled.some(({ statementParts, cells }) => statementParts === undefined && cells !== undefined);
  if (unrecorded.length > 0) {
    warn(
      'undo-repeats-unknown',
      unrecorded,
      `${listed(unrecorded)} came later, from an earlier release or another producer, and did not record which cells ` +
        'were merely repeated; such cells have been taken back too, so send the latest figures again',
    );
  } else if (isOld) {
    warn(
      'undo-earlier-release',
      later.length > 0 ? toggled : [],
      `an earlier release stored ${listed(toggled)} and did not record which cells it stated, so only those that it ` +
        'changed are taken back',
    );
  }
  const mixed = filesAfter(toggled.find(({ anew }) => anew));
  if (!mixed.some(({ anew }) => anew)) {
    warn(
      'undo-mixes-readings',
      mixed,
      `the figures of ${listed(mixed)} now stand beside others that were read in another way, and may count twice`,
    );
  }
  const respelt = filesAfter(toggled.find((entry) => !standing.includes(entry) && renames(entry)));
  warn(
    'undo-renamed',
    respelt,
    `places have their old names again, but what ${listed(respelt)} said of them stays under the new`,
  );
  const target = entries.find(({ ingestion }) => ingestion === undo.undoes)!;
  const others = ofSameFile(target, entries).filter((entry) => standing.includes(entry));
  warn(
    'undo-one-vintage',
    others,
    `ingestion ${target.ingestion} is one vintage of a file, and its ${countOf(others.length, 'other')} still stand` +
      `${others.length === 1 ? 's' : ''}`,
    ' (--whole-file takes back all of them)',
  );
  return warnings;
}
