// Whether some figures follow from others. Each test takes figures of one panel, where NaN is a figure not given.

/** A total may hold those whose part is not known too, and its parts may be rounded. */
const NEAR = { least: 0.99, most: 1.05 };
/** A relation must hold in this share of the cells that could show it, and in this many. */
const HOLDS = { share: 0.8, cells: 4 };
/** The share of cells in which a publisher's own figures may contradict each other. */
const FEW = 0.01;
const SCALES = [100, 1, 1e5, 1e3, 1e4, 1e6];
const WINDOWS = [7, 14, 3, 2, 4, 28, 12];
const MAX_DECIMALS = 6;
/** From one period to the next, a population changes by no more than this. */
const GROWTH = 1.03;

/** In how many cells a relation holds, of those that could show it. */
export interface Tally {
  readonly matches: number;
  readonly tested: number;
}

export const holds = ({ matches, tested }: Tally): boolean => matches >= HOLDS.cells && matches >= HOLDS.share * tested;

/** `test` gives undefined for a cell that shows nothing. It gives up once far too many have failed. */
export function tally(length: number, test: (index: number) => boolean | undefined): Tally {
  let [matches, tested] = [0, 0];
  for (let i = length - 1; i >= 0 && tested < 4 * matches + 40; i--) {
    const verdict = test(i);
    if (verdict !== undefined) tested++;
    if (verdict) matches++;
  }
  return { matches, tested };
}

export const isNear = (whole: number, sum: number): boolean => whole >= NEAR.least * sum && whole <= NEAR.most * sum;
export const isEqual = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-9 * Math.abs(a);

export function totalOf(figures: Float64Array): number {
  let total = 0;
  for (let i = 0; i < figures.length; i++) total += figures[i]! || 0;
  return total;
}

/** Cell by cell. A figure that is lacking counts as 0. */
export function sumOfAll(parts: readonly Float64Array[]): Float64Array {
  const sum = new Float64Array(parts[0]?.length ?? 0);
  for (const part of parts) for (let i = 0; i < sum.length; i++) sum[i]! += part[i]! || 0;
  return sum;
}

/** How well `whole` is the sum of the parts: to the last digit, or as nearly as a published total is. */
export function matchOfSum(whole: Float64Array, parts: readonly Float64Array[]): 'exact' | 'near' | undefined {
  const sum = sumOfAll(parts);
  // Where one part alone has cases, any place with as many would pass for their sum.
  const isTelling = (i: number): boolean =>
    whole[i]! > 0 &&
    sum[i]! > 0 &&
    (parts.length === 1 || !parts.some((part) => part[i] === sum[i] && part[i] === whole[i]));
  const holdsBy = (agree: typeof isNear): boolean =>
    holds(tally(sum.length, (i) => (isTelling(i) ? agree(whole[i]!, sum[i]!) : undefined)));
  return !holdsBy(isNear) ? undefined : holdsBy(isEqual) ? 'exact' : 'near';
}

/** Whether `whole` lies between its parts, as a rate's total does and a count's cannot. */
export function liesBetween(whole: Float64Array, parts: readonly Float64Array[]): boolean {
  return holds(
    tally(whole.length, (i) => {
      const given = parts.map((part) => part[i]!).filter((value) => value >= 0);
      return whole[i]! > 0 && given.length > 1 ? given.some((value) => value > whole[i]!) : undefined;
    }),
  );
}

/**
 * Whether `outer`, which has more in all, counts the events of `inner`. It is never less, and either too often the same
 * for chance or, in a table of few rows, there whenever `inner` is.
 */
export function includes(outer: Float64Array, inner: Float64Array): boolean {
  let [shown, same, less, sameAndLarge, filled, alone] = [0, 0, 0, 0, 0, 0];
  for (let i = 0; i < outer.length; i++) {
    filled += Number(outer[i]! > 0);
    if (!(inner[i]! > 0)) continue;
    alone += Number(Number.isNaN(outer[i]));
    shown += Number(outer[i]! >= 0);
    less += Number(outer[i]! < inner[i]!);
    if (less > 3 + FEW * shown) return false;
    same += Number(outer[i] === inner[i]);
    sameAndLarge += Number(outer[i] === inner[i] && inner[i]! > 2);
  }
  const goTogether =
    filled < outer.length / 4 && shown >= HOLDS.cells && alone + less <= 0.2 * shown && same >= shown / 4;
  return goTogether || (less <= FEW * shown && same >= shown / 3 && (same >= 30 || sameAndLarge >= HOLDS.cells));
}

