import { sumOf } from '@epistream/model';
import type { Change, PageMembers, PageValues } from '@epistream/store';

/** With one page more, well under the megabyte that a Kafka broker accepts by default. */
const PART_BYTES = 512 * 1024;
/** The most that a character of a name can take as JSON in UTF-8. */
const BYTES_PER_CHARACTER = 6;
/** Allows for the numbers and punctuation around a row. */
const ROW_BYTES = 32;

/** Cuts a version's changes into numbered parts. Where it cuts depends on the changes alone. */
export class ChangeParts {
  private part = 0;
  private bytes = 0;
  private members: PageMembers[] = [];
  private values: PageValues[] = [];

  constructor(
    private readonly subject: Pick<Change, 'dataset' | 'version' | 'deleted'>,
    private readonly publish: (change: Change) => Promise<void>,
  ) {}

  addMembers(page: PageMembers): Promise<void> {
    this.members.push(page);
    const characters = sumOf(page.rows, (member) => (member ? member.id.length + member.country.length : 0));
    return this.grow(BYTES_PER_CHARACTER * characters + 2 * ROW_BYTES * page.rows.length);
  }

  addValues(page: PageValues): Promise<void> {
    this.values.push(page);
    const rowBytes = sumOf(
      page.rows,
      ({ values, yearTrend }) => values.byteLength + (yearTrend?.byteLength ?? 0) + ROW_BYTES,
    );
    return this.grow(rowBytes + BYTES_PER_CHARACTER * page.metric.length + ROW_BYTES);
  }

  finish(): Promise<void> {
    return this.flush(true);
  }

  private async grow(bytes: number): Promise<void> {
    this.bytes += bytes;
    if (this.bytes >= PART_BYTES) await this.flush(false);
  }

  private async flush(last: boolean): Promise<void> {
    const change = { ...this.subject, part: this.part++, last, members: this.members, values: this.values };
    this.members = [];
    this.values = [];
    this.bytes = 0;
    await this.publish(change);
  }
}
