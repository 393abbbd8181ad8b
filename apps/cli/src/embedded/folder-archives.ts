// Export and import for a data folder that no server has open.
import { createReadStream, existsSync } from 'node:fs';
import { Ingestor, LocalIntake, saveStream } from '@epistream/ingestion';
import { writeArchive } from '@epistream/ingestion/archive';
import { type ArchiveSummary, InputError, type Logger, NotFoundError, pause, suggestion } from '@epistream/model';
import { holdsData, readStatuses } from '@epistream/store';
import { note, printable } from '../terminal/output';
import { storePathIn } from './data-folder';
import { withFolder } from './open-folder';

const POLL_MS = 20;

function tell(fields: object, message: string): void {
  note(printable('cause' in fields ? `${message}: ${String(fields.cause)}` : message));
}

const logger: Logger = { debug() {}, info() {}, warn: tell, error: tell };

export async function exportFromFolder(folder: string, dataset: string, path: string): Promise<void> {
  if (!existsSync(storePathIn(folder))) throw new InputError(`${folder} is no data folder of epistream`);
  await withFolder(folder, logger, async ({ store, log }) => {
    await log.settle();
    const statuses = await readStatuses(store, { partitions: log.partitions, queue: [], sources: [] });
    const status = statuses.get(dataset);
    if (!status || !holdsData(status)) {
      throw new NotFoundError(`there is no dataset ${JSON.stringify(dataset)}${suggestion(dataset, statuses.keys())}`);
    }
    await saveStream(writeArchive(status), path);
  });
}

/** Goes through the folder's own queue, so an import that is interrupted goes on when the folder is next served. */
export function importIntoFolder(into: string, dataset: string | undefined, path: string): Promise<ArchiveSummary> {
  return withFolder(into, logger, async ({ store, log, folder }) => {
    const stop = new AbortController();
    const ingestor = new Ingestor({ store, log, folder, logger, shared: false });
    const running = ingestor.run(stop.signal).finally(() => stop.abort());
    const importing = async (): Promise<ArchiveSummary> => {
      await ingestor.whenReady(stop.signal);
      const upload = { dataset, options: {}, body: createReadStream(path), bytes: 0 };
      const summary = await new LocalIntake(ingestor, log, 0).import(upload);
      while (ingestor.queued > 0 && !stop.signal.aborted) {
        if (ingestor.stall) throw new Error(`${ingestor.stall}; the import will go on when the folder is next served`);
        await pause(POLL_MS);
      }
      return summary;
    };
    const result = importing().finally(() => stop.abort());
    await Promise.allSettled([running, result]);
    await running;
    return result;
  });
}
