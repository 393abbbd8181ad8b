// Where one topic stands: its latest figure, level, trend and outlook, for the whole and by place.
import { formatDay } from '@epistream/model';
import type { AreaStatus } from '../figures/area-status';
import type { Answer, Rows } from '../figures/ask';
import { dayFrom } from '../figures/format';
import { publishedTotal, usualLevel, wholeOf } from '../figures/levels';
import { firstDayOf } from '../figures/periods';
import { AS_REPORTED, type Scope } from '../figures/scope';
import { groupingOf } from '../views/situation';
import { goesByYears, type Survey, surveyLatest, surveyPeriod } from '../views/situation/survey';
import { headlineSubject, type Subject } from '../views/subjects';
import type { Topic } from './topics';

/** The latest period of the figure that stands for all the places. */
export interface WholeStatus extends AreaStatus {
  readonly subject: Subject;
  /** How many locations the latest period and the one before rest on. */
  readonly reporting: readonly [before: number, latest: number];
  /** Next week's 95% interval. */
  readonly range: readonly [lower: number, upper: number] | undefined;
}

export interface TopicStatus {
  readonly topic: Topic;
  readonly scope: Scope;
  /** Absent for rates that cannot be pooled and have no published total. */
  readonly whole: WholeStatus | undefined;
  /** Of the whole where there is one, and else by place. */
  readonly survey: Survey;
  readonly positivity?: { readonly scope: Scope; readonly latest: number | null; readonly before: number | null };
}

function surveyAt(scope: Scope, by: string): Promise<Survey> {
  return goesByYears(scope) ? surveyPeriod(scope, by, 'year') : surveyLatest(scope, by);
}

export function surveyByPlace(scope: Scope): Promise<Survey> {
  return surveyAt(scope, groupingOf(scope, usualLevel(scope)));
}

/** The rows of the period before the survey's, and of its own. */
async function lastTwo(
  { ask }: Scope,
  { options }: Subject,
  { date, every }: Survey,
): Promise<(Rows['series'] | undefined)[]> {
  const before = firstDayOf(dayFrom(date), every) - 1;
  const { data } = await ask('series', {
    ...options,
    ...AS_REPORTED,
    every,
    from: formatDay(firstDayOf(before, every)),
    to: date,
  });
  return [formatDay(before), date].map((end) => data.find((row) => row.date === end));
}

function nextWeekRange({ data }: Answer<Rows['outlook']>): WholeStatus['range'] {
  const [lower, upper] = [0.025, 0.975].map(
    (level) => data.find(({ horizon, quantile }) => horizon === 1 && quantile === level)?.value,
  );
  return lower === undefined || upper === undefined ? undefined : [lower, upper];
}

export async function statusOf(topic: Topic, scope: Scope, ratioScope: Scope | undefined): Promise<TopicStatus> {
  const headline = await headlineSubject(scope);
  if (!headline) return { topic, scope, whole: undefined, survey: await surveyByPlace(scope) };
  // A sum of places says that it is one, so the publisher's own total needs no more than its name.
  const subject = headline.key === publishedTotal(scope)?.key ? { ...headline, name: wholeOf(scope) } : headline;
  const confined: Scope = { ...scope, ask: (name, options) => scope.ask(name, { ...subject.options, ...options }) };
  const survey = await surveyAt(confined, String(subject.options.by));
  const [row] = survey.rows;
  if (!row) return { topic, scope, whole: undefined, survey };
  const [counts, ratios, outlook] = await Promise.all([
    lastTwo(scope, subject, survey),
    ratioScope && lastTwo(ratioScope, subject, survey),
    typeof row.next === 'number' ? scope.ask('outlook', { ...subject.options, from: undefined }) : undefined,
  ]);
  const reporting = [counts[0]?.reporting ?? 0, counts[1]?.reporting ?? 0] as const;
  return {
    topic,
    scope,
    survey,
    whole: { ...row, name: subject.name, subject, reporting, range: outlook && nextWeekRange(outlook) },
    ...(ratioScope && {
      positivity: { scope: ratioScope, before: ratios![0]?.value ?? null, latest: ratios![1]?.value ?? null },
    }),
  };
}
