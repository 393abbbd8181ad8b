// The situation in plain words. Each figure in them is one that a query gave, or a count of its rows.
import { formatCount } from '@epistream/model';
import type { Rows } from '../../figures/ask';
import { capitalise, listOf, showAbout, showNumber, showPercent } from '../../figures/format';
import { directionText, growthInterval, type Standing } from '../../figures/standing';
import type { AreaWords } from '../../figures/scope';
import type { Survey } from './standings';

type Signals = Partial<Rows['situation']>;

const NAMED = 3;
/** A rate from a smaller count than this is unsteady. */
const FEW = 20;
const FEW_CAUTION = 'Some of these rest on small counts, where chance makes a large difference to a rate.';

/** Names that hold commas, as counties do, are parted by semicolons. */
function namesOf(rows: readonly Standing[], describe = ({ name }: Standing): string => name): string {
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
  return [directionText(row), growthText(row)].filter(Boolean).join(', ');
}

/** What was reported, what that will become, and what comes next. */
export function figuresText({ value = null, estimate = null, next = null }: Signals): string {
  const revised = value !== null && estimate !== null && showAbout(estimate) !== showAbout(value);
  return [
    value === null ? 'There is no figure for the week.' : `The week’s figure is ${showNumber(value)}`,
    revised ? `, and should settle near ${showAbout(estimate)} once all reports are in` : '',
    value === null ? '' : '.',
    next === null ? '' : ` The forecast for next week is about ${showAbout(next)}.`,
  ].join('');
}

function directionsText(rows: readonly Standing[], words: AreaWords): string {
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

function risingText([first, ...others]: readonly Standing[]): string | undefined {
  if (!first) return undefined;
  const next = typeof first.next === 'number' ? `, with about ${showAbout(first.next)} forecast for next week` : '';
  const more = others.length > 0 ? ` Also rising: ${namesOf(others)}.` : '';
  return `Most pressing is ${first.name}: ${growthText(first)}${next}.${more}`;
}

function highestText(rows: readonly Standing[]): string {
  const hasRates = rows.some(({ rate }) => rate !== null);
  const top = rows.filter(({ rate, value }) => (hasRates ? rate : value) !== null).slice(0, NAMED);
  if (top.length === 0) return 'no figures';
  if (rows.length === 1)
    return `${showNumber(top[0]!.value ?? 0)}${hasRates ? `, or ${showNumber(top[0]!.rate!)} per 100,000 people` : ''}`;
  const above = top.filter(({ value }) => value !== 0);
  if (above.length === 0) return '0 in every place that reported';
  const names = namesOf(above, ({ name, rate, value }) => `${name} (${showNumber((hasRates ? rate : value)!)})`);
  return `highest ${hasRates ? 'per 100,000 people ' : ''}in ${names}`;
}

/** `values` says what is counted, and `whole` is the situation of all the areas together. */
export function sentencesOf(
  { rows, when, hasSignals }: Survey,
  values: string,
  words: AreaWords,
  whole: (Signals & { readonly name: string; readonly isSum: boolean }) | undefined,
): string[] {
  const opening = `${capitalise(values)} ${when}`;
  const [only] = rows;
  if (hasSignals && only && rows.length === 1) {
    return [
      `${opening}: ${trendText(only)}.`,
      ...(only.direction === 'not reporting' ? [] : [figuresText(only)]),
      ...(only.alarm ? ['It is above its alert threshold.'] : []),
    ];
  }
  const alarmed = rows.filter(({ alarm }) => alarm);
  const silent = rows.filter(({ direction }) => direction === 'not reporting');
  const alarms =
    alarmed.length > 0 ? `Above the alert threshold: ${namesOf(alarmed)}.` : 'None is above its alert threshold.';
  return [
    `${opening}: ${hasSignals ? directionsText(rows, words) : highestText(rows)}.`,
    !hasSignals && rows.slice(0, NAMED).some(({ rate, value }) => rate && value! < FEW) && FEW_CAUTION,
    risingText(rows.filter(({ direction }) => direction === 'rising')),
    whole &&
      silent.length < rows.length - 1 &&
      whole.direction !== 'not reporting' &&
      `${whole.name}${whole.isSum && silent.length > 0 ? ', as far as reported' : ''}: ${trendText(whole)}. ${figuresText(whole)}`,
    [
      rows.some(({ alarm }) => typeof alarm === 'boolean') && alarms,
      silent.length > 0 && `Not reporting: ${namesOf(silent)}.`,
      silent.length * 2 > rows.length && 'An earlier date, or the whole period, may show more.',
    ]
      .filter(Boolean)
      .join(' '),
  ].filter((sentence): sentence is string => !!sentence);
}
