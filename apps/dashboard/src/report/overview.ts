// A topic's status as a row of the opening table, and as a finding in words.
import { formatCount } from '@epistream/model';
import { ACTIVITY_LEVELS } from '../figures/activity';
import { type AreaStatus, growthInterval, isQuiet } from '../figures/area-status';
import { capitalise, dayFrom, showAbout, showDate, showNumber, showPercent, withUnit } from '../figures/format';
import { areaWords, usualLevel } from '../figures/levels';
import { nounOf } from '../figures/wording';
import { levelText, sentencesOf } from '../views/situation/sentences';
import type { Entry, OverviewRow } from './report';
import type { TopicStatus, WholeStatus } from './topic-status';

/** A forecast of a count is a whole number, however small. */
function showForecast({ scope }: TopicStatus, value: number): string {
  return showAbout(scope.metric.measure === 'count' ? Math.round(value) : value);
}

function showRatio(value: number, unit: string | undefined): string {
  return withUnit(unit === '%' && value >= 1 ? value.toFixed(1) : showNumber(value), unit);
}

function figureBefore({ curve }: WholeStatus): number | null {
  return curve.at(-2) ?? null;
}

/** A long unit would crowd a cell, and stands under the row's name instead. */
function cell(value: number | null | undefined, unit?: string): Entry | undefined {
  return typeof value === 'number' ? { text: withUnit(showNumber(value), unit === '%' ? unit : undefined) } : undefined;
}

function isRevised({ value, estimate = null }: AreaStatus): boolean {
  return value !== null && estimate !== null && showAbout(estimate) !== showAbout(value);
}

function wholeRow(status: TopicStatus, whole: WholeStatus): Omit<OverviewRow, 'name'> {
  const { survey, positivity, scope } = status;
  const { value, estimate, rate, level, direction, growth, next, range, reporting, curve } = whole;
  const reported = (count: number): string | undefined =>
    reporting[0] !== reporting[1] && count > 0 ? `${formatCount(count)} reporting` : undefined;
  const [latest, before] = [cell(value, survey.unit), cell(figureBefore(whole), survey.unit)];
  const hasGrowth = typeof growth === 'number' && direction !== 'uncertain';
  return {
    curve,
    latest: latest
      ? { ...latest, detail: isRevised(whole) ? `${showForecast(status, estimate!)} expected` : reported(reporting[1]) }
      : { text: scope.settings.params.has('suppress') && reporting[1] > 0 ? 'Withheld' : '–' },
    before: before && { ...before, detail: reported(reporting[0]) },
    rate: cell(rate),
    positivity:
      typeof positivity?.latest === 'number'
        ? { text: showRatio(positivity.latest, positivity.scope.metric.unit) }
        : undefined,
    level: level && { level },
    trend: direction && {
      signals: { direction, growth, value },
      detail: hasGrowth ? `${showPercent(growth)} a week` : undefined,
    },
    outlook:
      typeof next === 'number'
        ? {
            text: withUnit(showForecast(status, next), survey.unit === '%' ? '%' : undefined),
            detail: range?.map((edge) => showForecast(status, edge)).join(' to '),
          }
        : undefined,
  };
}

/** For a topic that has no whole: the span of its places' figures, their highest level, and how many are rising. */
function placesRow({ survey: { rows, unit, hasSignals }, scope }: TopicStatus): Omit<OverviewRow, 'name'> {
  const values = rows.flatMap(({ value }) => value ?? []).sort((a, b) => a - b);
  const share = (some: readonly AreaStatus[]): string =>
    `in ${formatCount(some.length)} of ${formatCount(values.length)}`;
  const level = ACTIVITY_LEVELS.findLast((one) => rows.some((row) => row.level === one));
  const [direction] = (['rising', 'falling', 'steady', 'uncertain'] as const).filter((one) =>
    rows.some((row) => row.direction === one),
  );
  const words = areaWords(scope, usualLevel(scope));
  const span = [...new Set([values[0], values.at(-1)].map((value) => cell(value, unit)?.text))].join(' to ');
  return {
    curve: [],
    latest:
      values.length === 0
        ? { text: '–' }
        : { text: span, detail: `in ${formatCount(values.length)} ${values.length === 1 ? words.one : words.many}` },
    level: level && { level, detail: share(rows.filter((row) => row.level === level)) },
    trend:
      hasSignals && direction
        ? { signals: { direction }, detail: share(rows.filter((row) => row.direction === direction)) }
        : undefined,
  };
}

