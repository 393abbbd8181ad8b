// Weighs what a variable's figures are: each period's events, running totals, a level or a rate.
import { groupBy, sumOf } from '@epistream/model';
import { LONG_RISE, RISES } from '../profile/movement';
import { type Candidate, type Evidence, ramp } from './evidence';
import type { Variable } from './variables';
import { FIGURE, LABEL, saysAny, wordsOf } from './vocabulary';

export type Kind = 'count' | 'cumulative' | 'level' | 'rate';

const PERIOD_DAYS = { day: 1, week: 7, month: 28, quarter: 90, year: 365 };
/** From this length on, a series that only rises is borne out by other columns that do so too. */
const POOLED_LENGTH = 6;
/** Smaller figures for a lone day are taken for that day's without a doubt. */
const LEAST_SNAPSHOT = 1000;
/** Figures with no roughness at all come from a formula, and show nothing. */
const ROUGHNESS = { none: 0.07, smooth: 0.45, plain: 0.7, rough: 0.85 };

/** What the table as a whole says of each of its variables. */
export interface TableFacts {
  readonly variables: readonly Variable[];
  readonly isRolling: boolean;
  /** Some rows cover several days, and say themselves what they add up. */
  readonly isSpread: boolean;
  readonly isAcrossDates: boolean;
  /** The names of the columns whose figures have a sign for percent. */
  readonly percentages: ReadonlySet<string>;
  /** The words of the file's name and of its columns that have one value. They speak where a name says nothing. */
  readonly context: string;
}

/** What is counted, so that `nuovi positivi` and `totale casi` meet. */
function subjectOf(words: string): string {
  return words
    .replace(FIGURE.ownEvents, '')
    .replace(FIGURE.total, '')
    .replace(FIGURE.cases, 'cases')
    .trim()
    .replace(/ +/g, ' ');
}

