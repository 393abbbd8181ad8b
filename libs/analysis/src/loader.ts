import { DirectLog } from '@epistream/adapters/direct';
import { MemoryStore } from '@epistream/adapters/memory';
import {
  type Content,
  defaultDatasetOf,
  DESCRIBING_OPTIONS,
  PUBLISHED_OPTIONS,
  Publisher,
  publishWatchChange,
  readContent,
} from '@epistream/ingestion';
import { checkDatasetId, pickOptions, type RawOptions, readOptions, type RulesDocument } from '@epistream/model';
import { type DatasetStatus, readStatuses, type Snapshot, statusAt, type VersionMetadata } from '@epistream/store';
import type { LoadOptions } from './load-options';
import { LoneFile, LoneFileSnapshot } from './lone-file';
import { SummarisingSnapshot } from './summarising-snapshot';

const UNNAMED_DATASET = 'data';

/** Runs the publisher and the daily processor in memory, as one ingestion after another. */
export class Loader {
  private readonly store = new MemoryStore();
  private readonly log = new DirectLog(this.store, 1, []);
  private readonly publisher = new Publisher(this.store, this.log);
  private readonly signal = new AbortController().signal;
  private loneFile: LoneFile | undefined;
  private latest: Snapshot | undefined;
  private dataset: string | undefined;
  private ingestions = 0;

  constructor(private readonly options: LoadOptions) {
    if (options.dataset !== undefined) this.dataset = checkDatasetId(options.dataset);
  }

  async ingest(content: Content, source: string, isOnlyFile: boolean, dated?: string): Promise<void> {
    const { replace = false, alsoRead, onProgress } = this.options;
    const dataset = (this.dataset ??= (await defaultDatasetOf(content)) ?? UNNAMED_DATASET);
    const { published, ...titling } = readOptions(
      { ...DESCRIBING_OPTIONS, ...PUBLISHED_OPTIONS },
      { ...pickOptions(DESCRIBING_OPTIONS, this.options as RawOptions), ...(dated && { published: dated }) },
    );
    const ingestion = this.ingestions + 1;
    const label = { job: String(ingestion), ingestion, source, acceptedAt: new Date().toISOString(), published };
    const onRead = (done: number, total: number): void => onProgress?.({ source, phase: 'reading', done, total });
    const refusal = await this.publisher.publish(
      { dataset, label, signal: this.signal, assertIntact: () => Promise.resolve() },
      {
        replace,
        ...titling,
        onAccepted: (last) => Promise.resolve(void (this.ingestions = last)),
        read: async (outline) => {
          const publication = await readContent(content, { outline, alsoRead, onProgress: onRead });
          // A file's vintages are a history.
          if (isOnlyFile && !publication.vintages) this.loneFile = new LoneFile(publication);
          return publication;
        },
        keepsCells: () => this.loneFile !== undefined,
        onProgress: (progress) => onProgress?.({ source, ...progress }),
      },
    );
    if (refusal) throw refusal;
    await this.loneFile?.addToMetadata(this.store, dataset);
  }

  setRules(document: RulesDocument): Promise<void> {
    return publishWatchChange(this.log, this.dataset!, { document }, this.signal);
  }

  /** The latest version's is made once, so that queries share its summaries. */
  snapshotAt({ daily, applied }: DatasetStatus, metadata: VersionMetadata): Snapshot {
    const create = (): Snapshot =>
      this.loneFile ? new LoneFileSnapshot(daily, metadata, this.loneFile) : new SummarisingSnapshot(daily, metadata);
    return metadata.version === applied.daily.version ? (this.latest ??= create()) : create();
  }

  async status(): Promise<DatasetStatus> {
    const status = (await readStatuses(this.store, { partitions: 1, queue: [], sources: [] })).get(this.dataset!)!;
    return statusAt(status, status.applied.daily);
  }
}
