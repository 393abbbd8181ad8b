import { type Coordinates, type LocationFacts, range, sumOf } from '@epistream/model';
import { COUNTRIES } from './countries';
import { between, factor, streamFor } from './streams';

export interface SampleLocation extends LocationFacts {
  readonly coordinates: Coordinates;
  readonly attributes: { readonly population: number; readonly median_age: number };
}

/** The places of one country, which share its waves. */
export interface Region {
  readonly country: string;
  readonly centre: Coordinates;
  readonly places: readonly SampleLocation[];
}

/** Anticlockwise from the east. */
const DIRECTIONS = ['East', 'Northeast', 'North', 'Northwest', 'West', 'Southwest', 'South', 'Southeast'];
const LEAST_POPULATION = 5000;

/** How many places each country has. A quarter of a small outbreak is provinces, and nearly all of a huge one. */
function placeCounts(locations: number): number[] {
  const countries = Math.min(COUNTRIES.length, Math.ceil(0.75 * locations));
  const provinces = locations - countries;
  const weights = COUNTRIES.slice(0, Math.min(countries, Math.ceil(Math.sqrt(provinces)))).map((row) => row[4]);
  const whole = sumOf(weights, (weight) => weight);
  // Rounding the running share makes the counts add up exactly.
  const dealtBefore = (i: number): number =>
    provinces && Math.round((provinces * sumOf(weights.slice(0, i), (weight) => weight)) / whole);
  return range(0, countries).map((i) => 1 + dealtBefore(i + 1) - dealtBefore(i));
}

function rounded(value: number, decimals: number): number {
  return Math.round(value * 10 ** decimals) / 10 ** decimals;
}

function regionOf(seed: number, index: number, count: number): Region {
  const [country, latitude, longitude, millions, reach] = COUNTRIES[index]!;
  const random = streamFor(seed, `geography of ${country}`);
  const medianAge = Math.min(44, 16 + 0.5 * Math.abs(latitude)) + between(random, 0, 4);
  const sizes = range(0, count).map(() => factor(random, 3));
  const whole = sumOf(sizes, (size) => size);

  const places = sizes.map((size, i): SampleLocation => {
    // Steps of three eighths of a turn spread even a few provinces around the centre.
    const direction = (3 * i) % DIRECTIONS.length;
    const lap = Math.ceil(i / DIRECTIONS.length);
    const province = i === 0 ? 'Central' : `${DIRECTIONS[direction]}${lap > 1 ? ` ${lap}` : ''}`;
    const angle = (2 * Math.PI * (direction + between(random, -0.5, 0.5))) / DIRECTIONS.length;
    const distance = i === 0 ? 0 : reach * between(random, lap > 1 ? 0.1 : 0.6, 1);
    // As in real files, some countries are all provinces and others also have a row of their own.
    const isCountryRow = i === 0 && (count === 1 || index % 3 === 0);
    return {
      id: isCountryRow ? country : `${country}/${province}`,
      country,
      coordinates: {
        latitude: rounded(latitude + distance * Math.sin(angle), 3),
        longitude: rounded(longitude + (distance * Math.cos(angle)) / Math.cos((latitude * Math.PI) / 180), 3),
      },
      attributes: {
        population: Math.max(LEAST_POPULATION, Math.round((millions * 1e6 * size) / whole)),
        median_age: rounded(medianAge + between(random, -2, 2), 1),
      },
    };
  });
  return { country, centre: { latitude, longitude }, places };
}

/** Exactly `locations` places, by country. */
export function layOutRegions(seed: number, locations: number): Region[] {
  return placeCounts(locations).map((count, index) => regionOf(seed, index, count));
}
