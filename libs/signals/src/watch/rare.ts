// Cases of something that has had next to none. There is nothing to fit, and a single case may matter.
import { deviateOf, tailOf } from './deviates';
import type { ExposedPanel } from './exposures';
import { type Exposed, type Finding, longestWindow } from './panel';

/** Something is rare when no more periods than this in a year had any case, nor more than this share of them. */
const RARE = { perYear: 2.5, share: 0.1 };
const MIN_PERIODS = 8;
/** Cases that would come more often than this are not worth a look. */
const MAX_TAIL = 0.05;

export interface Rarity {
  /** The periods that had a report, and those of them that had a case. */
  readonly reported: number;
  readonly active: number;
  readonly cases: number;
}

/** The record before the longest window that ends at `end`. Undefined unless it has next to no cases. */
export function rarityOf({ panel: { cadence } }: ExposedPanel, whole: Exposed, end: number): Rarity | undefined {
  let [reported, active, cases] = [0, 0, 0];
  for (let t = 0; t <= end - longestWindow(cadence); t++) {
    if (whole.exposures[t]! > 0) reported++;
    if (whole.counts[t]! > 0) active++;
    cases += whole.counts[t]!;
  }
  const most = reported * Math.min(RARE.share, RARE.perYear / cadence.perYear);
  return reported >= MIN_PERIODS && active <= most ? { reported, active, cases } : undefined;
}

/** All the recent cases, wherever they are, as one finding. A past outbreak counts by its periods, not by its cases. */
export function rareAt(exposed: ExposedPanel, { reported, active }: Rarity, end: number): Finding | undefined {
  const { cadence } = exposed.panel;
  const shape = active + 0.5;
  const casesIn = (window: number): number => exposed.casesIn(exposed.everywhere, end, window);
  const value = casesIn(longestWindow(cadence));
  if (value < 1) return undefined;
  const tails = cadence.windows.map((window) => {
    const [cases, expected] = [casesIn(window), (window * shape) / reported];
    if (cases < 2) return cases < 1 ? 1 : 1 - (1 + expected / shape) ** -shape;
    return tailOf(deviateOf(cases - 0.5, expected, expected * (1 + expected / shape)));
  });
  const chance = Math.min(...tails);
  if (chance > MAX_TAIL) return undefined;
  let window = 1;
  while (casesIn(window) < value) window++;
  const places = exposed.everywhere.filter((i) => exposed.casesIn([i], end, window) > 0);
  const centre = places.reduce((best, i) =>
    exposed.casesIn([i], end, window) > exposed.casesIn([best], end, window) ? i : best,
  );
  return { kind: 'rare', places, centre, window, value, expected: (window * shape) / reported, chance };
}
