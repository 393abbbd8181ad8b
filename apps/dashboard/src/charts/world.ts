import { type Coordinates, looseNameKey, nameKey } from '@epistream/model';
import { geoNaturalEarth1, geoStream } from 'd3-geo';
import { feature } from 'topojson-client';
import type { GeometryCollection, Topology } from 'topojson-specification';
import atlas from 'world-atlas/countries-110m.json';

export type Position = [x: number, y: number];

const ANTARCTICA = '010';
const projection = geoNaturalEarth1().rotate([-11, 0]).reflectY(true);

/** On the flat map, where y grows northwards. */
export function project({ longitude, latitude }: Coordinates): Position {
  return projection([longitude, latitude])!;
}

/** The countries as flat polygons, cut where they cross the map's edge. */
export function flatWorld(): GeoJSON.FeatureCollection {
  const topology = atlas as unknown as Topology<{ countries: GeometryCollection }>;
  const rings: Position[][] = [];
  const nothing = (): void => undefined;
  const collector = projection.stream({
    lineStart: () => rings.push([]),
    point: (x, y) => rings.at(-1)!.push([x, y]),
    lineEnd: nothing,
    polygonStart: nothing,
    polygonEnd: nothing,
  });
  for (const country of feature(topology, topology.objects.countries).features) {
    if (country.id !== ANTARCTICA) geoStream(country, collector);
  }
  const geometry = { type: 'MultiPolygon' as const, coordinates: rings.map((ring) => [ring]) };
  return { type: 'FeatureCollection', features: [{ type: 'Feature', properties: { name: 'land' }, geometry }] };
}

let centres: Map<string, Coordinates> | undefined;

export function centreOfCountry(name: string): Coordinates | undefined {
  centres ??= new Map(
    COUNTRY_CENTRES.flatMap(([longitude, latitude, ...keys]) => keys.map((key) => [key, { longitude, latitude }])),
  );
  return centres.get(nameKey(name)) ?? centres.get(looseNameKey(name));
}
