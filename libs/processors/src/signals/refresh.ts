import {
  type Announcement,
  InputError,
  type Logger,
  type QueryResult,
  type RawOptions,
  VERSION,
} from '@epistream/model';
import {
  type Channel,
  type DatasetStatus,
  MATERIALISED_SIGNALS,
  type MaterialisedAnswer,
  putInOutbox,
  readIngestionEntries,
  scopes,
  SIGNALS_STATE_FIELD,
  type SignalsState,
  STANDING_FIELD,
  tables,
  Transaction,
  VERSION_FIELD,
} from '@epistream/store';
import { isAbout, type Occasion, raise, withdraw } from './announcements';
import { assess, type Assessment, newsOf, standingAfter, watched } from './findings';
import { endOfHistory } from './history';
import { findUndone } from './withdrawals';

/** Answers a query from the stored reports, at the daily processor's version in the status. */
export type Ask = (status: DatasetStatus, query: string, options: RawOptions) => Promise<QueryResult>;

export interface RefreshParts {
  readonly ask: Ask;
  readonly channels: readonly Channel<Announcement>[];
  readonly logger: Logger;
}

/**
 * One step of the signals processor: it brings a dataset's materialised answers to the latest version, and puts what
 * has changed in them in the outbox. Versions in between are passed over. Nothing takes effect before the one commit
 * at the end, so a step that crashes, or that two replicas take together, announces once.
 */
export class Refresh {
  private constructor(
    private readonly status: DatasetStatus,
    private readonly transaction: Transaction,
    private readonly parts: RefreshParts,
  ) {}

  /** What was accepted before `startedAt` is history, as in a backfill or a rebuild. */
  static async run(status: DatasetStatus, startedAt: string, parts: RefreshParts): Promise<void> {
    const transaction = await Transaction.open(status.daily.store, scopes.results('signals', status.id));
    await new Refresh(status, transaction, parts).run(startedAt);
  }

  private async run(startedAt: string): Promise<void> {
    const { status, transaction } = this;
    const { version, ingestion, generated } = status.applied.daily;
    const entries = (await readIngestionEntries(status)).filter((entry) => entry.version && entry.version <= version);
    const firstJob = entries[0]?.job ?? '';
    const stored = await transaction.readJson<SignalsState>(tables.results, SIGNALS_STATE_FIELD);
    const state = stored?.firstJob === firstJob ? stored : undefined;
    // Another replica may have come further since the status was read.
    if (state && state.ingestion > ingestion) return;
    if (stored && !state) transaction.drop(tables.announcements);

    const answers = new Map<string, QueryResult | undefined>();
    for (const query of MATERIALISED_SIGNALS) answers.set(query, await this.ask(query));
    const after = assess(answers.get('alerts'), answers.get('situation'));
    const announced = await this.announcedSoFar(firstJob, state);
    let standing = standingAfter(announced);

    // What is news is judged against the dataset as it stood after this ingestion.
    const seen = Math.max(state?.ingestion ?? 0, announced.at(-1)?.ingestion ?? 0);
    const baseline = Math.max(seen, endOfHistory(entries, startedAt));
    if (after && baseline < ingestion) {
      const before = await this.assessmentAt(baseline, state);
      const announcedAt = new Date().toISOString();
      const occasion: Occasion = {
        dataset: status.id,
        metric: after.metric,
        ingestion,
        generated,
        firstJob,
        announcedAt,
      };
      standing = watched(standing, after);
      const made = [
        ...(await findUndone(standing, before, after, this.ask)).map((raised) => withdraw(raised, occasion)),
        ...newsOf(before, after, standing).map((finding) => raise(finding, occasion)),
      ];
      standing = standingAfter([...standing, ...made]);
      await putInOutbox(transaction, { number: version, announcements: made });
    }

    for (const [query, result] of answers) this.putAnswer(query, result);
    transaction.putJson(tables.results, SIGNALS_STATE_FIELD, {
      release: VERSION,
      firstJob,
      ingestion,
    } satisfies SignalsState);
    transaction.putJson(tables.results, STANDING_FIELD, standing);
    transaction.putJson(tables.results, VERSION_FIELD, version);
    await transaction.commit();
  }

  /** Undefined when the query refuses the dataset. A client that asks is then told why. */
  private readonly ask = async (query: string, options: RawOptions = {}): Promise<QueryResult | undefined> => {
    try {
      return await this.parts.ask(this.status, query, options);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.parts.logger.warn(
        { dataset: this.status.id, query, cause: error.message },
        'a signal has no default answer',
      );
      return undefined;
    }
  };

  private async assessmentAt(ingestion: number, state: SignalsState | undefined): Promise<Assessment | undefined> {
    const isStored = state?.ingestion === ingestion && state.release === VERSION;
    const find = (query: string): Promise<QueryResult | undefined> =>
      isStored ? this.readAnswer(query) : this.ask(query, { 'as-of': ingestion });
    return assess(await find('alerts'), await find('situation'));
  }

  /**
   * What stood at the stored state and all that followed, oldest first, with repeats. A store that was rebuilt or has
   * gone back has forgotten the latter, but a channel that is a log has not.
   */
  private async announcedSoFar(firstJob: string, state: SignalsState | undefined): Promise<Announcement[]> {
    const { id } = this.status;
    const logs = await Promise.all(this.parts.channels.map(async (channel) => (await channel.recall?.(id)) ?? []));
    const forgotten = logs.flat().filter(({ ingestion }) => ingestion > (state?.ingestion ?? 0));
    const standing = state && (await this.transaction.readJson<Announcement[]>(tables.results, STANDING_FIELD));
    return [...(standing ?? []), ...forgotten]
      .filter((announcement) => isAbout(firstJob, announcement))
      .sort((a, b) => a.ingestion - b.ingestion);
  }

  private async readAnswer(query: string): Promise<QueryResult | undefined> {
    const answer = await this.transaction.readJson<MaterialisedAnswer>(tables.results, query);
    if (!answer) return undefined;
    const { meta, rows } = answer;
    return { meta, data: rows.map((row) => Object.fromEntries(meta.columns.map((column, i) => [column, row[i]!]))) };
  }

  private putAnswer(query: string, result: QueryResult | undefined): void {
    if (!result) return this.transaction.put(tables.results, query, undefined);
    const { meta, data } = result;
    const rows = data.map((row) => meta.columns.map((column) => row[column]!));
    this.transaction.putJson(tables.results, query, { release: VERSION, meta, rows } satisfies MaterialisedAnswer);
  }
}
