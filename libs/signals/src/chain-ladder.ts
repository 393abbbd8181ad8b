// A nowcast by the chain ladder (Mack 1993, ASTIN Bulletin 23:213; for surveillance counts, Wolffram et al. 2023, PLoS
// Comput Biol 19:e1011394). A figure's age is the number of periods for which it has been open to revision.
import type { Day, Measure } from '@epistream/model';
import {
  develop,
  type Development,
  type Example,
  FINAL,
  intervalOf,
  learn,
  MIN_EXAMPLES,
  varianceOf,
  weekdayOf,
} from './development';
import { dateAt, indexAt, type PeriodSeries } from './periods';
import { trailingWeeks } from './weeks';

/** An area's figures as one vintage gave them. */
export interface KnownFigures {
  /** The day that ends the period which is of age 0 in this vintage. */
  readonly newest: Day;
  readonly figures: PeriodSeries;
}

/** What one period's figure will become, with a 95% interval. The last three are NaN when history cannot tell. */
export interface Nowcast {
  readonly date: Day;
  readonly reported: number;
  readonly estimate: number;
  readonly lower: number;
  readonly upper: number;
}

/** By the days in a period: the age at which a figure is taken as final, and how many earlier vintages are learned from. */
export const NOWCAST_REACH = {
  1: { ages: 42, vintages: 56 },
  7: { ages: 10, vintages: 26 },
} as const;

/** Each example takes a vintage and the next. */
export const MIN_VINTAGES = MIN_EXAMPLES + 1;

/** After a longer pause between vintages, the earlier ones say nothing of today's delays. A summer's break is shorter. */
const MAX_PAUSE_DAYS = 366;

function figureOn({ figures }: KnownFigures, date: Day): number {
  return figures.values[indexAt(figures, date)] ?? NaN;
}

/** Each figure of that age is followed to the next vintage that there is, so a missed vintage only makes a longer rung. */
function examplesOf(
  vintages: readonly KnownFigures[],
  age: number,
  developmentIn: (vintage: KnownFigures, date: Day) => Development,
): Example[] {
  const latest = vintages.at(-1)!;
  const examples: Example[] = [];
  for (let v = 0; v + 1 < vintages.length; v++) {
    const date = vintages[v]!.newest - age * latest.figures.step;
    const reported = figureOn(vintages[v]!, date);
    const next = develop(figureOn(vintages[v + 1]!, date), developmentIn(vintages[v + 1]!, date));
    const today = figureOn(latest, date);
    if (!(reported >= 0 && next >= 0 && today >= 0)) continue;
    const remaining = developmentIn(latest, date);
    const outcome = develop(today, remaining);
    examples.push({ date, reported, next, outcome, doubt: varianceOf(outcome, remaining) });
  }
  return examples;
}

/** Whether any figure was ever lowered. */
function everLowered(vintages: readonly KnownFigures[]): boolean {
  return vintages.slice(1).some((later, v) => {
    const { figures } = vintages[v]!;
    return figures.values.some((value, i) => figureOn(later, dateAt(figures, i)) < value);
  });
}

/**
 * The vintages that a nowcast learns from, with the last: one for each newest period. A publisher may give a period out
 * several times, first as preliminary. So where the last vintage is its period's first, the others are too, and so on.
 * None from before a pause of over a year is among them.
 */
export function vintagesInReach<Vintage extends { readonly newest: Day }>(
  history: readonly Vintage[],
  step: PeriodSeries['step'],
): Vintage[] {
  const byPeriod: Vintage[][] = [];
  for (const vintage of history.toReversed()) {
    const oldest = byPeriod[0];
    if (vintage.newest === oldest?.[0]!.newest) oldest.unshift(vintage);
    else if (oldest && oldest[0]!.newest - vintage.newest > MAX_PAUSE_DAYS) break;
    else if (!oldest || vintage.newest < oldest[0]!.newest) byPeriod.unshift([vintage]);
  }
  const issue = (byPeriod.at(-1)?.length ?? 0) - 1;
  return byPeriod.slice(-NOWCAST_REACH[step].vintages - 1).map((issues) => issues[issue] ?? issues.at(-1)!);
}

/** Whether any vintage gave a figure otherwise than the last one does. */
function everRevised(vintages: readonly KnownFigures[]): boolean {
  const latest = vintages.at(-1)!.figures;
  return vintages.some(({ figures }) => {
    const shift = indexAt(latest, figures.first);
    for (let i = Math.max(0, -shift); i < figures.values.length; i++) {
      if (!Object.is(figures.values[i], latest.values[i + shift])) return true;
    }
    return false;
  });
}

