// The figures of one topic's section: this season against earlier ones, the outlook, ages, positivity and places.
import { breakdownsOf, disjointLabels, formatDay, groupBy, isLonger, type RawOptions } from '@epistream/model';
import type { Rows } from '../figures/ask';
import { isEmpty } from '../figures/drawing';
import { type Figure, figure, type RefusedFigure, tableOf } from '../figures/figure';
import { capitalise, dayFrom, spaced } from '../figures/format';
import { usualLevel } from '../figures/levels';
import { finishFigure } from '../figures/open-scope';
import { firstDayOf, periodEnds, periodPoints, seriesLine, STEPS, xOf } from '../figures/periods';
import { AS_REPORTED, hasLoneTotal, PER_HEAD, type Scope } from '../figures/scope';
import { seasonsOf, usualFirstMonth } from '../figures/seasons';
import {
  dimensionOf,
  inReadingOrder,
  labelsIn,
  labelsToName,
  labelText,
  describeLabels,
  joinedLabels,
} from '../figures/strata';
import { figuresOf, isRelative, ratioText } from '../figures/wording';
import { askSeries } from '../views/explore/curves';
import { seasonsOverlaid } from '../views/explore/overlay';
import { courseFigure } from '../views/place/course';
import { mapFigure, shadesOf, statusFigure } from '../views/situation';
import type { Survey } from '../views/situation/survey';
import { placeSubject, type Subject } from '../views/subjects';
import type { TopicStatus } from './topic-status';

type Made = Figure | RefusedFigure;

const SEASONS = 6;
const RECENT_PERIODS = 26;
/** A table has so many places beside a map, and every place where there is no map and they are no more than `listed`. */
const MOST = { places: 6, listed: 16, ages: 10 };

function recentDays({ date, every }: Survey): RawOptions {
  const [first] = periodEnds(dayFrom(date), every, RECENT_PERIODS);
  return { every, from: formatDay(firstDayOf(first!, every)), to: date };
}

/** Undefined where the figures lie within one season. */
async function seasonsFigure(scope: Scope, subject: Subject, { every, date }: Survey): Promise<Made | undefined> {
  if (every !== 'week' && every !== 'month') return undefined;
  const showing = { every, perHead: false, totals: false, smooth: 1 };
  const answer = await askSeries(scope, { subject }, showing, { to: date });
  const firstMonth = usualFirstMonth(answer.data);
  const days = answer.data.length === 0 ? 0 : dayFrom(date) - dayFrom(answer.data[0]!.date);
  if (days < 364 || seasonsOf(answer.data, firstMonth).length < 2) return undefined;
  return seasonsOverlaid(scope, { subject, answer }, showing, {
    id: 'seasons',
    width: 'full',
    log: false,
    firstMonth,
    most: SEASONS,
  });
}

/** Age bands that do not overlap, from the youngest up. Undefined where the metric has none, or the user has chosen one. */
function ageBandsOf({ dataset, metric, settings }: Scope): { column: string; labels: string[] } | undefined {
  const found = (metric.strata ?? []).flatMap(({ column, values }) => {
    const dimension = dimensionOf(dataset, column);
    const banded = values.filter(
      (label) => Object.hasOwn(dimension.bands ?? {}, label) && !dimension.totals?.includes(label),
    );
    if (banded.length < 2 || labelsIn(settings.params.getAll('where'), column).length > 0) return [];
    return {
      column,
      labels: inReadingOrder(dimension, disjointLabels(dimension, breakdownsOf(dimension, banded)[0]!)),
    };
  });
  return found[0];
}

/** Per head where every age group has a population, since the groups differ in size. */
async function agesFigure(scope: Scope, subject: Subject, survey: Survey): Promise<Made | undefined> {
  const bands = ageBandsOf(scope);
  if (!bands) return undefined;
  const { column, labels } = bands;
  const { dataset, metric, settings } = scope;
  const others = new Map([...labelsToName(dataset, metric)].filter(([other]) => other !== column));
  const where = [...settings.params.getAll('where'), ...labels.map((label) => `${column}=${label}`)];
  const options = { ...subject.options, ...AS_REPORTED, ...recentDays(survey), where, split: column };
  const title = (perHead: boolean): string =>
    `${capitalise(figuresOf(metric, survey.every, perHead))}, by ${spaced(column)}`;
  let perHead = false;
  const made = await figure({ id: 'ages', title: title(false), width: 'half' }, async () => {
    const [plain, divided] = await Promise.all([
      scope.ask('series', options),
      isRelative(metric) ? undefined : scope.ask('series', { ...options, ...PER_HEAD }),
    ]);
    const filled = (rows: readonly Rows['series'][]): number => rows.filter(({ value }) => value !== null).length;
    perHead = !!divided && filled(divided.data) > 0 && filled(divided.data) === filled(plain.data);
    const answer = perHead ? divided! : plain;
    const byLabel = groupBy(answer.data, (row) => (row as Record<string, unknown>)[column]);
    const latest = (label: string): number => byLabel.get(label)?.at(-1)?.value ?? 0;
    const highest = labels.toSorted((a, b) => latest(b) - latest(a)).slice(0, MOST.ages);
    const drawn = labels.filter((label) => byLabel.has(label) && highest.includes(label));
    return {
      subtitle: `${subject.name}.${labels.length > MOST.ages ? ` The ${MOST.ages} highest of ${labels.length} groups.` : ''}${perHead || isRelative(metric) ? '' : ' The groups may differ in size.'}`,
      strata: describeLabels(others),
      labels: joinedLabels(others),
      hasDisplayNames: true,
      drawing: {
        kind: 'time',
        step: STEPS[survey.every],
        labelled: true,
        lines: drawn.map((label, colour) => ({
          name: labelText(label),
          colour,
          ...seriesLine(byLabel.get(label)!, survey.every),
        })),
      },
      table: tableOf(answer),
      from: [answer],
    };
  });
  return { ...made, title: title(perHead) };
}

