import { type Announcement, UnavailableError } from '@epistream/model';
import type { AnnouncementChannel } from '@epistream/store';
import { FetchedRecords } from './records/fetched-records';
import type { Topics } from './topics';

const FETCH_BYTES = 1024 * 1024;

function announcementIn(value: Buffer | null | undefined): Announcement[] {
  try {
    const parsed = JSON.parse(String(value)) as Partial<Announcement>;
    return parsed.id && parsed.date && parsed.announcedAt ? [parsed as Announcement] : [];
  } catch {
    // The topic is public, so a foreign record must not stop the signals.
    return [];
  }
}

/** The public topic of announcements. It has one partition, so that a withdrawal always follows what it withdraws. */
export class AlertsTopic implements AnnouncementChannel {
  readonly name = 'topic';
  readonly batchSize = 500;

  constructor(private readonly topics: Topics) {}

  async send(announcements: readonly Announcement[]): Promise<void> {
    await this.topics.ensureAlerts();
    const records = announcements.map((announcement) => ({
      partition: 0,
      key: announcement.id,
      value: JSON.stringify(announcement),
    }));
    return this.topics.sender.send(this.topics.alerts, records);
  }

  async recall(dataset: string): Promise<Announcement[]> {
    const { topics } = this;
    await topics.ensureAlerts();
    const { start, end } = (await topics.bounds(topics.alerts))[0]!;
    const found: Announcement[] = [];
    for (let offset = start; offset < end;) {
      const batches = (await topics.reader.peek(topics.alerts, 0, offset, FETCH_BYTES))?.batches ?? [];
      if (batches.length === 0) throw new UnavailableError(`${topics.alerts} changed while it was being read`);
      const announcements = new FetchedRecords(batches, offset).list().flatMap(({ value }) => announcementIn(value));
      found.push(...announcements.filter((announcement) => announcement.dataset === dataset));
      offset = batches.at(-1)!.lastOffset + 1;
    }
    return found;
  }
}