function nowcastCounts(vintages: readonly KnownFigures[]): Nowcast[] {
  const latest = vintages.at(-1)!;
  const { step } = latest.figures;
  const reach = NOWCAST_REACH[step];

  // An age that was never seen develops like the next older one, as long as a younger one was seen.
  const byAge: Development[][] = [];
  const developmentIn = ({ newest }: KnownFigures, date: Day): Development =>
    byAge[Math.floor((newest - date) / step)]?.[weekdayOf(date, step)] ?? FINAL;
  let youngestSeen = Infinity;
  // Figures that were never revised would teach that they are final, so only their youngest age has to be seen.
  const isFinal = !everRevised(vintages) && examplesOf(vintages, 0, developmentIn).length >= MIN_EXAMPLES;
  if (isFinal) youngestSeen = 0;
  for (let age = reach.ages - 1; age >= 0 && !isFinal; age--) {
    const examples = examplesOf(vintages, age, developmentIn);
    if (examples.length >= MIN_EXAMPLES) youngestSeen = age;
    byAge[age] = youngestSeen === age ? learn(examples, step) : (byAge[age + 1] ?? []);
  }

  const canFall = !isFinal && everLowered(vintages);
  const nowcasts: Nowcast[] = [];
  for (let age = reach.ages - 1; age >= 0; age--) {
    const date = latest.newest - age * step;
    const reported = figureOn(latest, date);
    if (Number.isNaN(reported)) continue;
    const development = developmentIn(latest, date);
    const estimate = age < youngestSeen ? NaN : develop(reported, development);
    const [lower, upper] = Number.isNaN(estimate) ? [NaN, NaN] : intervalOf(estimate, development);
    nowcasts.push({ date, reported, estimate, lower: canFall ? lower : Math.max(lower, reported), upper });
  }
  return nowcasts;
}

/** A rate has no natural unit, so it is developed as if its highest recent figure were this count. */
const RATE_AS_COUNT = 10_000;

/**
 * Nowcasts the last vintage's figures that are still open to revision, oldest first. The vintages come in the order in
 * which they were published.
 */
export function nowcast(history: readonly KnownFigures[], measure: Measure = 'count'): Nowcast[] {
  const latest = history.at(-1)?.figures;
  if (!latest) return [];
  const vintages = vintagesInReach(history, latest.step);
  if (measure !== 'rate') return nowcastCounts(vintages);

  const recent = latest.values.subarray(-NOWCAST_REACH[latest.step].ages);
  const highest = recent.reduce((most, value) => (value > most ? value : most), 0) || 1;
  // Scaling by a power of two changes no digit.
  const unit = 2 ** Math.round(Math.log2(highest / RATE_AS_COUNT));
  const counts = vintages.map(({ newest, figures }) => ({
    newest,
    figures: { ...figures, values: figures.values.map((value) => value / unit) },
  }));
  return nowcastCounts(counts).map(({ date, reported, estimate, lower, upper }) => ({
    date,
    reported: reported * unit,
    estimate: estimate * unit,
    lower: lower * unit,
    upper: upper * unit,
  }));
}

/** Where nothing was revised, each vintage's sums of seven days are a part of the last one's, and are formed once. */
function withTrailingWeeks(vintages: readonly KnownFigures[], measure: Measure): KnownFigures[] {
  if (vintages.length === 0 || everRevised(vintages)) {
    return vintages.map((known) => ({ ...known, figures: trailingWeeks(known.figures, measure) }));
  }
  const sums = trailingWeeks(vintages.at(-1)!.figures, measure);
  return vintages.map(({ newest }) => ({
    newest,
    figures: { ...sums, values: sums.values.subarray(0, Math.max(0, indexAt(sums, newest) + 1)) },
  }));
}

/**
 * Likewise for the weeks up to `lastWeekEnd`. Daily figures are developed as sums of seven days, since the errors of a
 * week's days are not independent.
 */
export function nowcastWeeks(history: readonly KnownFigures[], lastWeekEnd: Day, measure: Measure): Nowcast[] {
  const step = history.at(-1)?.figures.step ?? 7;
  const vintages = vintagesInReach(history, step);
  const weekly = step === 7 ? vintages : withTrailingWeeks(vintages, measure);
  return nowcast(weekly, measure).filter(({ date }) => date <= lastWeekEnd && (lastWeekEnd - date) % 7 === 0);
}
