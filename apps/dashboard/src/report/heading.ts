// The head of the first page: what the document is about, the days that it really covers, and when it was written.
import { formatDay, PERIOD_ADJECTIVES } from '@epistream/model';
import { capitalise, dayFrom, listOf, showAge, showDate } from '../figures/format';
import { wholeOf } from '../figures/levels';
import { firstDayOf, periodName } from '../figures/periods';
import { UNNAMED } from '../figures/scope';
import { describeLabels, labelsIn, labelsToName } from '../figures/strata';
import { CURRENT_DAYS, GENERATED_WARNING, isTitled, titleOf } from '../figures/wording';
import type { AssessedTopic } from './assess';
import type { Report, ReportRequest } from './report';

type Topics = readonly AssessedTopic[];

/** A heading lists no more diseases or places than this. */
const MAX_NAMED = 4;

/** The first and the last day of the figures that the options keep. */
export function daysCovered({ scope: { metric, settings } }: AssessedTopic): [string, string] {
  const [from, to] = [settings.params.get('from'), settings.params.get('to')];
  const first = formatDay(firstDayOf(dayFrom(metric.firstDate!), metric.period));
  return [from && from > first ? from : first, to && to < metric.lastDate! ? to : metric.lastDate!];
}

/** Undefined for a file that names no place. */
export function placeOf({ scope }: AssessedTopic): string | undefined {
  return scope.places.size === 1 && scope.places.has(UNNAMED) ? undefined : wholeOf(scope);
}

export function placesOf(topics: Topics): string[] {
  return [...new Set(topics.flatMap((topic) => placeOf(topic) ?? []))];
}

function lastDates(topics: Topics): string[] {
  return topics.map(({ survey }) => survey.date).sort();
}

function titleFor({ title, sources }: ReportRequest, topics: Topics): string {
  if (title) return title;
  const [only, second] = sources.map(({ dataset }) => dataset);
  // A rate in a further column restates a disease, where a further count may be another one.
  const named = topics.filter(
    ({ isMain, topic }) => isMain || topic.metric.measure === topics[0]!.topic.metric.measure,
  );
  const subjects = [...new Set(named.map(({ name }) => name.text))];
  if (!second && isTitled(only!)) return titleOf(only!);
  if (subjects.length > 0 && subjects.length <= MAX_NAMED) return listOf(subjects);
  return listOf([...new Set(sources.map(({ dataset }) => titleOf(dataset)))]);
}

function periodText({ kind }: ReportRequest, topics: Topics): string {
  if (kind === 'report') {
    const days = topics.flatMap(daysCovered).sort();
    return `${showDate(days[0]!)} to ${showDate(days.at(-1)!)}`;
  }
  const dates = lastDates(topics);
  const [first, last] = [dates[0]!, dates.at(-1)!];
  const { every } = topics[0]!.survey;
  if (first !== last) return `Latest periods end between ${showDate(first)} and ${showDate(last)}`;
  if (topics.some(({ survey }) => survey.every !== every)) return `Latest periods end on ${showDate(last)}`;
  return every === 'week' ? `Week of ${showDate(dayFrom(last) - 6)} to ${showDate(last)}` : periodName(last, every);
}

/** Such as `Age: 65+`, where the options keep only some parts. */
function partsText({ scope: { dataset, metric }, topic }: AssessedTopic): string {
  const isAsked = (column: string): boolean =>
    labelsIn(topic.where, column).length > 0 && !Object.hasOwn(topic.labels, column);
  const parts = [...labelsToName(dataset, metric)].filter(([column]) => isAsked(column));
  return capitalise(describeLabels(new Map(parts)));
}

/** A bulletin of an earlier date that was asked for is old on purpose, and needs no warning. */
function staleWarnings({ kind, sources, params, today }: ReportRequest, topics: Topics): string[] {
  if (kind === 'report' || params.has('to') || params.has('as-of')) return [];
  const isOld = ({ survey: { date, every } }: AssessedTopic): boolean =>
    dayFrom(today) - dayFrom(date) > CURRENT_DAYS[every === 'day' ? 'week' : every];
  const ends = sources.flatMap(({ dataset }) => {
    const own = topics.filter(({ scope }) => scope.dataset === dataset);
    if (own.length === 0 || !own.every(isOld)) return [];
    const date = lastDates(own).at(-1)!;
    return `${sources.length > 1 ? `of ${titleOf(dataset)} ` : ''}end on ${showDate(date)} (${showAge(date, Date.parse(today))})`;
  });
  return ends.length > 0 ? [`The latest figures ${ends.join('; those ')}. They may not describe the present.`] : [];
}

export function headingOf(
  request: ReportRequest,
  topics: Topics,
): Pick<Report, 'kind' | 'title' | 'dateline' | 'warnings' | 'date' | 'written'> {
  const { kind, sources, today } = request;
  const title = titleFor(request, topics);
  const places = placesOf(topics).filter((place) => place !== title);
  const [every, otherPeriod] = new Set(topics.map(({ survey }) => survey.every));
  return {
    kind: capitalise(kind === 'bulletin' && every && !otherPeriod ? `${PERIOD_ADJECTIVES[every]} ${kind}` : kind),
    title,
    dateline: [
      places.length <= MAX_NAMED ? listOf(places) : '',
      ...(topics[0] ? [partsText(topics[0]), periodText(request, topics)] : []),
      `Written on ${showDate(today)}`,
    ].filter(Boolean),
    warnings: [
      ...(sources.some(({ dataset }) => dataset.generated) ? [GENERATED_WARNING] : []),
      ...staleWarnings(request, topics),
    ],
    date: lastDates(topics).at(-1),
    written: today,
  };
}
