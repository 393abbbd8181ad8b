const MIB = 1024 * 1024;

/** Each is set well above real use. docs/settings.md lists them. */
export const LIMITS = {
  /** A file as uploaded or downloaded. */
  fileBytes: 512 * MIB,
  /** A file after decompression. */
  expandedBytes: 1024 * MIB,
  lineBytes: MIB,
  /** Enough for a column a day over 65 years. */
  columns: 24_000,
  locations: 200_000,
  /** The other ids that one location remembers. */
  aliases: 50,
  locationIdLength: 200,
  metrics: 200,
  /** Stored series that one location may have: each stratum of each metric counts. */
  strata: 100_000,
  /** As JSON. A schema, and all that is said of one location, each travel in one Kafka record. */
  schemaBytes: MIB / 2,
  descriptionBytes: (3 * MIB) / 4,
  /** Days from each series' first report to its last, added up over a file: what reading it holds in memory. */
  cells: 50_000_000,
  firstYear: 1900,
  lastYear: 2099,
  /** Calendar years that one dataset may reach into: all from the first to the last. */
  spanYears: 200,
  /** Keeps sums of squares finite. */
  magnitude: 1e15,
  datasets: 200,
  queuedIngestions: 100,
  /** A paced file stays in memory for its whole replay. */
  pacedDatasets: 4,
  /** A page is held whole, whereas a result with no limit is streamed. */
  pageRows: 100_000,
  optionLength: 300,
  optionRepeats: 300,
} as const;

/** Why a dataset cannot hold days from the one year to the other, or undefined when it can. */
export function yearSpanFault(firstYear: number, lastYear: number): string | undefined {
  if (firstYear < LIMITS.firstYear || lastYear > LIMITS.lastYear) {
    const year = firstYear < LIMITS.firstYear ? firstYear : lastYear;
    return `the year ${year} is outside ${LIMITS.firstYear} to ${LIMITS.lastYear}`;
  }
  return undefined;
}
