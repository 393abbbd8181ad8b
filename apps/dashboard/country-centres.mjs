import { createRequire } from 'node:module';
import { feature as findTerritory } from '@rapideditor/country-coder';
import { geoArea, geoCentroid } from 'd3-geo';
import { feature } from 'topojson-client';

const ATLAS = 'world-atlas/countries-50m.json';

export const COUNTRY_CENTRE_INPUTS = [`node_modules/${ATLAS}`, 'node_modules/@rapideditor/country-coder/package.json'];

function mainland(geometry) {
  if (geometry.type === 'Polygon') return geometry;
  const parts = geometry.coordinates.map((coordinates) => ({ type: 'Polygon', coordinates }));
  return parts.reduce((largest, part) => (geoArea(part) > geoArea(largest) ? part : largest));
}

/** Each country's longitude, latitude and English names, for drawing datasets that have no coordinates. */
export function countryCentres() {
  const atlas = createRequire(import.meta.url)(ATLAS);
  const regionNames = new Intl.DisplayNames('en', { type: 'region' });
  // Smallest first: where an island shares its country's code, the later entry wins.
  const countries = feature(atlas, atlas.objects.countries).features.sort((a, b) => geoArea(a) - geoArea(b));
  return countries.map(({ id, properties, geometry }) => {
    const { nameEn, iso1A2, iso1A3 } = (id && findTerritory(id)?.properties) || {};
    const names = [properties.name, nameEn, iso1A3, iso1A2 && regionNames.of(iso1A2)].filter(Boolean);
    return [...geoCentroid(mainland(geometry)).map((degrees) => Number(degrees.toFixed(1))), ...new Set(names)];
  });
}
