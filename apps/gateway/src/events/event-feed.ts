import type { ServerResponse } from 'node:http';
import { range, type ServerEvents, UnavailableError } from '@epistream/model';
import { STORE } from '@epistream/service';
import {
  alertsOutbox,
  type DatasetStatus,
  holdsData,
  readIngestions,
  readOutbox,
  scopes,
  type Store,
  summarise,
  watchOutbox,
} from '@epistream/store';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { type Overview, StatusWatcher } from '../status/status-watcher';

const MAX_CLIENTS = 1000;
/** A client that falls this far behind is dropped. Browsers then connect again. */
const MAX_UNSENT_BYTES = 1024 * 1024;
/** Keeps proxies from closing a quiet stream. */
const KEEP_ALIVE_MS = 15_000;

/** What clients have been told of one dataset. */
interface Told {
  /** Clients have heard the end of every ingestion up to this number. */
  finished: number;
  /** What clients last heard of each later ingestion. */
  readonly ingestions: Map<number, string>;
  summary?: string;
  /** Clients have heard all that this says. */
  status?: DatasetStatus;
  /** The announcements of every version up to this one. */
  announced: number;
  /** The entries of the watchlist's outbox up to this number. */
  watched: number;
}

/** Turns each change of status into server-sent events. */
@Injectable()
export class EventFeed implements OnModuleDestroy {
  private readonly clients = new Set<ServerResponse>();
  private readonly told = new Map<string, Told>();
  private readonly keepAlive = setInterval(() => this.broadcast(':\n\n'), KEEP_ALIVE_MS).unref();
  private started = false;
  /** When the datasets were last gone through. An earlier outbox of a new dataset is that of a deleted one. */
  private updatedAt = Date.now();
  /** The datasets whose watchlist may have news although their status is the same, as after a new rule. */
  private readonly rewatched = new Set<string>();
  private readonly stopWatching: () => void;

  constructor(
    @Inject(StatusWatcher) private readonly watcher: StatusWatcher,
    @Inject(STORE) store: Store,
  ) {
    const prefix = scopes.watch('');
    this.stopWatching = store.watch(
      (scope) => scope.startsWith(prefix) && this.rewatched.add(scope.slice(prefix.length)),
    );
    watcher.listen((overview) => this.update(overview));
  }

  /** Throws before `open` is called when the client cannot be served. */
  add(open: () => ServerResponse): void {
    void this.watcher.overview;
    if (this.clients.size >= MAX_CLIENTS) throw new UnavailableError(`${MAX_CLIENTS} clients are listening already`);
    const response = open();
    response.writeHead(200, {
      'content-type': 'text/event-stream',
      'cache-control': 'no-store',
      'x-accel-buffering': 'no',
    });
    if (response.req.method === 'HEAD') return void response.end();
    response.write('retry: 1000\n\n');
    this.clients.add(response.once('close', () => this.clients.delete(response)));
  }

  onModuleDestroy(): void {
    this.stopWatching();
    clearInterval(this.keepAlive);
    for (const client of this.clients) client.end();
    this.clients.clear();
  }

  private async update({ statuses }: Overview): Promise<void> {
    for (const dataset of this.told.keys()) {
      if (!statuses.has(dataset) && this.told.delete(dataset)) this.send('deleted', { dataset });
    }
    // A dataset that is deleted while it is being read shows as deleted next time.
    for (const status of statuses.values()) {
      const isDue = this.rewatched.delete(status.id) || this.told.get(status.id)?.status !== status;
      if (isDue) await this.updateDataset(status).catch(ignoreUnavailable);
    }
    this.started = true;
    this.updatedAt = Date.now();
  }

  private async updateDataset(status: DatasetStatus): Promise<void> {
    const summary = summarise(status);
    const last = Math.max(status.queue.at(-1)?.ingestion ?? 0, status.lastIngestion);
    let told = this.told.get(status.id);
    if (!told || told.finished > last) {
      const [finished, announced] = this.started ? [0, 0] : [summary.ingestion, status.applied.signals.version];
      told = { finished, announced, watched: this.updatedAt, ingestions: new Map() };
      this.told.set(status.id, told);
    }

    const summaryText = JSON.stringify(summary);
    if (summaryText !== told.summary && holdsData(status)) this.send('dataset', summary);
    told.summary = summaryText;

    for (const ingestion of await readIngestions(status, range(told.finished + 1, last + 1))) {
      const { ingestion: number, status: state } = ingestion;
      const text = JSON.stringify(ingestion);
      if (text !== told.ingestions.get(number)) this.send(state === 'running' ? 'progress' : state, ingestion);
      told.ingestions.set(number, text);
      if (state !== 'running' && number === told.finished + 1) told.ingestions.delete(++told.finished);
    }
    await this.announceItems(status, told);
    await this.announce(status, told);
    told.status = status;
  }

  private async announce({ id, daily, applied: { signals } }: DatasetStatus, told: Told): Promise<void> {
    // Until the processor reaches a dataset, the outbox may be that of a deleted one of the same name.
    if (signals.ingestion === 0 || signals.version <= told.announced) return;
    for (const { number: version, announcements } of await readOutbox(daily.store, alertsOutbox(id), told.announced)) {
      // One write, so that a client is not dropped as slow in the middle of a large outbreak's announcements.
      this.broadcast(announcements.map((announcement) => eventText('alert', announcement)).join(''));
      told.announced = version;
    }
    told.announced = Math.max(told.announced, signals.version);
  }

  private async announceItems({ id, daily }: DatasetStatus, told: Told): Promise<void> {
    for (const { number, announcements } of await readOutbox(daily.store, watchOutbox(id), told.watched)) {
      this.broadcast(announcements.map((announcement) => eventText('watch', announcement)).join(''));
      told.watched = number;
    }
  }

  private send<Name extends keyof ServerEvents>(name: Name, data: ServerEvents[Name]): void {
    this.broadcast(eventText(name, data));
  }

  private broadcast(text: string): void {
    for (const client of this.clients) {
      if (client.writableLength > MAX_UNSENT_BYTES) client.destroy();
      else client.write(text);
    }
  }
}

function eventText<Name extends keyof ServerEvents>(name: Name, data: ServerEvents[Name]): string {
  return `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;
}

function ignoreUnavailable(error: unknown): void {
  if (!(error instanceof UnavailableError)) throw error;
}
