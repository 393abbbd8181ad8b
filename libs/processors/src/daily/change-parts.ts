import type { Location } from '@epistream/model';
import type { Change, YearValues } from '../messages';

/** Well under the megabyte that a Kafka broker accepts by default. */
const PART_BYTES = 512 * 1024;
/** The most that a character of a name can take as JSON in UTF-8. */
const BYTES_PER_CHARACTER = 3;

/** Cuts a version's changes into numbered parts. Where it cuts depends on the changes alone. */
export class ChangeParts {
  private part = 0;
  private bytes = 0;
  private locations: [string, Location | null][] = [];
  private years: YearValues[] = [];

  constructor(
    private readonly subject: Pick<Change, 'dataset' | 'version' | 'deleted'>,
    private readonly publish: (change: Change) => Promise<void>,
  ) {}

  async addLocations(
    locations: Iterable<readonly [id: string, description: Location | null, bytes: number]>,
  ): Promise<void> {
    for (const [id, description, bytes] of locations) {
      this.locations.push([id, description]);
      this.bytes += bytes + BYTES_PER_CHARACTER * id.length + 8;
      if (this.bytes >= PART_BYTES) await this.flush(false);
    }
  }

  async addYears(years: readonly YearValues[]): Promise<void> {
    for (const year of years) {
      this.years.push(year);
      this.bytes +=
        year.values.values.byteLength + BYTES_PER_CHARACTER * (year.location.length + year.metric.length) + 32;
      if (this.bytes >= PART_BYTES) await this.flush(false);
    }
  }

  finish(): Promise<void> {
    return this.flush(true);
  }

  private flush(last: boolean): Promise<void> {
    const change = { ...this.subject, part: this.part++, last, locations: this.locations, years: this.years };
    this.locations = [];
    this.years = [];
    this.bytes = 0;
    return this.publish(change);
  }
}