/** Gives the function that weighs one variable among the others of its table. */
export function measuresIn(table: TableFacts): (variable: Variable) => Candidate<Kind>[] {
  const { variables, isSpread } = table;
  const unnamed = variables.filter(({ words }) => !saysAny(words, FIGURE.cumulative, FIGURE.total));
  const risesInTable = sumOf(unnamed, ({ movement }) => (movement.accumulates ? movement.rises : 0));
  const totals = unnamed.filter(({ movement }) => movement.isClearlyTotal || movement.mayAccumulate).length;
  const flows = variables.filter(({ movement }) => movement.fallsOften).length;
  const fresh = groupBy(
    variables.filter(({ words, movement }) => FIGURE.ownEvents.test(words) && movement.figures > 0),
    ({ words }) => subjectOf(words),
  );
  const isBesideAdmissions = variables.some(({ words }) => FIGURE.admissions.test(words));
  // `visits overall` is less than `visits 0-4` only if both are rates.
  const averaged = variables.flatMap(({ name, movement }) => {
    const stem = movement.fractions > 0 ? /^(.+ )(?:overall|all ages)$/.exec(wordsOf(name))?.[1] : undefined;
    const family =
      stem === undefined
        ? []
        : variables.filter((other) => other.movement.fractions > 0 && wordsOf(other.name).startsWith(stem));
    return family.some(
      (other) => other.name !== name && !FIGURE.rate.test(other.words) && other.movement.sum > movement.sum,
    )
      ? family
      : [];
  });

  return (variable) => {
    const { name, movement, period, labelWords, total, rollingOf } = variable;
    const isGeneric = FIGURE.generic.test(wordsOf(name));
    const { words } = variable;
    const says = (pattern: RegExp): boolean => pattern.test(words);
    const hinted = (pattern: RegExp): number =>
      says(pattern) ? 1 : Number(isGeneric && !says(FIGURE.fresh) && pattern.test(table.context)) * 0.75;
    const hasFractions = movement.fractions > 0;
    const window = Number(FIGURE.window.exec(words)?.slice(1).find(Boolean) ?? (says(FIGURE.lastWeek) ? 7 : 0));
    const isRate =
      says(FIGURE.rate) ||
      (hasFractions && saysAny(labelWords, FIGURE.rate, FIGURE.incidence)) ||
      (says(FIGURE.incidence) && (window > 0 || (hasFractions && total !== 'sum')));
    const namesPeople = saysAny(wordsOf(name), FIGURE.events, FIGURE.level) || (!!rollingOf && !isRate);
    const isFresh = says(FIGURE.fresh) && !says(FIGURE.occupancy) && !isRate;
    const isStock =
      (says(FIGURE.level) || (isBesideAdmissions && says(FIGURE.ward) && !says(FIGURE.events))) && !isFresh && !isRate;
    const isNamedCumulative = says(FIGURE.cumulative) && !isRate;
    const isRateLike = isRate || (hasFractions && !namesPeople && total !== 'sum');
    const isWeekOnDays = period === 'day' && /\bweekly\b/.test(words) && movement.longest > 7 && !isSpread;
    const isSmoothed =
      table.isRolling ||
      window > PERIOD_DAYS[period] ||
      isWeekOnDays ||
      says(FIGURE.average) ||
      FIGURE.longWindow.test(`${words} ${table.context}`);
    const accumulates = movement.accumulates && !isSpread;
    const isClear = accumulates && movement.isClearlyTotal;
    const hasOneDate = movement.longest === 1 && !isSpread;
    const rises = movement.longest >= POOLED_LENGTH ? Math.max(risesInTable, movement.rises) : movement.rises;
    // Tables with a column for each date hold running totals as often as not.
    const mayRise =
      (accumulates &&
        movement.rises > 1 &&
        (movement.risesInSteps || rises >= (table.isAcrossDates && period === 'day' ? 2 : RISES.doubt))) ||
      (movement.mayAccumulate && !isSpread);
    const { roughness, persistence } = movement;
    const startsAgain =
      movement.startsAgain &&
      !accumulates &&
      !movement.mayAccumulate &&
      !isRateLike &&
      (isNamedCumulative || (movement.seldomFalls && !isFresh));
    const isMoving =
      !startsAgain && !accumulates && !movement.mayAccumulate && !isRateLike && roughness > ROUGHNESS.none;
    const events: Evidence = { 'name.events': says(FIGURE.count) && !isRate && !isStock };
    return [
      {
        value: 'count',
        evidence: {
          'count.usual': true,
          ...events,
          'name.new': isFresh,
          'sums.areRises': variable.areRises && !isRateLike,
          'sums.areRolled': variable.areRolled && !isRateLike,
        },
      },
      {
        value: 'cumulative',
        evidence:
          isRateLike || startsAgain
            ? { 'moves.wasReset': startsAgain && movement.rises >= LONG_RISE * movement.drops.length }
            : {
                ...events,
                'name.cumulative': isNamedCumulative || (accumulates && hinted(FIGURE.cumulative) / 2),
                'name.total':
                  says(FIGURE.total) &&
                  !isStock &&
                  !says(FIGURE.ownEvents) &&
                  !isSpread &&
                  (!isFresh || isClear) &&
                  (accumulates || movement.mayAccumulate),
                'name.totalOfOneDate': says(FIGURE.total) && hasOneDate,
                'moves.onlyRises': isClear,
                'moves.risesForLong': isClear && movement.longest >= LONG_RISE,
                'moves.mayRise': mayRise && !isClear,
                'moves.risesBriefly': accumulates && movement.rises > 1 && !mayRise && !isClear,
                'moves.fallsOften':
                  movement.fallsOften || (movement.startsAgain && !accumulates && !movement.mayAccumulate),
                'sums.isRunning': variable.isRunningSum && !isStock && (accumulates || movement.mayAccumulate),
                'table.hasNew':
                  !isStock &&
                  (accumulates || hasOneDate) &&
                  subjectOf(words) !== '' &&
                  fresh.get(subjectOf(words))?.some((twin) => twin.movement.most < movement.most),
                'table.hasTotals':
                  !isClear &&
                  !isSpread &&
                  totals > 1 &&
                  (accumulates ? totals > flows : says(FIGURE.events) && movement.mayBeSmallTotal),
                'table.isSnapshot':
                  hasOneDate &&
                  !says(FIGURE.total) &&
                  period === 'day' &&
                  says(FIGURE.events) &&
                  movement.most >= LEAST_SNAPSHOT,
              },
      },
      {
        value: 'level',
        evidence: {
          'name.stock': isStock || (!isRateLike && !isFresh && hinted(FIGURE.level)),
          'name.stockOnTheRise': isStock && isClear && movement.longest < LONG_RISE,
          'name.smoothed': isSmoothed && !isRateLike && !isNamedCumulative,
          'name.maybeSmoothed': says(FIGURE.maybeAverage) && !isRateLike && (hasFractions ? 4 : 1),
          'name.totalThatFalls': isNamedCumulative && movement.fallsOften,
          'sums.isRolling': !!rollingOf && !isRate,
          'moves.smoothly': isMoving && ramp(roughness, ROUGHNESS.plain, ROUGHNESS.smooth),
          'moves.steadily':
            isMoving && period === 'day' && movement.weeklyRhythm < persistence && ramp(persistence, 0.05, 0.2),
          'moves.roughly': roughness > ROUGHNESS.rough && persistence < -0.2,
          'moves.startsAgain': startsAgain,
        },
      },
      {
        value: 'rate',
        evidence: {
          'name.rate': isRate,
          'name.maybeRate':
            says(FIGURE.maybeRate) && (says(FIGURE.count) && !hasFractions ? 0.5 : hasFractions ? 2 : 1),
          'name.incidence': says(FIGURE.incidence),
          'figures.percent': table.percentages.has(name),
          'figures.fractions': hasFractions && (!namesPeople || isRate),
          'figures.fractionsOfOne':
            movement.most <= 1 && movement.fractions > movement.figures / 2 && !says(FIGURE.average) && total !== 'sum',
          'sums.isQuotient': !!variable.quotient,
          'sums.liesBetween': total === 'mean' || averaged.includes(variable),
          'sums.addUp': total === 'sum' && !says(FIGURE.percent) && !variable.quotient && (isRate ? 0.5 : 1),
        },
      },
    ];
  };
}

