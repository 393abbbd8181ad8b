// What the watch works on. A panel is one thing, such as a disease, counted in every place for consecutive periods.

/** How periods of one length are watched. Every figure in it is a number of periods. */
export interface Cadence {
  readonly perYear: number;
  /** The lengths of the sums that are tested, the shortest first. */
  readonly windows: readonly number[];
  /** The periods after which a pattern of reporting repeats: 7 for days, and otherwise 1. */
  readonly cycle: number;
  /** A new level that lasts this long is taken as the usual one. */
  readonly patience: number;
  /** How far back the places are compared with one another. */
  readonly memory: number;
  /** How far back anything is read. */
  readonly history: number;
}

export const CADENCES = {
  day: { perYear: 365.25, windows: [1, 2, 4, 7, 14], cycle: 7, patience: 28, memory: 364, history: 1500 },
  week: { perYear: 365.25 / 7, windows: [1, 2, 3, 4], cycle: 1, patience: 7, memory: 260, history: 600 },
  month: { perYear: 12, windows: [1, 2, 3, 4], cycle: 1, patience: 5, memory: 120, history: 144 },
  quarter: { perYear: 4, windows: [1, 2], cycle: 1, patience: 4, memory: 60, history: 60 },
  year: { perYear: 1, windows: [1, 2], cycle: 1, patience: 3, memory: 30, history: 30 },
} as const satisfies Record<string, Cadence>;

/** Some of a panel's places, by their indices in rising order. */
export type Places = readonly number[];

/** How a panel's places lie. */
export interface Geography {
  /** For each level between the places and the whole, its areas. */
  readonly levels: readonly (readonly Places[])[];
  /** For each place, the nearest others in order. It is empty where nothing says where the place is. */
  readonly neighbours: readonly (readonly number[])[];
}

export interface Panel {
  readonly cadence: Cadence;
  /** The number of its first period, on a count that stays the same as the data grows. */
  readonly origin: number;
  /** For each place, a count for each period, all of one length. NaN stands for no report. */
  readonly counts: readonly Float64Array[];
  /** The counts are the rises of a running total. */
  readonly isCumulative?: boolean;
  /** For a ratio, what each count is out of. */
  readonly denominators?: readonly Float64Array[] | undefined;
  /** For each place, the share of their final counts that its last periods usually have by now, the newest last. */
  readonly completeness?: readonly (readonly number[])[] | undefined;
}

/** Counts, each beside the exposure that it is in proportion to. Both are 0 for a period with no report. */
export interface Exposed {
  readonly counts: Float64Array;
  readonly exposures: Float64Array;
}

/** A sum of counts, beside what was expected of it. */
export interface Comparison {
  readonly value: number;
  readonly expected: number;
  /** The squared relative error of `expected`, as far as the model knows it. */
  readonly doubt: number;
  /** The sum of the squares of its places' shares, which is 1 for one place. Their own wavering averages out by this. */
  readonly concentration: number;
}

/** Something to report in a panel at one period. */
export interface Finding {
  readonly kind: 'excess' | 'hotspot' | 'rare' | 'rising';
  readonly places: Places;
  /** The place that has the most of it. */
  readonly centre: number;
  /** The number of periods that `value` covers. */
  readonly window: number;
  readonly value: number;
  /** For a rise, the value that it started from. */
  readonly expected: number;
  /** How many findings as strong as this one chance alone gives the panel in a period. */
  readonly chance: number;
  /** Of an excess or a hotspot: the sum that was tested, its variance, and its deviate after every allowance. */
  readonly test?: Pick<Comparison, 'value' | 'expected'> & { readonly variance: number; readonly deviate: number };
}

export function longestWindow({ windows }: Cadence): number {
  return windows.at(-1)!;
}

/** The sum of the `length` figures that end at that index. */
export function sumEnding(figures: Float64Array, end: number, length: number): number {
  let sum = 0;
  for (let i = Math.max(0, end + 1 - length); i <= end; i++) sum += figures[i]!;
  return sum;
}
