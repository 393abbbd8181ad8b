import { type Announcement, MS_PER_DAY, UnavailableError } from '@epistream/model';
import type { AnnouncementChannel } from '@epistream/store';
import { FetchedRecords } from './records/fetched-records';
import type { Topics } from './topics';

const FETCH_BYTES = 1024 * 1024;
const RECALLED_MS = 365 * MS_PER_DAY;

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
  /** The recent announcements before an offset, so that each call reads only what is new. */
  private read = { offset: 0, announcements: [] as Announcement[] };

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
    if (this.read.offset < start || this.read.offset > end) this.read = { offset: start, announcements: [] };
    const { read } = this;
    while (read.offset < end) {
      const batches = (await topics.reader.peek(topics.alerts, 0, read.offset, FETCH_BYTES))?.batches ?? [];
      if (batches.length === 0) throw new UnavailableError(`${topics.alerts} changed while it was being read`);
      const fetched = new FetchedRecords(batches, read.offset).list().flatMap(({ value }) => announcementIn(value));
      read.announcements = read.announcements
        .concat(fetched)
        .filter(({ announcedAt }) => Date.now() - Date.parse(announcedAt) < RECALLED_MS);
      read.offset = batches.at(-1)!.lastOffset + 1;
    }
    return read.announcements.filter((announcement) => announcement.dataset === dataset);
  }
}
