import { type Announcement, MS_PER_DAY, UnavailableError } from '@epistream/model';
import type { Channel } from '@epistream/store';
import { FetchedRecords } from './records/fetched-records';
import type { Topics } from './topics';

const FETCH_BYTES = 1024 * 1024;
const RECALLED_MS = 365 * MS_PER_DAY;

type Recallable = Pick<Announcement, 'id' | 'dataset' | 'announcedAt'>;

function announcementIn<Announced extends Recallable>(value: Buffer | null | undefined): Announced[] {
  try {
    const parsed = JSON.parse(String(value)) as Partial<Announced>;
    return parsed.id && parsed.dataset && parsed.announcedAt ? [parsed as Announced] : [];
  } catch {
    // The topic is public, so a foreign record must not stop the signals.
    return [];
  }
}

/** A public topic of announcements. It has one partition, so that a withdrawal always follows what it withdraws. */
export class AnnouncementTopic<Announced extends Recallable> implements Channel<Announced> {
  readonly batchSize = 500;
  /** The recent announcements before an offset, so that each call reads only what is new. */
  private read = { offset: 0, announcements: [] as Announced[] };

  constructor(
    private readonly topics: Topics,
    private readonly topic: string,
    readonly name: string,
  ) {}

  async send(announcements: readonly Announced[]): Promise<void> {
    await this.topics.ensureAnnouncements(this.topic);
    const records = announcements.map((announcement) => ({
      partition: 0,
      key: announcement.id,
      value: JSON.stringify(announcement),
    }));
    return this.topics.sender.send(this.topic, records);
  }

  async recall(dataset: string): Promise<Announced[]> {
    const { topics, topic } = this;
    await topics.ensureAnnouncements(topic);
    const { start, end } = (await topics.bounds(topic))[0]!;
    if (this.read.offset < start || this.read.offset > end) this.read = { offset: start, announcements: [] };
    const { read } = this;
    while (read.offset < end) {
      const batches = (await topics.reader.peek(topic, 0, read.offset, FETCH_BYTES))?.batches ?? [];
      if (batches.length === 0) throw new UnavailableError(`${topic} changed while it was being read`);
      const fetched = new FetchedRecords(batches, read.offset)
        .list()
        .flatMap(({ value }) => announcementIn<Announced>(value));
      read.announcements = read.announcements
        .concat(fetched)
        .filter(({ announcedAt }) => Date.now() - Date.parse(announcedAt) < RECALLED_MS);
      read.offset = batches.at(-1)!.lastOffset + 1;
    }
    return read.announcements.filter((announcement) => announcement.dataset === dataset);
  }
}
