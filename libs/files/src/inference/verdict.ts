// The rules by which a column's name and the movement of its figures give it a meaning.
import type { FigureFlag } from '../long-table/columns';
import { quote } from '../wording';
import type { Draft } from './draft';
import { RISES, type Tally } from './tally';
import { FIGURE, wordsOf } from './vocabulary';

const PERIOD_DAYS = { day: 1, week: 7, month: 28, year: 365 };
/** From this length on, a series that only rises is borne out by other columns that do so too. */
const LEAST_POOLED_LENGTH = 6;
/** Smaller figures for a lone day are taken for that day's without a doubt. */
const LEAST_SNAPSHOT = 1000;

export interface Evidence {
  /** The column's name. */
  readonly name: string;
  /** Those of the name and, where that says nothing, of the stratum's labels. */
  readonly words: string;
  readonly tally: Tally;
  /** It has fractions, and its total over ages or sexes is the sum of its parts, as no rate's is. */
  readonly addsUp: boolean;
  /** Its total is less than some of its parts, as no count's is. */
  readonly averages: boolean;
  /** Several of the table's columns are running totals, though their names do not say so. */
  readonly isAmongTotals: boolean;
  /** Another column counts admissions, so one that is named only by a ward holds its patients. */
  readonly isBesideAdmissions: boolean;
  /** A column of the table is named as the new events of the same thing, and has smaller figures. */
  readonly hasFreshTwin: boolean;
  /** The rises in all those of the table's figures that hardly fall, and are not named as totals. */
  readonly risesInTable: number;
}

export interface TableFacts {
  readonly isRolling: boolean;
  /** Some rows cover several days, and are no week or month. */
  readonly isSpread: boolean;
  /** The names of the columns whose figures have a sign for percent. */
  readonly percentages: ReadonlySet<string>;
}

export interface Verdict {
  readonly flag: FigureFlag;
  readonly reason: string;
  /** The other meaning that it may have, and whether that is as likely. */
  readonly rival?: { readonly flag: FigureFlag; readonly isEven: boolean };
}

/** Such figures may be estimates or means, and so fractions do not make them rates. */
function namesPeople(words: string): boolean {
  return FIGURE.events.test(words) || FIGURE.level.test(words);
}

export function inferVerdict(draft: Draft, evidence: Evidence, context: TableFacts): Verdict {
  const { name, words, tally, addsUp, averages } = evidence;
  const { isSpread } = context;
  const isWhole = tally.fractions === 0;
  const isCounted = FIGURE.count.test(words);
  const window = FIGURE.window.exec(words)?.slice(1).find(Boolean) ?? (FIGURE.lastWeek.test(words) ? 7 : undefined);
  if (FIGURE.rate.test(words) || context.percentages.has(name))
    return { flag: 'rate', reason: 'its name speaks of a rate' };
  if (averages) return { flag: 'rate', reason: 'its total is less than some of its parts' };
  if (FIGURE.incidence.test(words)) {
    if ((!isWhole && !addsUp) || window) return { flag: 'rate', reason: 'an incidence per head' };
    if (!isCounted) return { flag: 'count', reason: 'it holds whole numbers', rival: { flag: 'rate', isEven: true } };
  }
  const isFresh = FIGURE.fresh.test(words);
  if (!isWhole && !addsUp && !namesPeople(wordsOf(name))) return { flag: 'rate', reason: 'it holds fractions' };
  if (tally.most <= 1 && tally.fractions > tally.figures / 2 && !addsUp && !FIGURE.average.test(words))
    return { flag: 'rate', reason: 'it holds only fractions of 1' };
  if (tally.startsAgain && (FIGURE.cumulative.test(words) || (tally.seldomFalls && !isFresh))) {
    draft.warn(
      `${quote(name)} is a total that starts again from time to time, so it was read as a level and is never added over time`,
    );
    return { flag: 'level', reason: 'a total that starts again' };
  }
  if (FIGURE.cumulative.test(words)) return { flag: 'cumulative', reason: 'its name says that it is cumulative' };
  const isRolling = context.isRolling || Number(window) > PERIOD_DAYS[draft.options.period ?? 'day'];
  const isWeekOnDays = draft.options.period === 'day' && /\bweekly\b/.test(words) && tally.longest > 7 && !isSpread;
  if (isRolling || isWeekOnDays || FIGURE.average.test(words))
    return { flag: 'level', reason: 'a rolling sum or mean' };
  if (isFresh && !FIGURE.occupancy.test(words)) {
    const rival = tally.isClearlyTotal && tally.mayAccumulate && { flag: 'cumulative' as const, isEven: false };
    return { flag: 'count', reason: 'its name says that the events are new', ...(rival && { rival }) };
  }
  return verdictByMovement(draft, evidence, isSpread);
}

