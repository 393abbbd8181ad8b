import { compareText, fold, groupBy, InputError, type Location, type PlacesSchema, provinceOf } from '@epistream/model';
import { AREA_LEVELS, type AreaLevel } from './common-options';

export interface Area {
  readonly name: string;
  readonly locations: readonly Location[];
}

/** The area of the locations that lie in none of a level's places, as those with no continent do. */
export const NO_AREA = 'Other';
/** The area of all locations together. Sentences call it what the schema does. */
export const WHOLE_AREA = 'World';

/** The place of that higher level in which the dataset's own tables put the location. */
export function ownAreaOf({ within }: Location, level: string): string | undefined {
  return within && Object.hasOwn(within, level) ? within[level] : undefined;
}

export function areaNameOf(location: Location, by: AreaLevel): string {
  if (by === 'location') return location.id;
  if (by === 'world') return WHOLE_AREA;
  if (by === 'country') return location.country;
  if (by === 'continent') return location.continent ?? NO_AREA;
  // The ids of a file with provinces have always named them, and those names stay.
  if (by === 'province' && provinceOf(location) !== location.id) return provinceOf(location);
  return ownAreaOf(location, by) ?? (by === 'province' || location.aggregate ? location.id : NO_AREA);
}

/** What `by` means in this dataset: one of the usual levels, or the name of one of its own higher levels. */
export function parseLevel(text: string, { levels }: PlacesSchema): AreaLevel {
  if (AREA_LEVELS.some((level) => level === text)) return text;
  const at = levels.findIndex(
    ({ name, plural }) => name === text || fold(name) === fold(text) || fold(plural) === fold(text),
  );
  if (at >= 0) return at === 0 ? 'location' : levels[at]!.name;
  const known = new Set([...AREA_LEVELS, ...levels.map(({ name }) => name)]);
  throw new InputError(`option by must be one of ${[...known].join(', ')}, not ${JSON.stringify(text)}`);
}

/** Groups the locations into areas, which come in name order. */
export function groupIntoAreas(locations: readonly Location[], by: AreaLevel): Area[] {
  return [...groupBy(locations, (location) => areaNameOf(location, by))]
    .map(([name, members]) => ({ name, locations: members }))
    .sort((a, b) => compareText(a.name, b.name));
}

/** The attribute's value, or NaN when the location lacks it. */
export function attributeOf({ attributes }: Location, name: string): number {
  return Object.hasOwn(attributes, name) ? attributes[name]! : NaN;
}
