import { createHash } from 'node:crypto';
import type { Announcement, Cell, ResultMeta } from '@epistream/model';
import { type Finding, keyOf } from './findings';

/** The state of a dataset in which something was found or undone. */
export interface Occasion extends Pick<ResultMeta, 'dataset' | 'ingestion' | 'generated'> {
  readonly metric: string;
  /** That of the dataset's first ingestion, since numbers start again after a deletion. */
  readonly firstJob: string;
  readonly announcedAt: string;
}

function figure(cell: Cell | undefined, format: Intl.NumberFormatOptions = { maximumFractionDigits: 1 }): string {
  return Number(cell).toLocaleString('en', format);
}

function describe({ kind, area, date, figures }: Finding, metric: string): string {
  if (kind === 'alarm') {
    const { value, expected, threshold } = figures;
    return `${area}: ${metric} was ${figure(value)} in the period ending ${date}, where ${figure(expected)} was expected and the threshold is ${figure(threshold)}`;
  }
  const [growth, lower, upper] = ['growth', 'growth_lower', 'growth_upper'].map((name) =>
    figure(figures[name], { style: 'percent' }),
  );
  return `${area}: ${metric} is rising by ${growth} a week (95% interval ${lower} to ${upper}) in the week ending ${date}`;
}

/** Whichever replica makes an announcement, however often, gives it this id. */
function idOf(status: Announcement['status'], finding: Finding, ingestion: number, firstJob: string): string {
  const identity = JSON.stringify([firstJob, ingestion, status, keyOf(finding)]);
  return createHash('sha256').update(identity).digest('hex').slice(0, 32);
}

/** False for an announcement about a deleted dataset of the same name, and for a record that someone else wrote. */
export function isAbout(firstJob: string, announcement: Announcement): boolean {
  return announcement.id === idOf(announcement.status, announcement, announcement.ingestion, firstJob);
}

function announce(status: Announcement['status'], finding: Finding, occasion: Occasion, text: string): Announcement {
  const { firstJob, ...facts } = occasion;
  const { kind, area, date, figures } = finding;
  const id = idOf(status, finding, facts.ingestion, firstJob);
  const source = `${facts.dataset}${facts.generated ? ' (generated, not real)' : ''}`;
  return { id, status, kind, area, date, ...facts, text: `${source}, ${text}`, figures };
}

export function raise(finding: Finding, occasion: Occasion): Announcement {
  return announce('raised', finding, occasion, describe(finding, occasion.metric));
}

export function withdraw(raised: Announcement, occasion: Occasion): Announcement {
  const what = raised.kind === 'alarm' ? 'the alarm for the period' : 'the rise in the week';
  const text = `${raised.area}: a revision of ${raised.metric} withdraws ${what} ending ${raised.date}`;
  return { ...announce('withdrawn', raised, occasion, text), withdraws: raised.id };
}
