import { BUILT_IN_SOURCES, type BuiltInSource } from '@epistream/files';
import { type Day, formatCount, InputError, LIMITS, parseDay, yearOf } from '@epistream/model';

export interface SampleSize {
  readonly locations?: number | undefined;
  readonly days?: number | undefined;
  readonly seed?: number | undefined;
}

/** Where data comes from. `label` is safe to show: it holds no password or query. */
export type Source = {
  readonly label: string;
  /** The day in its name, as `YYYY-MM-DD`, where it is one of several vintages. */
  readonly published?: string;
} & (
  | { readonly kind: 'sample'; readonly size: SampleSize }
  | { readonly kind: 'sample'; readonly dated: DatedSample; readonly today: Day | undefined }
  | { readonly kind: 'remote'; readonly urls: readonly string[]; readonly builtIn: boolean }
  | { readonly kind: 'path'; readonly path: string }
  | { readonly kind: 'stdin' }
);

export const SAMPLE_DATASET = 'sample';
/** The samples that are published up to a day, by the name of both the source and its dataset. */
const DATED_SAMPLES = {
  'sample-weekly': 'Generated weekly surveillance (made-up figures)',
  'sample-agency': 'Generated agency with several diseases (made-up figures)',
};
export type DatedSample = keyof typeof DATED_SAMPLES;

/** What a client may name over HTTP. */
export const NAMED_SOURCES = [
  { name: 'sample', dataset: SAMPLE_DATASET, title: 'Generated outbreak (made-up figures)' },
  ...Object.entries(DATED_SAMPLES).map(([name, title]) => ({ name, dataset: name, title })),
  ...BUILT_IN_SOURCES.map(({ name, dataset, title, credit, staleAfterDays }) => ({
    name,
    dataset,
    title,
    credit,
    living: staleAfterDays !== undefined,
  })),
];

const SAMPLE_METRICS = 3;
const MAX_SAMPLE_DAYS = 20_000;

function parseSampleSize(text: string): SampleSize {
  if (text === 'sample') return {};
  const [locations = 0, days = 0, seed] =
    /^sample:(\d{1,9})x(\d{1,9})(?::(\d{1,9}))?$/.exec(text)?.slice(1).filter(Boolean).map(Number) ?? [];
  const cells = locations * days * SAMPLE_METRICS;
  if (cells > 0 && cells <= LIMITS.cells && locations <= LIMITS.locations && days <= MAX_SAMPLE_DAYS) {
    return { locations, days, seed };
  }
  throw new InputError(
    `${JSON.stringify(text)} must be sample:LOCATIONSxDAYS or sample:LOCATIONSxDAYS:SEED, ` +
      `with at most ${formatCount(Math.floor(LIMITS.cells / SAMPLE_METRICS))} location-days`,
  );
}

/** The day up to which the sample is published, or undefined for the day on which it is loaded. */
function parseSampleDay(text: string, name: DatedSample): Day | undefined {
  if (text === name) return undefined;
  const day = parseDay(text.slice(name.length + 1));
  if (day !== undefined && yearOf(day) >= 2000 && yearOf(day) < 2100) return day;
  throw new InputError(`${JSON.stringify(text)} must be ${name}:YYYY-MM-DD, in the years 2000 to 2099`);
}

/** A built-in name, or undefined. */
export function namedSource(text: string): Source | undefined {
  if (/^sample(:|$)/.test(text)) return { kind: 'sample', label: text, size: parseSampleSize(text) };
  const dated = text.split(':')[0] as DatedSample;
  if (Object.hasOwn(DATED_SAMPLES, dated))
    return { kind: 'sample', label: text, dated, today: parseSampleDay(text, dated) };
  const builtIn = BUILT_IN_SOURCES.find(({ name }) => name === text);
  return builtIn && { kind: 'remote', label: text, urls: builtIn.urls, builtIn: true };
}

/** Built-in names win over files: write `./jhu` for a file of that name. */
export function parseSource(text: string): Source {
  if (text === '-') return { kind: 'stdin', label: 'standard input' };
  if (!/^https?:\/\//i.test(text)) return namedSource(text) ?? { kind: 'path', label: text, path: text };
  if (!URL.canParse(text)) throw new InputError('a source starts like a URL but is not one');
  const { origin, pathname } = new URL(text);
  return { kind: 'remote', label: origin + pathname, urls: [text], builtIn: false };
}

export function builtInOf(source: Source): BuiltInSource | undefined {
  if (source.kind !== 'remote' || !source.builtIn) return undefined;
  return BUILT_IN_SOURCES.find(({ name }) => name === source.label);
}

/** Sources named together feed one dataset, except those that are still published: each is about something else. */
export function keepsOwnDataset(source: Source): boolean {
  return builtInOf(source)?.staleAfterDays !== undefined;
}
