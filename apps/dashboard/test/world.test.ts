import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { countryCentres } from '../country-centres.mjs';
import { isMappable, positionOf } from '../src/charts/map-chart';
import { centreOfCountry } from '../src/charts/world';

describe('the map, for locations without coordinates', () => {
  beforeAll(() => vi.stubGlobal('COUNTRY_CENTRES', countryCentres()));
  afterAll(() => vi.unstubAllGlobals());

  it.each([
    ['France', 47, 2],
    ['United States', 40, -99],
    ['Korea, South', 36, 128],
    ['Republic of Korea', 36, 128],
    ["Democratic People's Republic of Korea", 40, 127],
    ['Iran (Islamic Republic of)', 33, 54],
    ['Côte d’Ivoire', 8, -6],
    ['Réunion', -21, 55],
    ['Denmark', 56, 9],
    ['Ireland', 53, -8],
    ['Kosovo', 43, 21],
  ])('puts %s on its own land', (name, latitude, longitude) => {
    const centre = centreOfCountry(name);
    expect(Math.hypot(centre.latitude - latitude, centre.longitude - longitude)).toBeLessThan(2);
  });

  it('puts no state in the country of its name, and draws no map that lacks most places', () => {
    const [state, country] = [undefined, 'Georgia'].map((country) => ({ name: 'Georgia', coordinates: null, country }));
    expect([state, country].map((item) => positionOf(item) !== undefined)).toEqual([false, true]);
    expect([isMappable({ items: [state, state, country] }), isMappable({ items: [state, country] })]).toEqual([
      false,
      true,
    ]);
  });

  it('guesses no place for other names', () => {
    expect(['Ward 7', '12', '中区', 'and', '', '__proto__'].filter(centreOfCountry)).toEqual([]);
  });
});