export function overviewRow(status: TopicStatus, name: Entry): OverviewRow {
  return { name, ...(status.whole ? wholeRow(status, status.whole) : placesRow(status)) };
}

function trendSentence(whole: WholeStatus): string | undefined {
  const { direction, growth } = whole;
  if (direction === undefined || direction === 'not reporting' || isQuiet(whole)) return undefined;
  if (direction === 'withheld' || direction === 'uncertain') return undefined;
  const pace =
    typeof growth === 'number' ? `, at ${showPercent(growth)} a week (95% interval ${growthInterval(whole)})` : '';
  return `The trend is ${direction}${pace}.`;
}

/** In plain words. `place` is set where the document's heading does not name this topic's place. */
export function findingOf(status: TopicStatus, place: string | undefined): string[] {
  const { whole, survey, scope } = status;
  if (!whole) {
    if (survey.rows.length === 0) return [`There is no figure ${survey.when}.`];
    const words = areaWords(scope, usualLevel(scope));
    return sentencesOf(survey, `by ${words.one},`, words, undefined).slice(0, 2);
  }
  const { value, rate, level, reporting, estimate } = whole;
  const show = (figure: number): string => withUnit(showNumber(figure), survey.unit);
  const when = `${place ? `in ${place} ` : ''}${survey.when}`;
  if (value === null) {
    const isWithheld = scope.settings.params.has('suppress') && reporting[1] > 0;
    return [isWithheld ? `The figure ${when} is small, and withheld.` : `There is no report ${when}.`];
  }
  if (whole.direction === 'not reporting') return [`Nothing new was reported ${when}, where some was due.`];
  const before = figureBefore(whole);
  const unlike =
    reporting[0] !== reporting[1]
      ? `, when ${formatCount(reporting[0])} ${areaWords(scope, 'location').many} reported and not ${formatCount(reporting[1])}`
      : '';
  const perHead = rate !== null && value > 0 && !isRevised(whole) ? ` (${showNumber(rate)} per 100,000 people)` : '';
  return [
    `${show(value)} ${when}${perHead}${before === null ? '' : `, against ${show(before)} the ${survey.every} before${unlike}`}.`,
    isRevised(whole) &&
      `With late reports it should settle near ${withUnit(showForecast(status, estimate!), survey.unit)}.`,
    level && levelText(level),
    trendSentence(whole),
  ].filter((sentence): sentence is string => !!sentence);
}

/** What a topic's own section adds to its finding: the positivity and the forecast. */
export function outlookOf(status: TopicStatus): string[] {
  const { whole, survey, positivity } = status;
  if (!whole) return [];
  const { next, range } = whole;
  const ratio = (figure: number): string => showRatio(figure, positivity?.scope.metric.unit);
  return [
    whole.direction === 'uncertain' && 'There is no clear trend.',
    typeof positivity?.latest === 'number' &&
      `${capitalise(nounOf(positivity.scope.metric))}: ${ratio(positivity.latest)}${positivity.before === null ? '' : `, against ${ratio(positivity.before)}`}.`,
    typeof next === 'number' &&
      !isQuiet(whole) &&
      `The forecast for the week to ${showDate(dayFrom(survey.date) + 7)} is about ${withUnit(showForecast(status, next), survey.unit)}${range ? ` (95% range ${range.map((edge) => showForecast(status, edge)).join(' to ')})` : ''}.`,
  ].filter((sentence): sentence is string => !!sentence);
}

/** Above 0 for a topic that is in its season, rising or above its alert threshold. Higher is more pressing. */
export function urgencyOf({ whole, survey }: TopicStatus): number {
  const of = ({ level, direction, alarm }: AreaStatus): number =>
    (level ? ACTIVITY_LEVELS.indexOf(level) : 0) + 2 * Number(direction === 'rising') + 2 * Number(alarm === true);
  return whole ? of(whole) : survey.rows.reduce((most, row) => Math.max(most, of(row) / 2), 0);
}
