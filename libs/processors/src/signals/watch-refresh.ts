import { createHash } from 'node:crypto';
import {
  continues,
  isGuardWarning,
  type ListedItem,
  MS_PER_DAY,
  notesIn,
  type QueryResult,
  VERSION,
  type WatchAnnouncement,
  type WatchItem,
  watchItemOf,
} from '@epistream/model';
import {
  type Channel,
  type DatasetStatus,
  type Findings,
  FINDINGS_FIELD,
  type IngestionEntry,
  putInOutbox,
  readIngestions,
  readJson,
  readWatchSettings,
  scopes,
  tables,
  Transaction,
} from '@epistream/store';
import { afterTelling, type Followed, followedAfter, newsIn, unlisted } from './followed-items';
import { endOfHistory } from './history';
import type { Step } from './step';
import { findWithdrawn } from './withdrawn-items';

const STATE_FIELD = 'state';
/** A withdrawn item stays on the list for this long. */
const WITHDRAWN_SHOWN_MS = 14 * MS_PER_DAY;

export interface WatchParts {
  /** The public topic, where there is one. */
  readonly topic?: Channel<WatchAnnouncement> | undefined;
  /** The channels of the settings, by name. */
  readonly named: ReadonlyMap<string, Channel<WatchAnnouncement>>;
}

interface WatchState {
  readonly stamp: string;
  readonly firstJob: string;
  readonly ingestion: number;
  /** Of the last entry in the outbox. */
  readonly number: number;
  readonly followed: readonly Followed[];
}

type Draft = Pick<WatchAnnouncement, 'status' | 'text' | 'item' | 'channels'>;

/** Differs whenever the dataset's list could have news. */
function stampOf({ applied, watchChangedAt, sources }: DatasetStatus): string {
  const stale = sources.filter(({ stale }) => stale).map(({ source }) => source);
  return JSON.stringify([VERSION, applied.daily.version, watchChangedAt, stale]);
}

export async function isWatchCurrent(status: DatasetStatus): Promise<boolean> {
  const state = await readJson<WatchState>(status.daily.store, scopes.watch(status.id), tables.results, STATE_FIELD);
  return state?.stamp === stampOf(status);
}

/** Whichever replica makes an announcement, however often, gives it this id. */
function idOf(firstJob: string, ingestion: number, { status, item }: Draft): string {
  const identity = JSON.stringify([firstJob, ingestion, status, item?.id]);
  return createHash('sha256').update(identity).digest('hex').slice(0, 32);
}

function isAboutSource(item: WatchItem): boolean {
  return item.metric === '';
}

/**
 * Brings a dataset's watchlist up to date, and puts its news in the outbox. Nothing takes effect before the one commit
 * at the end, so a step that crashes, or that two replicas take together, announces once.
 */
export class WatchRefresh {
  private constructor(
    private readonly step: Step,
    private readonly transaction: Transaction,
    private readonly parts: WatchParts,
  ) {}

  static async run(step: Step, parts: WatchParts): Promise<void> {
    const { daily, id } = step.status;
    await new WatchRefresh(step, await Transaction.open(daily.store, scopes.watch(id)), parts).run();
  }

  private async run(): Promise<void> {
    const { step, transaction } = this;
    const { status, firstJob } = step;
    const { version, ingestion, generated } = status.applied.daily;
    const stored = await transaction.readJson<WatchState>(tables.results, STATE_FIELD);
    const state = stored?.firstJob === firstJob ? stored : undefined;
    // Another replica may have come further since the status was read.
    if (state && state.ingestion > ingestion) return;
    if (stored && !state) transaction.drop(tables.announcements);

    const result = await step.ask('watchlist');
    const lastDate = result?.meta.lastDate ?? null;
    const listed = (result?.meta.items ?? []).filter(({ state, mark }) => state !== 'withdrawn' || mark);
    const before = afterTelling(state?.followed ?? [], await this.recall(state));

    const history = endOfHistory(step.entries, step.startedAt);
    const fresh = step.entries.filter((entry) => entry.ingestion > Math.max(history, state?.ingestion ?? 0));
    const suspects = fresh.filter(({ suspect }) => suspect);
    const withdrawn = await this.findWithdrawn(unlisted(before, listed), lastDate, fresh);
    // What a suspect file withdraws is most likely still true, so it goes untold until a later file bears that out.
    const settled = suspects.length > 0 ? [] : withdrawn;
    const drafts = [
      ...this.rewritten(suspects),
      ...(await this.news(listed, before, fresh.length > 0)),
      ...settled.flatMap(({ told }): Draft[] => (told ? [{ status: 'withdrawn', text: told.item.text, ...told }] : [])),
    ];
    const announcedAt = new Date().toISOString();
    const announcements = drafts.map((draft): WatchAnnouncement => {
      return { id: idOf(firstJob, ingestion, draft), dataset: status.id, ingestion, generated, announcedAt, ...draft };
    });

    const standing = before.filter((followed) => !settled.includes(followed));
    const followed = afterTelling(followedAfter(standing, listed, ingestion, lastDate), announcements);
    const number = Math.max(Date.now(), (stored?.number ?? 0) + 1);
    await putInOutbox(transaction, { number, announcements });
    const next: WatchState = { stamp: stampOf(status), firstJob, ingestion, number, followed };
    transaction.putJson(tables.results, STATE_FIELD, next);
    const shown = await this.shownAsWithdrawn(state ? withdrawn : [], listed, announcedAt);
    const findings: Findings = { release: VERSION, firstJob, version, ...foundIn(result, listed), withdrawn: shown };
    transaction.putJson(tables.results, FINDINGS_FIELD, result && findings);
    await transaction.commit();
  }