/** What speaks against a variable as the default. The plainest count has least: cases before other events, new before totals. */
export function evidenceForDefault(variable: Variable, kind: Kind, all: readonly Variable[]): Evidence {
  const { name, movement } = variable;
  const words = wordsOf(name).replace(FIGURE.window, '').trim();
  const says = (...patterns: RegExp[]): boolean => saysAny(words, ...patterns);
  const isCases =
    says(FIGURE.cases, FIGURE.generic, FIGURE.whole) ||
    (kind === 'count' && says(FIGURE.total) && !says(FIGURE.events));
  const isUnknown = !isCases && !says(FIGURE.events);
  const siblings = all.filter((other) => other.name === name);
  // The number of those who were asked is the same whatever is measured.
  const isShared =
    siblings.length > 1 &&
    movement.rises + movement.falls >= RISES.doubt &&
    siblings.every((other) => other.movement.sum === movement.sum && other.movement.rises === movement.rises);
  const isTotalOfCases = (other: Variable): boolean =>
    FIGURE.total.test(other.words) && FIGURE.cases.test(other.words) && !LABEL.status.test(other.words);
  return {
    'default.aside':
      (says(FIGURE.denominator) && !says(FIGURE.positive)) ||
      says(FIGURE.change, FIGURE.modelled, FIGURE.wider, FIGURE.weather) ||
      isShared,
    'default.still': (isUnknown && movement.isConstant) || (movement.isCounter && !says(FIGURE.events)),
    'default.rate': kind === 'rate',
    'default.level': kind === 'level',
    'default.unknown': isUnknown && (says(LABEL.disease) ? 0.9 : 1),
    'default.otherEvents': !isCases && !isUnknown,
    'default.cumulative': kind === 'cumulative' || says(FIGURE.cumulative),
    'default.someAges': FIGURE.band.test(words) || FIGURE.openBand.test(name),
    'default.allCauses': !isCases && !isUnknown && !says(FIGURE.disease),
    'default.unconfirmed': says(FIGURE.unconfirmed),
    'default.oneStatus': says(LABEL.status) && all.some(isTotalOfCases),
    'default.wordy': !isUnknown && ramp(words.replace(FIGURE.fresh, '').match(/[a-z]+/g)?.length ?? 1, 0, 20),
    'default.mostlyBlank': siblings.length === 1 && all.some((other) => other.movement.figures > 10 * movement.figures),
  };
}
