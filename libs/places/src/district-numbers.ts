import type { PlaceLevel } from '@epistream/model';
import { provinceOfDistrict, subdivisionNamed } from './subdivisions';

interface Numbering {
  readonly country: string;
  readonly level: PlaceLevel;
  /** The country's own word for its districts or their numbers. */
  readonly heading: RegExp;
  readonly fits: (numbers: readonly string[]) => boolean;
}

const inProvincesOf =
  (country: string): Numbering['fits'] =>
  (numbers) =>
    numbers.filter((number) => provinceOfDistrict(country, number)).length >= 0.9 * numbers.length;

/** Any country numbers a few regions from 1, as Austria does nine, so it takes more than that. */
const provincesOf =
  (country: string): Numbering['fits'] =>
  (numbers) => {
    const known = numbers.filter((number) => /^\d\d?$/.test(number) && subdivisionNamed(country, number));
    return known.length > 10 && known.length >= 0.9 * numbers.length;
  };

const NUMBERINGS: readonly Numbering[] = [
  { country: 'DE', level: 'county', heading: /kreis|(^|[^a-z])ags($|[^a-z])/, fits: inProvincesOf('DE') },
  { country: 'BR', level: 'county', heading: /ibge/, fits: inProvincesOf('BR') },
  // Other countries have numbered departments too, but only Corsica's have letters.
  {
    country: 'FR',
    level: 'county',
    heading: /dep/,
    fits: (numbers) => numbers.includes('2A') || numbers.includes('2B'),
  },
  { country: 'DE', level: 'province', heading: /bundesland/, fits: provincesOf('DE') },
  { country: 'BR', level: 'province', heading: /ibge|(^|[^a-z])(cod)?uf($|[^a-z])/, fits: provincesOf('BR') },
];

/** The country whose districts or provinces are numbered so. Numbers alone show none, so the heading must agree. */
export function numberingOf(values: readonly string[], heading: string): Numbering | undefined {
  if (values.length === 0) return undefined;
  return NUMBERINGS.find((numbering) => numbering.heading.test(heading) && numbering.fits(values));
}
