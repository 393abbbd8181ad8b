import { type Announcement, type QueryResult, VERSION } from '@epistream/model';
import {
  bytesToJson,
  type Channel,
  type DatasetStatus,
  MATERIALISED_SIGNALS,
  type MaterialisedAnswer,
  putInOutbox,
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
import type { Step } from './step';
import { findUndone } from './withdrawals';

export async function areAnswersCurrent({ daily, id, applied }: DatasetStatus): Promise<boolean> {
  const fields = [VERSION_FIELD, SIGNALS_STATE_FIELD];
  const [version, state] = await daily.store.read(scopes.results('signals', id), tables.results, fields);
  if (!version || !state) return false;
  return bytesToJson<number>(version) === applied.daily.version && bytesToJson<SignalsState>(state).release === VERSION;
}

/**
 * Brings a dataset's materialised answers to the latest version, and puts what has changed in them in the outbox.
 * Nothing takes effect before the one commit at the end, so a step that crashes, or that two replicas take together,
 * announces once.
 */
export class Refresh {
  private constructor(
    private readonly step: Step,
    private readonly transaction: Transaction,
    private readonly channels: readonly Channel<Announcement>[],
  ) {}

  static async run(step: Step, channels: readonly Channel<Announcement>[]): Promise<void> {
    const { daily, id } = step.status;
    await new Refresh(step, await Transaction.open(daily.store, scopes.results('signals', id)), channels).run();
  }

  private async run(): Promise<void> {
    const { transaction } = this;
    const { status, entries, firstJob, startedAt, ask } = this.step;
    const { version, ingestion, generated } = status.applied.daily;
    const stored = await transaction.readJson<SignalsState>(tables.results, SIGNALS_STATE_FIELD);
    const state = stored?.firstJob === firstJob ? stored : undefined;
    // Another replica may have come further since the status was read.
    if (state && state.ingestion > ingestion) return;
    if (stored && !state) transaction.drop(tables.announcements);

    const answers = new Map<string, QueryResult | undefined>();
    for (const query of MATERIALISED_SIGNALS) answers.set(query, await ask(query));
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
        ...(await findUndone(standing, before, after, ask)).map((raised) => withdraw(raised, occasion)),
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

  private async assessmentAt(ingestion: number, state: SignalsState | undefined): Promise<Assessment | undefined> {
    const isStored = state?.ingestion === ingestion && state.release === VERSION;
    const find = (query: string): Promise<QueryResult | undefined> =>
      isStored ? this.readAnswer(query) : this.step.ask(query, { 'as-of': ingestion });
    return assess(await find('alerts'), await find('situation'));
  }

  /**
   * What stood at the stored state and all that followed, oldest first, with repeats. A store that was rebuilt or has
   * gone back has forgotten the latter, but a channel that is a log has not.
   */
  private async announcedSoFar(firstJob: string, state: SignalsState | undefined): Promise<Announcement[]> {
    const { id } = this.step.status;
    const logs = await Promise.all(this.channels.map(async (channel) => (await channel.recall?.(id)) ?? []));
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
