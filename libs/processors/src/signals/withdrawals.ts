import { type Announcement, compareText, groupBy, type QueryResult, type RawOptions } from '@epistream/model';
import { alarmsIn, type Assessment, episodeOf, type Finding, keyOf, risingIn } from './findings';

function absentFrom(findings: readonly Finding[], announcements: readonly Announcement[]): Announcement[] {
  const found = new Set(findings.map(keyOf));
  return announcements.filter((raised) => !found.has(keyOf(raised)));
}

/** A rise is checked when it ends: it has then either run its course, or never been. */
function endedRises(
  standing: readonly Announcement[],
  before: Assessment | undefined,
  after: Assessment,
): Announcement[] {
  const latest = new Map(standing.filter(({ kind }) => kind === 'rising').map((rise) => [episodeOf(rise), rise]));
  const ongoing = new Set(after.findings.map(episodeOf));
  const ended = before?.findings.map(episodeOf).filter((episode) => !ongoing.has(episode)) ?? [];
  return ended.flatMap((episode) => latest.get(episode) ?? []);
}

/**
 * The standing announcements that no longer hold. The default answers cover only the latest periods, so one that they
 * lack may only have grown old. It is looked up in its own period before it counts as undone.
 */
export async function findUndone(
  standing: readonly Announcement[],
  before: Assessment | undefined,
  after: Assessment,
  ask: (query: string, options: RawOptions) => Promise<QueryResult | undefined>,
): Promise<Announcement[]> {
  const undone: Announcement[] = [];
  const alarms = absentFrom(after.findings, standing).filter(({ kind }) => kind === 'alarm');
  const [from] = alarms.map(({ date }) => date).sort(compareText);
  const alerts = from && (await ask('alerts', { from }));
  if (alerts) undone.push(...absentFrom(alarmsIn(alerts), alarms));

  for (const [to, rises] of groupBy(endedRises(standing, before, after), ({ date }) => date)) {
    const situation = await ask('situation', { to });
    if (situation) undone.push(...absentFrom(risingIn(situation), rises));
  }
  return undone;
}
