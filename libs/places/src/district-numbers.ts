import { provinceOfDistrict } from './subdivisions';

interface Numbering {
  readonly country: string;
  /** The country's own word for its districts or their numbers. */
  readonly heading: RegExp;
  readonly fits: (numbers: readonly string[]) => boolean;
}

const inProvincesOf =
  (country: string): Numbering['fits'] =>
  (numbers) =>
    numbers.filter((number) => provinceOfDistrict(country, number)).length >= 0.9 * numbers.length;

const NUMBERINGS: readonly Numbering[] = [
  { country: 'DE', heading: /kreis|(^|[^a-z])ags($|[^a-z])/, fits: inProvincesOf('DE') },
  { country: 'BR', heading: /ibge/, fits: inProvincesOf('BR') },
  // Other countries have numbered departments too, but only Corsica's have letters.
  { country: 'FR', heading: /dep/, fits: (numbers) => numbers.includes('2A') && numbers.includes('2B') },
];

/** The code of the country whose districts are numbered so. Numbers alone show none, so the heading must agree. */
export function countryOfDistrictNumbers(values: readonly string[], heading: string): string | undefined {
  if (values.length === 0) return undefined;
  return NUMBERINGS.find((numbering) => numbering.heading.test(heading) && numbering.fits(values))?.country;
}
