import { READ_OPTIONS } from '@epistream/files';
import {
  asPlaces,
  contentsOf,
  isRoutine,
  namingFile,
  obtain,
  parseSource,
  parseSources,
  withSchema,
} from '@epistream/ingestion';
import {
  type DatasetSummary,
  type Ingestion,
  InputError,
  type QueryResult,
  type RawOptions,
  readOptions,
} from '@epistream/model';
import { type DatasetStatus, readIngestions, summarise } from '@epistream/store';
import { type Answer, answer, collect, describeDataset, findQuery, parseRequest, parseRules } from '@epistream/queries';
import type { LoadOptions } from './load-options';
import { Loader } from './loader';
import { withScratch } from './scratch';

/** Sources loaded into memory, to be queried any number of times. */
export class Analysis {
  private constructor(
    private readonly loader: Loader,
    private readonly status: DatasetStatus,
    readonly ingestions: readonly Ingestion[],
  ) {}

  /** Ingests the sources in order into one dataset. Each is a path, a URL, `-` or a built-in name. */
  static async load(sources: readonly string[], options: LoadOptions = {}): Promise<Analysis> {
    if (sources.length === 0) throw new InputError('give at least one source');
    const { reading = {}, places, onProgress, onWarning, onReading } = options;
    readOptions(READ_OPTIONS, reading);
    const rules = options.rules && (await parseRules(JSON.stringify(options.rules)));
    const loader = new Loader(options);
    const all = [...parseSources(sources, options.published), ...(places === undefined ? [] : [parseSource(places)])];
    for (const [i, source] of all.entries()) {
      await withScratch(async (newPath) => {
        const { label } = source;
        const onDownload = (done: number, total: number): void =>
          onProgress?.({ source: label, phase: 'downloading', done, total });
        const isPlaces = places !== undefined && i === all.length - 1;
        const obtained = await obtain(source, { options: isPlaces ? {} : reading, newPath, onProgress: onDownload });
        const contents = contentsOf(obtained).map((content) =>
          isPlaces ? asPlaces(content) : withSchema(content, options.schema),
        );
        const isOnlyFile = all.length === 1 && contents.length === 1;
        for (const content of contents) {
          await loader.ingest(content, content.name || label, isOnlyFile, source.published).catch((error: unknown) => {
            throw error instanceof InputError ? namingFile(label, error) : error;
          });
        }
      });
    }
    if (rules) await loader.setRules(rules);
    const status = await loader.status();
    const ingestions = await readIngestions(status);
    for (const { ingestion, last = ingestion, source, warnings, warningCodes, reading } of ingestions) {
      if (ingestion !== last) continue;
      if (reading) onReading?.(`${source}: ${reading}`);
      warnings.forEach((text, i) => (isRoutine(warningCodes[i]) ? onReading : onWarning)?.(`${source}: ${text}`));
    }
    return new Analysis(loader, status, ingestions);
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
    const { loader, status } = this;
    return answer(status, parseRequest(findQuery(name), options), (metadata) => loader.snapshotAt(status, metadata));
  }
}