  /** A store that was rebuilt, or has gone back, has forgotten what was told. The topic has not. */
  private async recall(state: WatchState | undefined): Promise<WatchAnnouncement[]> {
    const { status, firstJob } = this.step;
    const all = (await this.parts.topic?.recall?.(status.id)) ?? [];
    return all.filter(
      (one) => Date.parse(one.announcedAt) > (state?.number ?? 0) && one.id === idOf(firstJob, one.ingestion, one),
    );
  }

  /** Only an ingestion that changes earlier figures, or their meaning, can undo an event. */
  private async findWithdrawn(
    ended: readonly Followed[],
    lastDate: string | null,
    fresh: readonly IngestionEntry[],
  ): Promise<Followed[]> {
    const { status, ask } = this.step;
    if (ended.length === 0 || fresh.length === 0) return [];
    const numbers = fresh.map(({ ingestion }) => ingestion);
    if (
      (await readIngestions(status, numbers)).every(
        ({ added, revised, withdrawn }) => added > 0 && revised + withdrawn === 0,
      )
    )
      return [];
    const { document } = await readWatchSettings(status.daily.store, status.id);
    return findWithdrawn(ended, lastDate, document, (options) => ask('series', options));
  }

  private rewritten(suspects: readonly IngestionEntry[]): Draft[] {
    return suspects.slice(-1).map(({ ingestion, source, warnings, warningCodes = [] }) => {
      const reasons = warnings.filter((_, i) => warningCodes[i] && isGuardWarning(warningCodes[i]));
      const text = `Ingestion ${ingestion} (${source}) may be a mistake, and can be undone: ${reasons.join('; ')}.`;
      return { status: 'rewritten', text, channels: [...this.parts.named.keys()] };
    });
  }

  /** With no fresh figures, only a rule that was set since the start, or a source that has stopped, brings news. */
  private async news(listed: readonly ListedItem[], before: readonly Followed[], isFresh: boolean): Promise<Draft[]> {
    const { status, startedAt } = this.step;
    const hasNewRules = (status.watchChangedAt ?? '') >= startedAt;
    const news = newsIn(listed, before).filter(
      ({ item }) => isFresh || isAboutSource(item) || (item.kind === 'rule' && hasNewRules),
    );
    if (news.length === 0) return [];
    const { routes } = (await readWatchSettings(status.daily.store, status.id)).document;
    const all = [...this.parts.named.keys()];
    const general = all.filter((name) => !routes.some(({ notify }) => notify.includes(name)));
    return news.map(({ status, item }) => {
      const own = all.filter((name) => item.notify.includes(name));
      return { status, text: item.text, item: watchItemOf(item), channels: own.length > 0 ? own : general };
    });
  }

  private async shownAsWithdrawn(
    withdrawn: readonly Followed[],
    listed: readonly WatchItem[],
    at: string,
  ): Promise<Findings['withdrawn']> {
    const stored = await this.transaction.readJson<Findings>(tables.results, FINDINGS_FIELD);
    const earlier = stored?.firstJob === this.step.firstJob ? stored.withdrawn : [];
    const all = [...earlier, ...withdrawn.map(({ item }) => ({ item, at }))];
    return [...new Map(all.map((one) => [one.item.id, one])).values()].filter(
      (one) =>
        Date.parse(at) - Date.parse(one.at) < WITHDRAWN_SHOWN_MS && !listed.some((item) => continues(item, one.item)),
    );
  }
}

/** What the figures alone gave. Rules and sources can change with no new version, so the query looks at them itself. */
function foundIn(result: QueryResult | undefined, listed: readonly ListedItem[]): Pick<Findings, 'items' | 'notes'> {
  const notes = result ? notesIn(result.meta) : [];
  return {
    items: listed.filter((item) => item.kind !== 'rule' && !isAboutSource(item)).map(watchItemOf),
    notes: notes.filter(({ code }) => code !== 'rule-not-applied'),
  };
}
