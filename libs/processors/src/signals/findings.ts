// The rules of announcing, as pure functions over the default answers of `alerts` and `situation`.
import { type Announcement, type Cell, type Day, parseDay, type QueryResult } from '@epistream/model';

/** An ingestion that moves the last day on by more than this is loading history, of which only the last week is news. */
const MAX_STEP_DAYS = 56;
/** An announcement about an older period is no longer watched for a revision that undoes it. */
const WATCHED_DAYS = 182;

/** Something worth telling: an alarm in one period of an area, or an area that is rising in its last full week. */
export type Finding = Pick<Announcement, 'kind' | 'area' | 'date' | 'figures'>;

/** What the default signals said of a dataset after one ingestion. */
export interface Assessment {
  readonly metric: string;
  readonly lastDay: Day;
  readonly areas: ReadonlySet<string>;
  readonly findings: readonly Finding[];
}

function findingOf(kind: Finding['kind'], { area, date, ...figures }: Record<string, Cell>): Finding {
  return { kind, area: String(area), date: String(date), figures };
}

export function alarmsIn({ data }: QueryResult): Finding[] {
  return data.filter(({ alarm }) => alarm === true).map((row) => findingOf('alarm', row));
}

export function risingIn({ data }: QueryResult): Finding[] {
  return data.filter(({ direction }) => direction === 'rising').map((row) => findingOf('rising', row));
}

/** Undefined while the dataset has no figures, or is beyond the limits of either query. */
export function assess(alerts: QueryResult | undefined, situation: QueryResult | undefined): Assessment | undefined {
  if (!alerts || !situation?.meta.lastDate) return undefined;
  return {
    metric: String(situation.meta.options.metric),
    lastDay: parseDay(situation.meta.lastDate)!,
    areas: new Set(situation.data.map(({ area }) => String(area))),
    findings: [...alarmsIn(alerts), ...risingIn(situation)],
  };
}

export function keyOf({ kind, area, date }: Finding): string {
  return `${kind} ${date} ${area}`;
}

/** Each alarm is news of its own, whereas an area that goes on rising is one piece of news. */
export function episodeOf(finding: Finding): string {
  return finding.kind === 'rising' ? `rising ${finding.area}` : keyOf(finding);
}

/** The findings that have just appeared, less those that came with history and those that are announced already. */
export function newsOf(before: Assessment | undefined, after: Assessment, standing: readonly Finding[]): Finding[] {
  if (before?.metric !== after.metric) return [];
  const known = new Set(before.findings.map(episodeOf));
  const announced = new Set(standing.map(keyOf));
  const isHistory = ({ area, date }: Finding): boolean => {
    const day = parseDay(date)!;
    if (after.lastDay - before.lastDay > MAX_STEP_DAYS) return day <= after.lastDay - 7;
    // A file that brings a new area, or withdraws the latest periods, only shows what happened earlier.
    return day <= before.lastDay && (!before.areas.has(area) || after.lastDay < before.lastDay);
  };
  return after.findings.filter(
    (finding) => !known.has(episodeOf(finding)) && !announced.has(keyOf(finding)) && !isHistory(finding),
  );
}

/** The announcements that are recent enough to be checked against a revision. */
export function watched(standing: readonly Announcement[], { metric, lastDay }: Assessment): Announcement[] {
  return standing.filter((raised) => raised.metric === metric && parseDay(raised.date)! > lastDay - WATCHED_DAYS);
}

/** Replays a log of announcements. */
export function standingAfter(log: readonly Announcement[]): Announcement[] {
  const withdrawn = new Set(log.map(({ withdraws }) => withdraws));
  const raised = log.filter(({ id, status }) => status === 'raised' && !withdrawn.has(id));
  return [...new Map(raised.map((announcement) => [announcement.id, announcement])).values()];
}
