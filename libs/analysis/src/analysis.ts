import { DirectLog } from '@epistream/adapters/direct';
import { MemoryStore } from '@epistream/adapters/memory';
import { READ_OPTIONS } from '@epistream/files';
import {
  type Content,
  contentsOf,
  defaultDatasetOf,
  DESCRIBING_OPTIONS,
  namingFile,
  obtain,
  parseSource,
  Publisher,
  readContent,
} from '@epistream/ingestion';
import {
  checkDatasetId,
  type DatasetSummary,
  FOLLOWERS,
  type Ingestion,
  InputError,
  pickOptions,
  type QueryResult,
  type RawOptions,
  readOptions,
} from '@epistream/model';
import { TOPOLOGY } from '@epistream/processors';
import { type DatasetStatus, readIngestions, readStatuses, statusAt, summarise } from '@epistream/store';
import { type Answer, answer, collect, describeDataset, findQuery, parseRequest } from '@epistream/queries';
import { withScratch } from './scratch';
import { MAIN_QUERIES } from './suited-tables';

export interface LoadProgress {
  readonly source: string;
  readonly phase: string;
  /** `total` is 0 when it is not known. */
  readonly done: number;
  readonly total: number;
}

export interface LoadOptions {
  /** Only a name: by default, the one that the first source's layout feeds. */
  readonly dataset?: string | undefined;
  /** Each source is the whole truth for its metrics. */
  readonly replace?: boolean | undefined;
  /** The day on which the sources were published, as `YYYY-MM-DD`. By default it is today. */
  readonly published?: string | undefined;
  readonly title?: string | undefined;
  readonly credit?: string | undefined;
  /** How files are read, named as the flags: `as`, `date`, `metrics`, `date-order` and so on. */
  readonly reading?: RawOptions;
  /** Columns to read besides the layout's usual ones, where a file has them. */
  readonly alsoRead?: readonly string[];
  /**
   * The queries whose default results are made while loading: by default, the three main tables. Only the processors
   * behind them are run. Any query can still be asked, and is then answered from the reports.
   */
  readonly materialise?: readonly string[];
  readonly onProgress?: (progress: LoadProgress) => void;
  readonly onWarning?: (warning: string) => void;
  /** Hears, in one line, how each table in no built-in layout was read. */
  readonly onReading?: (summary: string) => void;
}

const UNNAMED_DATASET = 'data';

/** Runs the processors in memory, as one ingestion after another. */
class Loader {
  private readonly store = new MemoryStore();
  private readonly publisher: Publisher;
  private readonly signal = new AbortController().signal;
  private dataset: string | undefined;
  private ingestions = 0;

  constructor(private readonly options: LoadOptions) {
    const needed = (options.materialise ?? MAIN_QUERIES).map((name) => findQuery(name).processor);
    const followers = FOLLOWERS.filter((name) => needed.includes(name)).map((name) => TOPOLOGY[name]);
    this.publisher = new Publisher(this.store, new DirectLog(this.store, 1, followers));
    if (options.dataset !== undefined) this.dataset = checkDatasetId(options.dataset);
  }

  async ingest(content: Content, source: string): Promise<void> {
    const { replace = false, alsoRead, onProgress } = this.options;
    const dataset = (this.dataset ??= (await defaultDatasetOf(content)) ?? UNNAMED_DATASET);
    const { published, ...titling } = readOptions(
      DESCRIBING_OPTIONS,
      pickOptions(DESCRIBING_OPTIONS, this.options as RawOptions),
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
        read: (outline) => readContent(content, { outline, alsoRead, onProgress: onRead }),
        onProgress: (progress) => onProgress?.({ source, ...progress }),
      },
    );
    if (refusal) throw refusal;
  }

  async status(): Promise<DatasetStatus> {
    const status = (await readStatuses(this.store, { partitions: 1, queue: [], sources: [] })).get(this.dataset!)!;
    return statusAt(status, status.applied.daily);
  }
}

/** Sources loaded into memory, to be queried any number of times. */
export class Analysis {
  private constructor(
    private readonly status: DatasetStatus,
    readonly ingestions: readonly Ingestion[],
  ) {}

  /** Ingests the sources in order into one dataset. Each is a path, a URL, `-` or a built-in name. */
  static async load(sources: readonly string[], options: LoadOptions = {}): Promise<Analysis> {
    if (sources.length === 0) throw new InputError('give at least one source');
    const { reading = {}, onProgress, onWarning, onReading } = options;
    readOptions(READ_OPTIONS, reading);
    const loader = new Loader(options);
    for (const source of sources.map(parseSource)) {
      await withScratch(async (newPath) => {
        const { label } = source;
        const onDownload = (done: number, total: number): void =>
          onProgress?.({ source: label, phase: 'downloading', done, total });
        for (const content of contentsOf(await obtain(source, { options: reading, newPath, onProgress: onDownload }))) {
          await loader.ingest(content, content.name || label).catch((error: unknown) => {
            throw error instanceof InputError ? namingFile(label, error) : error;
          });
        }
      });
    }
    const status = await loader.status();
    const ingestions = await readIngestions(status);
    for (const { ingestion, last = ingestion, source, warnings, reading } of ingestions) {
      if (ingestion !== last) continue;
      if (reading) onReading?.(`${source}: ${reading}`);
      for (const warning of warnings) onWarning?.(`${source}: ${warning}`);
    }
    return new Analysis(status, ingestions);
  }

  get dataset(): DatasetSummary {
    return summarise(this.status);
  }

  /** The same as `dataset`, or with the option `as-of`, what it was after that ingestion. */
  describe(options: RawOptions = {}): Promise<DatasetSummary> {
    return describeDataset(this.status, options);
  }

  /** The whole result, shaped as the gateway's JSON. Options are named as the flags. */
  async query(name: string, options: RawOptions = {}): Promise<QueryResult> {
    return collect(await this.answer(name, options));
  }

  /** The result in batches of rows, for one that is too large to hold. */
  answer(name: string, options: RawOptions = {}): Promise<Answer> {
    return answer(this.status, parseRequest(findQuery(name), options));
  }
}
