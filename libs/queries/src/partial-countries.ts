import { groupBy, listSome, type Location, noteOf } from '@epistream/model';
import { lineageOf, subdivisionsOf } from '@epistream/places';
import type { Area } from './areas';
import { listedAreas } from './place-words';
import type { View } from './view';

/** The share of its country's provinces that the locations lie in. NaN when the gazetteer places none of them in one. */
export function provinceCover(parts: readonly Location[]): number {
  const { country } = lineageOf(parts[0]!);
  const present = new Set(parts.map((part) => lineageOf(part).province).filter(Boolean));
  if (!country || present.size === 0) return NaN;
  const provinces = subdivisionsOf(country.code).filter(({ level }) => level === 'province');
  return provinces.filter((one) => present.has(one)).length / provinces.length;
}

/** Whether the locations are all the provinces of one country, so that none of its people is left out. */
export function areAllProvinces(locations: readonly Location[]): boolean {
  return (
    locations.every((location) => lineageOf(location).place?.level === 'province') && provinceCover(locations) === 1
  );
}

/**
 * A file of England alone gives an area called United Kingdom, which the file never named. Says so for each country
 * of which the dataset has under half the provinces.
 */
export async function notePartialCountries(view: View, areas: readonly Area[]): Promise<void> {
  const isUnnamed = ({ name, locations }: Area): boolean =>
    locations.length > 0 &&
    locations.every(({ id, country }) => country === name && id !== name && !id.startsWith(`${name}/`));
  const unnamed = areas.filter(isUnnamed);
  if (unnamed.length === 0) return;
  const byCountry = groupBy(await view.allLocations(), ({ country }) => country);
  for (const { name } of unnamed) {
    const parts = byCountry.get(name)!.filter(({ aggregate }) => !aggregate);
    if (parts.length === 0 || !(provinceCover(parts) < 0.5)) continue;
    const ids = parts.map(({ id }) => id);
    view.note(
      noteOf(
        'part-of-country',
        { country: name, ...listedAreas(ids) },
        `the dataset has only part of ${name}: ${listSome(ids, 3)}`,
      ),
    );
  }
}
