import {
  type Day,
  InputError,
  LIMITS,
  type LocationReports,
  type Metric,
  parseDay,
  PER_PERIOD,
  type Publication,
  type Run,
  suggestion,
  trimRun,
  yearOf,
  yearSpanFault,
} from '@epistream/model';
import { checkCount } from './check-count';
import { type SampleLocation, layOutRegions } from './geography';
import { type Course, drawHabits, report } from './reporting';
import { below, factor, streamFor } from './streams';
import { caseCurve, doseCurve } from './waves';

export interface OutbreakOptions {
  readonly seed?: number;
  readonly locations?: number;
  readonly days?: number;
  /** The first day, as a day number or `YYYY-MM-DD`. */
  readonly start?: Day | string;
  /** Some of `cases`, `deaths` and `vaccinations`, in the order wanted. All three by default. */
  readonly metrics?: readonly string[];
}

interface Curves {
  readonly cases: Float64Array;
  readonly doses: Float64Array;
}

interface SampleMetric extends Metric {
  /** `lead` is the days by which the place is ahead of its country. */
  course(curves: Curves, place: SampleLocation, lead: number, severity: number): Course;
}

const DAYS_TO_DEATH = 14;
const MAX_LEAD = 21;

const METRICS: readonly SampleMetric[] = [
  {
    name: 'cases',
    kind: 'cumulative',
    course: ({ cases }, { attributes }, lead, severity) => ({
      curve: cases,
      shift: lead + DAYS_TO_DEATH,
      scale: attributes.population * severity,
    }),
  },
  {
    name: 'deaths',
    kind: 'cumulative',
    course: ({ cases }, { attributes }, lead, severity) => ({
      curve: cases,
      shift: lead,
      scale: attributes.population * severity * 0.01 * (attributes.median_age / 35) ** 2,
    }),
  },
  {
    name: 'vaccinations',
    kind: PER_PERIOD,
    course: ({ doses }, { attributes }, lead) => ({ curve: doses, shift: lead, scale: attributes.population }),
  },
];
const METRIC_NAMES = METRICS.map(({ name }) => name);

function metricNamed(name: string): SampleMetric {
  const metric = METRICS.find((candidate) => candidate.name === name);
  if (metric) return metric;
  throw new InputError(`the sample has no metric ${JSON.stringify(name)}${suggestion(name, METRIC_NAMES)}`);
}

function checkSpan(first: Day | string, days: number): { start: Day; days: number } {
  const start = typeof first === 'string' ? parseDay(first) : first;
  if (start === undefined || !Number.isInteger(start)) {
    throw new InputError(`start must be a day written YYYY-MM-DD, not ${JSON.stringify(first)}`);
  }
  checkCount('days', days, 1, LIMITS.spanYears * 366);
  const fault = yearSpanFault(yearOf(start), yearOf(start + days - 1));
  if (fault) throw new InputError(fault);
  return { start, days };
}

/**
 * Makes up an outbreak in real countries, with the flaws of real reporting. The same options give the same figures.
 * A series depends neither on which other metrics are asked for nor on how many days follow.
 */
export function generateOutbreak(options: OutbreakOptions = {}): Publication {
  const { seed = 1, locations = 200, days = 730, start = '2024-01-01', metrics: names = METRIC_NAMES } = options;
  checkCount('locations', locations, 1, LIMITS.locations);
  const span = checkSpan(start, days);
  const metrics = [...new Set(names)].map(metricNamed);
  const curveDays = days + MAX_LEAD + DAYS_TO_DEATH;

  function reportsOf(place: SampleLocation, curves: Curves, isFirst: boolean): LocationReports {
    const random = streamFor(seed, place.id);
    const lead = below(random, MAX_LEAD);
    const severity = factor(random, 1.6);
    // The first place has a total for every day, so that the file spans exactly the days asked for.
    const habits = {
      ...drawHabits(random),
      ...(isFirst && { firstDay: 0, weeklyFrom: Infinity, repeatsTotals: true }),
    };
    const reports = new Map<string, Run>();
    for (const metric of metrics) {
      const course = metric.course(curves, place, lead, severity);
      const run = trimRun(report(metric.kind, course, habits, span, streamFor(seed, `${metric.name} in ${place.id}`)));
      if (run.values.length > 0) reports.set(metric.name, run);
    }
    return { location: place, reports };
  }

  return {
    dataset: 'sample',
    generated: true,
    metrics: metrics.map(({ name, kind }) => ({ name, kind })),
    locations: layOutRegions(seed, locations).flatMap((region, i) => {
      const curves = { cases: caseCurve(seed, region, curveDays), doses: doseCurve(seed, region, curveDays) };
      return region.places.map((place, j) => reportsOf(place, curves, i === 0 && j === 0));
    }),
    warnings: [],
  };
}
