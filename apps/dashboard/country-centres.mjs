import { createRequire } from 'node:module';
import { feature as findTerritory } from '@rapideditor/country-coder';
import { geoArea, geoCentroid } from 'd3-geo';
import { feature } from 'topojson-client';

const ATLAS = 'world-atlas/countries-50m.json';
const require = createRequire(import.meta.url);

export const COUNTRY_CENTRE_INPUTS = [`node_modules/${ATLAS}`, 'node_modules/@rapideditor/country-coder/package.json'];

function polygonsOf({ type, coordinates }) {
  return (type === 'Polygon' ? [coordinates] : coordinates).map((rings) => ({ type: 'Polygon', coordinates: rings }));
}

/** The centre of the largest piece of land; for a territory that the atlas lacks, that of its rough border. */
function centreOf(code, countries) {
  const { properties, geometry } = findTerritory(code);
  const shapes = countries.filter(({ id, properties: { name } }) =>
    id ? id === properties.iso1N3 : name === properties.nameEn,
  );
  const [mainland] = shapes.flatMap((shape) => polygonsOf(shape.geometry)).sort((a, b) => geoArea(b) - geoArea(a));
  if (mainland) return geoCentroid(mainland);
  return geometry
    ? geoCentroid({ type: 'MultiPoint', coordinates: polygonsOf(geometry)[0].coordinates[0] })
    : undefined;
}

/** Each country's longitude, latitude and names, for drawing datasets that have no coordinates. */
export function countryCentres() {
  const atlas = require(ATLAS);
  const countries = feature(atlas, atlas.objects.countries).features;
  const gazetteer = require('../../libs/places/src/gazetteer.generated.json');
  const names = { ...gazetteer.looseNames, ...gazetteer.names };
  return gazetteer.territories.flatMap(({ code }) => {
    const centre = centreOf(code, countries)?.map((degrees) => Number(degrees.toFixed(1)));
    const known = Object.keys(names).filter((name) => names[name] === code && name.length > 2);
    return centre ? [[...centre, ...known]] : [];
  });
}
