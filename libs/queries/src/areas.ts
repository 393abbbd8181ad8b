import { compareText, groupBy, type Location, provinceOf } from '@epistream/model';
import type { AreaLevel } from './common-options';
import { NO_CONTINENT } from './selection';

export interface Area {
  readonly name: string;
  readonly locations: readonly Location[];
}

const AREA_NAMES: Record<AreaLevel, (location: Location) => string> = {
  location: ({ id }) => id,
  province: provinceOf,
  country: ({ country }) => country,
  continent: ({ continent }) => continent ?? NO_CONTINENT,
  world: () => 'World',
};

/** Groups the locations into areas, which come in name order. */
export function groupIntoAreas(locations: readonly Location[], by: AreaLevel): Area[] {
  return [...groupBy(locations, AREA_NAMES[by])]
    .map(([name, members]) => ({ name, locations: members }))
    .sort((a, b) => compareText(a.name, b.name));
}

/** The attribute's value, or NaN when the location lacks it. */
export function attributeOf({ attributes }: Location, name: string): number {
  return Object.hasOwn(attributes, name) ? attributes[name]! : NaN;
}
