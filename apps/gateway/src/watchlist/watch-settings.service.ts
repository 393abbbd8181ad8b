import type { Intake } from '@epistream/ingestion';
import {
  type AcceptedRules,
  codesOf,
  InputError,
  type ListedItem,
  type Note,
  noteOf,
  NotFoundError,
  type RulesDocument,
  textsOf,
  type WatchChange,
  watchItemOf,
} from '@epistream/model';
import { markRequest, parseDocument } from '@epistream/model/schemas';
import { parseRules, unappliedRules } from '@epistream/queries';
import { INTAKE } from '@epistream/service';
import { readChannelNames, readWatchSettings } from '@epistream/store';
import { Inject, Injectable } from '@nestjs/common';
import { StatusWatcher } from '../status/status-watcher';
import { WatchlistService } from './watchlist.service';

function unknownChannels({ rules, routes }: RulesDocument, known: readonly string[]): Note[] {
  const named = new Set([...rules, ...routes].flatMap(({ notify = [] }) => notify));
  return [...named]
    .filter((channel) => !known.includes(channel))
    .map((channel) =>
      noteOf(
        'unknown-channel',
        { channel },
        `EPISTREAM_CHANNELS has no channel ${JSON.stringify(channel)}, so nothing goes to it`,
      ),
    );
}

/** Sets a dataset's rules, and marks its items. Once a write resolves, this gateway's answers show it. */
@Injectable()
export class WatchSettingsService {
  constructor(
    @Inject(StatusWatcher) private readonly watcher: StatusWatcher,
    @Inject(WatchlistService) private readonly watchlist: WatchlistService,
    @Inject(INTAKE) private readonly intake: Intake,
  ) {}

  async rules(dataset: string): Promise<RulesDocument> {
    return (await readWatchSettings(this.watcher.dataset(dataset).daily.store, dataset)).document;
  }

  async setRules(dataset: string, text: string): Promise<AcceptedRules> {
    const status = this.watcher.dataset(dataset);
    const document = await parseRules(text);
    await this.change(dataset, { document });
    const warnings = [
      ...(await unappliedRules(status, document)),
      ...unknownChannels(document, await readChannelNames(status.daily.store)),
    ];
    return { ...document, warnings: textsOf(warnings), warningCodes: codesOf(warnings) };
  }

  async mark(dataset: string, id: string, body: unknown, signal: AbortSignal): Promise<ListedItem> {
    const request = parseDocument('the body', markRequest, body);
    const at = new Date().toISOString();
    if (request.until !== undefined && request.state !== 'muted') throw new InputError('only a mute takes until');
    if ((request.until ?? at) < at.slice(0, 10)) throw new InputError(`until is in the past: ${request.until}`);
    const { items = [] } = (await this.watchlist.of(this.watcher.dataset(dataset), signal)).meta;
    const item = items.find((other) => other.id === id);
    if (!item) throw new NotFoundError(`the watchlist of ${dataset} has no item ${JSON.stringify(id)}`);
    const mark = { ...request, at };
    await this.change(dataset, { marked: { item: watchItemOf(item), mark } });
    return { ...item, state: mark.state, mark };
  }

  private async change(dataset: string, change: WatchChange): Promise<void> {
    await this.intake.watch(dataset, change);
    await this.watcher.refresh();
  }
}