/** Those of the others, which come largest first, that add up to `whole` exactly, if taking each that still fits finds any. */
export function partsOfSum<Key>(whole: Float64Array, others: readonly (readonly [Key, Float64Array])[]): Key[] {
  const left = whole.slice();
  const parts = others.filter(([, figures]) => {
    let [fitting, exceeding] = [0, 0];
    for (let i = 0; i < left.length && exceeding <= 3 + FEW * fitting; i++) {
      if (figures[i]! > left[i]!) exceeding++;
      else if (figures[i]! > 0) fitting++;
    }
    if (fitting === 0 || exceeding > FEW * fitting) return false;
    for (let i = 0; i < left.length; i++) left[i]! -= figures[i]! || 0;
    return true;
  });
  const isSum =
    parts.length > 1 &&
    matchOfSum(
      whole,
      parts.map(([, figures]) => figures),
    ) === 'exact';
  return isSum ? parts.map(([key]) => key) : [];
}

/** The unit of the last digit that the figures were rounded to. */
export function roundingOf(figures: Float64Array): number {
  let decimals = 0;
  for (const value of figures) {
    const isRounded = (): boolean => !(Math.abs(value * 10 ** decimals - Math.round(value * 10 ** decimals)) > 1e-6);
    while (decimals < MAX_DECIMALS && !isRounded()) decimals++;
  }
  return 10 ** -decimals;
}

/** The k for which the figures, rounded to `step`, are k·A/B. */
export function scaleOfRatio(
  figures: Float64Array,
  step: number,
  a: Float64Array,
  b: Float64Array,
  cells: readonly number[],
): number | undefined {
  return SCALES.find((scale) => {
    const values = new Set<number>();
    const found = tally(cells.length, (at) => {
      const i = cells[at]!;
      if (!(a[i]! >= 0 && b[i]! > 0)) return undefined;
      // Some publishers cut the digits off and do not round them.
      const excess = (scale * a[i]!) / b[i]! - figures[i]!;
      // Others keep a number of significant digits, so that their larger figures have fewer decimals.
      const slack = (step < 1e-3 ? 1e-4 : 1e-6) * figures[i]!;
      const fits = excess < step + slack && excess >= -0.501 * step - slack;
      if (fits && values.size < HOLDS.cells) values.add(figures[i]!);
      return fits;
    });
    return holds(found) && values.size > 2;
  });
}

/** Whether the rate follows the count from one period to the next, as it does when it is the count per head. */
export function isPerHeadOf(rate: Float64Array, step: number, count: Float64Array, periods: number): boolean {
  return holds(
    tally(rate.length, (i) => {
      const [now, before] = [count[i]!, count[i - 1]!];
      if (i % periods === 0 || now === before || !(now > 0 && before > 0 && rate[i]! > step && rate[i - 1]! > step))
        return undefined;
      const change = now / before;
      if (rate[i] === now) return false;
      // A count that hardly moves would let any steady rate pass, so the slack shrinks with the move.
      const slack = Math.min(GROWTH, Math.max(change, 1 / change) ** 0.25);
      const [least, most] = [(rate[i]! - step) / (rate[i - 1]! + step), (rate[i]! + step) / (rate[i - 1]! - step)];
      return change * slack >= least && change / slack <= most;
    }),
  );
}

/** Whether each rise of `total` is that period's figure of `own`. */
export function isRunningSumOf(total: Float64Array, own: Float64Array, periods: number): boolean {
  return holds(
    tally(total.length, (i) => {
      const rise = total[i]! - total[i - 1]!;
      if (i % periods === 0 || Number.isNaN(rise + own[i]!) || (rise === 0 && own[i] === 0) || total[i - 1] === 0)
        return undefined;
      return Math.abs(rise - own[i]!) <= 1e-6 * Math.abs(total[i]!);
    }),
  );
}

/** Whether the figures are the sums or the means of `own` over a window that ends on them or lies around them. */
export function isRollingOf(rolling: Float64Array, step: number, own: Float64Array, periods: number): boolean {
  const fits = (window: number, divisor: number, ahead: number): boolean =>
    holds(
      tally(rolling.length, (i) => {
        const at = (i % periods) + ahead;
        if (at < window - 1 || at >= periods || !(rolling[i]! > 3) || rolling[i] === own[i]) return undefined;
        let sum = 0;
        for (let back = 0; back < window; back++) sum += own[i + ahead - back]!;
        return Number.isNaN(sum) ? undefined : Math.abs(sum / divisor - rolling[i]!) <= 0.51 * step + 1e-9 * sum;
      }),
    );
  const times = totalOf(rolling) / totalOf(own);
  return WINDOWS.some((window) =>
    [1, window]
      .filter((divisor) => Math.abs(Math.log((times * divisor) / window)) < 0.5)
      .some((divisor) => fits(window, divisor, 0) || (window % 2 === 1 && fits(window, divisor, window >> 1))),
  );
}