function positivityFigure(scope: Scope, subject: Subject, survey: Survey): Promise<Made> {
  const { every } = survey;
  return figure({ id: 'positivity', title: capitalise(figuresOf(scope.metric, every)), width: 'half' }, async () => {
    const answer = await scope.ask('series', { ...subject.options, ...AS_REPORTED, ...recentDays(survey), ci: true });
    const edges = answer.data.flatMap(({ date, lower, upper }) =>
      typeof lower === 'number' && typeof upper === 'number'
        ? [[xOf(dayFrom(date), every), lower, upper] as const]
        : [],
    );
    const isUnbroken = edges.length === answer.data.length;
    return {
      subtitle: `${subject.name}. ${ratioText(scope.metric, scope.metrics)}`,
      hasDisplayNames: true,
      drawing: {
        kind: 'time',
        step: STEPS[every],
        lines: [{ name: 'Reported', colour: 2, points: periodPoints(answer.data, every, ({ value }) => value) }],
        bands: isUnbroken ? [{ name: '95% interval', colour: 2, opacity: 0.2, points: edges }] : [],
      },
      table: tableOf(answer),
      from: [answer],
    };
  });
}

/** A map shows levels where there are any, since they compare each place with its own past, and else figures per head. */
async function placeFigures(scope: Scope, survey: Survey): Promise<{ map?: Made; table?: Made }> {
  if (survey.rows.length < 2) return {};
  const level = usualLevel(scope);
  const offered = shadesOf(survey).map(([shade]) => shade);
  const shade = (['level', 'rate'] as const).find((one) => offered.includes(one)) ?? 'value';
  const made = await mapFigure(scope, survey, level, { shade, mostMultiples: 0, width: 'half' });
  const drawing = 'drawing' in made ? made.drawing : undefined;
  // Small charts in place of a map would only repeat the curves of the table.
  const map = drawing?.kind === 'multiples' ? undefined : made;
  const isWide = drawing?.kind === 'shaded' && drawing.atlas === 'world';
  const most = map || survey.rows.length > MOST.listed ? MOST.places : Infinity;
  return {
    map: map && { ...map, width: isWide ? 'full' : 'half' },
    table: await statusFigure(scope, survey, level, most),
  };
}

/** The seasons take half a row where another chart would stand alone, unless the names of their levels need the room. */
function paired(figures: readonly Made[]): Made[] {
  const isOdd = figures.filter(({ width }) => width === 'half').length % 2 === 1;
  const mayShrink = (one: Made): boolean =>
    one.id === 'seasons' && 'drawing' in one && one.drawing?.kind === 'time' && !one.drawing.levels;
  return figures.map((one) => (isOdd && mayShrink(one) ? { ...one, width: 'half' } : one));
}

/** Without a whole, the charts of one series are of the most pressing place. `byPlace` is the topic's survey of places. */
export async function topicFigures(
  { scope, whole, survey, positivity }: TopicStatus,
  byPlace: Survey,
): Promise<Made[]> {
  const first = byPlace.rows[0]?.place;
  const entry = first === undefined ? undefined : scope.directory.find(first);
  const subject = whole?.subject ?? (entry && placeSubject(entry));
  const hasCourse = subject && !hasLoneTotal(scope);
  const every = isLonger(survey.every, 'month') ? survey.every : undefined;
  const [seasons, course, ages, ratio, { map, table }] = await Promise.all([
    hasCourse ? seasonsFigure(scope, subject, survey) : undefined,
    hasCourse
      ? courseFigure(scope, { ...subject, id: 'course', width: 'half', isBrief: true, isAhead: true, every })
      : undefined,
    hasCourse ? agesFigure(scope, subject, survey) : undefined,
    hasCourse && positivity ? positivityFigure(positivity.scope, subject, survey) : undefined,
    placeFigures(scope, byPlace),
  ]);
  const hasContent = (one: Made | undefined): one is Made =>
    !!one && !('drawing' in one && one.drawing && isEmpty(one.drawing));
  const inOrder =
    map?.width === 'half' ? [seasons, course, map, ages, ratio, table] : [seasons, course, ages, ratio, map, table];
  return paired(inOrder.filter(hasContent).map((one) => finishFigure(one === ratio ? positivity!.scope : scope, one)));
}
