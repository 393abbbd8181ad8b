import { range, UnavailableError } from '@epistream/model';
import { LRUCache } from 'lru-cache';
import type { Store } from '../ports/store';
import type { Transaction } from '../ports/transaction';
import { bytesToJson } from './bytes';
import { Definition, type DefinitionEntry, type DefinitionMark } from './definition';
import { tables } from './layout';

/** Some hundreds of bytes each, so a few definitions of the largest size. */
const MAX_REMEMBERED_SERIES = 500_000;
/** What a definition is taken to cost besides its series. */
const OVERHEAD = 100;

/** Up to this many are kept in a plain map, so that a one-shot command never loads the cache. */
const FEW = 4;

/** By id. An id is a digest of the content, so what is remembered holds for any store, partition and dataset. */
let remembered: Map<string, Definition> | LRUCache<string, Definition> = new Map();

export function vanished(dataset: string): UnavailableError {
  return new UnavailableError(`dataset ${dataset} was deleted, or its state was lost, while it was being read`);
}

function remember(definition: Definition): Definition {
  const id = definition.mark?.id;
  if (id === undefined || remembered.has(id)) return definition;
  if (remembered instanceof Map && remembered.size >= FEW) {
    const few = remembered;
    remembered = new LRUCache({ maxSize: MAX_REMEMBERED_SERIES, sizeCalculation: ({ size }) => size + OVERHEAD });
    for (const [known, one] of few) remembered.set(known, one);
  }
  remembered.set(id, definition);
  return definition;
}

/** The definition that a partition's state names. It is read from the store only the first time. */
export async function readDefinition(
  store: Store,
  scope: string,
  dataset: string,
  mark: DefinitionMark | undefined,
): Promise<Definition> {
  const known = mark ? remembered.get(mark.id) : Definition.EMPTY;
  if (known) return known;
  const rows = await store.read(scope, tables.definition(dataset), range(0, mark!.entries).map(String));
  const entries = rows.flatMap((bytes) => (bytes ? bytesToJson<DefinitionEntry>(bytes) : []));
  if (entries.length !== mark!.entries || entries.at(-1)!.id !== mark!.id) {
    throw vanished(dataset);
  }
  const base = entries.findLastIndex(({ id }) => remembered.has(id));
  const start = base < 0 ? Definition.EMPTY : remembered.get(entries[base]!.id)!;
  return remember(start.extended(entries.slice(base + 1)));
}

/** The definition as it stood when that version closed. */
export function definitionAt(definition: Definition, version: number): Definition {
  const entries = definition.entries.filter((entry) => entry.version <= version);
  if (entries.length === definition.entries.length) return definition;
  return remembered.get(entries.at(-1)?.id ?? '') ?? remember(Definition.EMPTY.extended(entries));
}

/** Stores the entries that follow those of `stored`, and gives the mark for the partition's state. */
export function putDefinition(
  transaction: Transaction,
  dataset: string,
  definition: Definition,
  stored: DefinitionMark | undefined,
): DefinitionMark | undefined {
  for (const number of range(stored?.entries ?? 0, definition.entries.length)) {
    transaction.putJson(tables.definition(dataset), String(number), definition.entries[number]);
  }
  return remember(definition).mark;
}
