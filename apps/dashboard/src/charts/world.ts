import { type Coordinates, looseNameKey, nameKey } from '@epistream/model';
import { geoNaturalEarth1, geoStream } from 'd3-geo';
import { feature } from 'topojson-client';
import type { GeometryCollection, Topology } from 'topojson-specification';
import atlas from 'world-atlas/countries-110m.json';
import type { Region } from './atlases';

export type Position = [x: number, y: number];

const ANTARCTICA = '010';
const projection = geoNaturalEarth1().rotate([-11, 0]).reflectY(true);

/** On the flat map, where y grows northwards. */
export function project({ longitude, latitude }: Coordinates): Position {
  return projection([longitude, latitude])!;
}

let regions: Region[] | undefined;

/** The countries as flat polygons, cut where they cross the map's edge. */
export function countryRegions(): Region[] {
  const topology = atlas as unknown as Topology<{ countries: GeometryCollection<{ name: string }> }>;
  const nothing = (): void => undefined;
  regions ??= feature(topology, topology.objects.countries)
    .features.filter(({ id }) => id !== ANTARCTICA)
    .map((country) => {
      const rings: Position[][] = [];
      const collector = projection.stream({
        lineStart: () => rings.push([]),
        point: (x, y) => rings.at(-1)!.push([x, y]),
        lineEnd: nothing,
        polygonStart: nothing,
        polygonEnd: nothing,
      });
      geoStream(country, collector);
      return { code: String(country.id ?? country.properties.name), rings };
    });
  return regions;
}

/** All the land as one shape. */
export function flatWorld(): GeoJSON.FeatureCollection {
  const coordinates = countryRegions().flatMap(({ rings }) => rings.map((ring) => [ring]));
  const geometry = { type: 'MultiPolygon' as const, coordinates };
  return { type: 'FeatureCollection', features: [{ type: 'Feature', properties: { name: 'land' }, geometry }] };
}

let centres: Map<string, Coordinates> | undefined;

export function centreOfCountry(name: string): Coordinates | undefined {
  centres ??= new Map(
    COUNTRY_CENTRES.flatMap(([longitude, latitude, ...keys]) => keys.map((key) => [key, { longitude, latitude }])),
  );
  return centres.get(nameKey(name)) ?? centres.get(looseNameKey(name));
}