/** Tells a running total from a stock and from each period's own events, where the name does not say that they are new. */
function verdictByMovement(draft: Draft, evidence: Evidence, isSpread: boolean): Verdict {
  const { words, tally, addsUp, risesInTable, isAmongTotals, hasFreshTwin } = evidence;
  const isCounted = FIGURE.count.test(words);
  const hasOneDate = tally.longest === 1 && !isSpread;
  // Rows that have their own start and end say themselves what they add up.
  const accumulates = tally.accumulates && !isSpread;
  const isWard = evidence.isBesideAdmissions && FIGURE.ward.test(words) && !FIGURE.events.test(words);
  const isLevel = FIGURE.level.test(words) || FIGURE.shortLevel.test(words) || isWard;
  if (hasFreshTwin && !isLevel && (accumulates || hasOneDate))
    return { flag: 'cumulative', reason: 'another column holds its new events' };
  if (accumulates && tally.isClearlyTotal && !(isLevel && tally.longest < 3 * RISES.proof)) {
    const rival = FIGURE.total.test(words) ? undefined : { flag: 'count' as const, isEven: false };
    return { flag: 'cumulative', reason: 'its figures hardly ever fall', ...(rival && { rival }) };
  }
  if (isLevel) {
    const rival = accumulates && tally.isClearlyTotal && { flag: 'cumulative' as const, isEven: false };
    return { flag: 'level', reason: 'its name speaks of a stock', ...(rival && { rival }) };
  }
  if (accumulates && FIGURE.total.test(words)) return { flag: 'cumulative', reason: 'a total that does not fall' };
  if (isAmongTotals && !isSpread && FIGURE.events.test(words) && tally.mayBeSmallTotal) {
    const rival = { flag: 'count' as const, isEven: false };
    return { flag: 'cumulative', reason: 'it seldom falls, and the columns beside it are running totals', rival };
  }
  // Tables with a column for each date hold running totals as often as not.
  if (accumulates && tally.rises > 1) {
    const rises = tally.longest >= LEAST_POOLED_LENGTH ? Math.max(risesInTable, tally.rises) : tally.rises;
    const isEven = tally.risesInSteps || rises >= (draft.options.across === 'dates' ? 2 : RISES.doubt);
    return {
      flag: 'count',
      reason: 'its figures are too few to show more',
      rival: { flag: 'cumulative', isEven },
    };
  }
  if (tally.mayAccumulate && !isSpread) {
    const rival = { flag: 'count' as const, isEven: !FIGURE.total.test(words) };
    return { flag: 'cumulative', reason: 'its figures fall seldom or little', rival };
  }
  // A publisher's table of the latest day holds its totals so far as often as that day's events.
  const isSnapshot = draft.options.period === 'day' && FIGURE.events.test(words) && tally.most >= LEAST_SNAPSHOT;
  if (hasOneDate && (FIGURE.total.test(words) || isSnapshot)) {
    const rival = { flag: 'cumulative' as const, isEven: FIGURE.total.test(words) };
    return { flag: 'count', reason: 'it has one date', rival };
  }
  const unnamed = addsUp ? 'its ages or sexes add up to their total' : 'it holds whole numbers';
  return { flag: 'count', reason: isCounted ? 'its name speaks of events' : unnamed };
}
