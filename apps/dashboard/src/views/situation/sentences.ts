// The situation in plain words. Each figure in them is one that a query gave, or a count of its rows.
import { formatCount } from '@epistream/model';
import { ACTIVITY_LEVELS, type ActivityLevel } from '../../figures/activity';
import type { Rows } from '../../figures/ask';
import { capitalise, listOf, showAbout, showNumber, showPercent, withUnit } from '../../figures/format';
import { directionText, growthInterval, type AreaStatus } from '../../figures/area-status';
import type { AreaWords } from '../../figures/levels';
import type { Survey } from './survey';

type Signals = Partial<Rows['situation']> & { readonly level?: ActivityLevel | undefined };

const NAMED = 3;
/** A rate from a smaller count than this is unsteady. */
const FEW = 20;
const FEW_CAUTION = 'Some of these rest on small counts, where chance makes a large difference to a rate.';

/** Names that hold commas, as counties do, are parted by semicolons. */
function namesOf(rows: readonly AreaStatus[], describe = ({ name }: AreaStatus): string => name): string {
  const shown = rows.length > NAMED + 1 ? rows.slice(0, NAMED) : rows;
  const rest = rows.length > shown.length ? [`${formatCount(rows.length - shown.length)} more`] : [];
  return listOf([...shown.map(describe), ...rest]);
}

function growthText(row: Signals): string {
  const interval = growthInterval(row);
  return typeof row.growth === 'number'
    ? `${showPercent(row.growth)} a week${interval ? ` (95% interval ${interval})` : ''}`
    : '';
}

/** Such as "rising, +39% a week (95% interval +30% to +50%)". */
export function trendText(row: Signals): string {
  if (row.direction === 'uncertain') return 'no clear trend';
  if (row.direction === 'withheld') return 'trend withheld, as it rests on small counts';
  return [directionText(row), growthText(row)].filter(Boolean).join(', ');
}

export function levelText(level: ActivityLevel): string {
  return level === 'baseline'
    ? 'That is at baseline, under the epidemic threshold.'
    : `That is ${level} for an epidemic season.`;
}

/** Such as "Activity is high in 2 states (Ohio and Utah), low in 11 and at baseline in 30." */
function levelsText(rows: readonly AreaStatus[]): string | undefined {
  const groups = ACTIVITY_LEVELS.toReversed()
    .map((level) => ({ level, some: rows.filter((row) => row.level === level) }))
    .filter(({ some }) => some.length > 0);
  const parts = groups.map(({ level, some }, i) =>
    level === 'baseline'
      ? `at baseline in ${formatCount(some.length)}`
      : `${level} in ${formatCount(some.length)}${i === 0 ? ` (${namesOf(some)})` : ''}`,
  );
  const ungraded = rows.filter(({ level, direction }) => !level && direction !== 'not reporting').length;
  const rest = ungraded > 0 ? `; ${formatCount(ungraded)} ${ungraded === 1 ? 'has' : 'have'} no level` : '';
  return parts.length > 0 ? `Activity is ${new Intl.ListFormat('en-GB').format(parts)}${rest}.` : undefined;
}

/** What was reported, what that will become, and what comes next. */
export function figuresText(
  { value = null, estimate = null, next = null, level, direction }: Signals,
  unit?: string,
): string {
  if (value === null && direction === 'withheld') return 'The week’s figure is withheld.';
  const revised = value !== null && estimate !== null && showAbout(estimate) !== showAbout(value);
  return [
    value === null ? 'There is no figure for the week.' : `The week’s figure is ${withUnit(showNumber(value), unit)}`,
    revised ? `, and should settle near ${withUnit(showAbout(estimate), unit)} once all reports are in` : '',
    value === null ? '' : '.',
    level ? ` ${levelText(level)}` : '',
    next === null ? '' : ` The forecast for next week is about ${withUnit(showAbout(next), unit)}.`,
  ].join('');
}

function directionsText(rows: readonly AreaStatus[], words: AreaWords): string {
  const withheld = rows.filter(({ direction }) => direction === 'withheld').length;
  if (withheld > 0) {
    const rest = rows.filter(({ direction }) => direction !== 'withheld' && direction !== 'not reporting');
    const few = `${formatCount(withheld)} ${withheld === 1 ? words.one : words.many} with small counts`;
    const others =
      rest.length > 1
        ? directionsText(rest, { ...words, many: 'others' })
        : rest[0] && `in ${rest[0].name} it is ${trendText(rest[0])}`;
    return `the trend is withheld in ${few}${others ? `; ${others}` : ''}`;
  }
  const reporting = rows.filter(({ direction }) => direction !== 'not reporting');
  const [first] = reporting;
  if (!first) return `none of the ${formatCount(rows.length)} ${words.many} has reported`;
  if (reporting.length === 1) return `only ${first.name} has reported (${trendText(first)})`;
  const count = (text: string): number => reporting.filter((row) => directionText(row) === text).length;
  const others = ['steady', 'falling', 'steady at 0', 'uncertain']
    .filter((text) => count(text) > 0)
    .map((text) => `${text} in ${formatCount(count(text))}`);
  const field = `${formatCount(reporting.length)} ${words.many}${reporting.length < rows.length ? ' that reported' : ''}`;
  // An uncertain place may well be rising, so no sentence says that none is.
  return count('rising') > 0
    ? listOf([`rising in ${formatCount(count('rising'))} of the ${field}`, ...others])
    : `no clear rise in any of the ${field}; ${listOf(others)}`;
}

