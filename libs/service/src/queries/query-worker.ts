// The program of a query thread. The build makes it a file of its own.
import { constants, getPriority, setPriority } from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { UnavailableError } from '@epistream/model';
import { answer, findQuery, FORMATS, parseRequest } from '@epistream/queries';
import { rememberFits } from '@epistream/signals';
import { PartitionedDataset, type Snapshot, snapshotOf, type Store, type VersionMetadata } from '@epistream/store';
import { LRUCache } from 'lru-cache';
import { Calls } from './calls';
import type { ParentMethods, ThreadMethods, ThreadSettings } from './protocol';

/** By ticket. An answer whose client has left is never read to its end, so it has to expire. */
const unread = new LRUCache<number, AsyncIterator<string | Uint8Array>>({
  max: 64,
  ttl: 600_000,
  ttlAutopurge: true,
  updateAgeOnGet: true,
});

/** Questions come in bursts about one version, and those that are answered from one snapshot share their work. */
const snapshots = new LRUCache<string, Snapshot>({ max: 1, ttl: 60_000, ttlAutopurge: true });

/** `latest` is in the key since a later correction of the schema changes what an earlier version means. */
function snapshotAt(daily: PartitionedDataset, metadata: VersionMetadata, latest: VersionMetadata): Snapshot {
  const key = [daily.dataset, metadata.version, metadata.lastUndo, latest.version, latest.updatedAt].join();
  let snapshot = snapshots.get(key);
  if (!snapshot) snapshots.set(key, (snapshot = snapshotOf(daily, metadata)));
  return snapshot;
}

function readOnly(): never {
  throw new Error('a query only reads');
}

const store: Store = {
  head: (...args) => parent.call('head', ...args),
  read: (...args) => parent.call('read', ...args),
  readAll: (...args) => parent.call('readAll', ...args),
  fields: (...args) => parent.call('fields', ...args),
  commit: readOnly,
  watch: readOnly,
  close: readOnly,
};

const parent: Calls<ParentMethods> = new Calls(parentPort!, {
  async open(ticket, status, partitions, { query, options, format }) {
    const daily = new PartitionedDataset(store, 'daily', status.id, partitions);
    const request = parseRequest(findQuery(query), options);
    const result = await answer({ ...status, daily }, request, (metadata) =>
      snapshotAt(daily, metadata, status.applied.daily),
    ).catch((error: unknown) => {
      // A snapshot remembers a read that failed.
      snapshots.clear();
      throw error;
    });
    unread.set(ticket, FORMATS[format].render(result));
    return result.meta;
  },
  async next(ticket) {
    const pieces = unread.get(ticket);
    if (!pieces) throw new UnavailableError('the answer was left unread for too long');
    const piece = await pieces.next();
    if (!piece.done) return Buffer.from(piece.value);
    unread.delete(ticket);
    return undefined;
  },
} satisfies ThreadMethods);

rememberFits();

// Only Linux gives each thread a priority of its own.
if ((workerData as ThreadSettings).background && process.platform === 'linux') {
  setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
}