function risingText([first, ...others]: readonly AreaStatus[], unit: string | undefined): string | undefined {
  if (!first) return undefined;
  const next =
    typeof first.next === 'number'
      ? `, with about ${withUnit(showAbout(first.next), unit)} forecast for next week`
      : '';
  const more = others.length > 0 ? ` Also rising: ${namesOf(others)}.` : '';
  return `Most pressing is ${first.name}: ${growthText(first)}${next}.${more}`;
}

function highestText(rows: readonly AreaStatus[], unit: string | undefined): string {
  const hasRates = rows.some(({ rate }) => rate !== null);
  const top = rows.filter(({ rate, value }) => (hasRates ? rate : value) !== null).slice(0, NAMED);
  if (top.length === 0) return 'no figures';
  if (rows.length === 1)
    return `${withUnit(showNumber(top[0]!.value ?? 0), unit)}${hasRates ? `, or ${showNumber(top[0]!.rate!)} per 100,000 people` : ''}`;
  const above = top.filter(({ value }) => value !== 0);
  if (above.length === 0) return '0 in every place that reported';
  const names = namesOf(
    above,
    ({ name, rate, value }) => `${name} (${hasRates ? showNumber(rate!) : withUnit(showNumber(value!), unit)})`,
  );
  return `highest ${hasRates ? 'per 100,000 people ' : ''}in ${names}`;
}

function headlineText({ rows, hasSignals, unit }: Survey, words: AreaWords): string {
  return hasSignals ? directionsText(rows, words) : highestText(rows, unit);
}

function detailSentences({ rows, hasSignals, unit }: Survey): string[] {
  return [
    !hasSignals && rows.slice(0, NAMED).some(({ rate, value }) => rate && value! < FEW) && FEW_CAUTION,
    levelsText(rows),
    risingText(
      rows.filter(({ direction }) => direction === 'rising'),
      unit,
    ),
  ].filter((sentence) => typeof sentence === 'string');
}

function watchSentences(rows: readonly AreaStatus[]): string[] {
  const alarmed = rows.filter(({ alarm }) => alarm);
  const silent = rows.filter(({ direction }) => direction === 'not reporting');
  const alarms =
    alarmed.length > 0
      ? `Above the alert threshold: ${namesOf(alarmed)}.`
      : `None${rows.some(({ direction }) => direction === 'withheld') ? ' of the others' : ''} is above its alert threshold.`;
  return [
    ...(rows.some(({ alarm }) => typeof alarm === 'boolean') ? [alarms] : []),
    ...(silent.length > 0 ? [`Not reporting: ${namesOf(silent)}.`] : []),
  ];
}

/** `values` says what is counted, and `whole` is the situation of all the areas together. */
export function sentencesOf(
  survey: Survey,
  values: string,
  words: AreaWords,
  whole: (Signals & { readonly name: string; readonly isSum: boolean }) | undefined,
): string[] {
  const { rows, when, hasSignals, unit } = survey;
  const opening = `${capitalise(values)} ${when}`;
  const [only] = rows;
  if (hasSignals && only && rows.length === 1) {
    return [
      `${opening}: ${trendText(only)}.`,
      ...(only.direction === 'not reporting' ? [] : [figuresText(only, unit)]),
      ...(only.alarm ? ['It is above its alert threshold.'] : []),
    ];
  }
  const silent = rows.filter(({ direction }) => direction === 'not reporting');
  return [
    `${opening}: ${headlineText(survey, words)}.`,
    ...detailSentences(survey),
    whole &&
      silent.length < rows.length - 1 &&
      whole.direction !== 'not reporting' &&
      `${whole.name}${whole.isSum && silent.length > 0 ? ', as far as reported' : ''}: ${trendText(whole)}. ${figuresText(whole, unit)}`,
    [...watchSentences(rows), silent.length * 2 > rows.length && 'An earlier date, or the whole period, may show more.']
      .filter(Boolean)
      .join(' '),
  ].filter((sentence): sentence is string => !!sentence);
}

/** The same of the areas alone, for a document that has told of their whole already. */
export function placeSentences(survey: Survey, words: AreaWords): string[] {
  return [
    `By ${words.one}: ${headlineText(survey, words)}.`,
    ...detailSentences(survey),
    ...watchSentences(survey.rows),
  ];
}
