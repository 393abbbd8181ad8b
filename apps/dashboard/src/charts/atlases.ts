// The shapes that shaded maps are drawn with, flat and with y growing northwards.
import { feature } from 'topojson-client';
import type { GeometryCollection, Topology } from 'topojson-specification';
import type { UsAtlas } from '../figures/drawing';

export type Ring = [x: number, y: number][];

/** `code` is ISO 3166-1 numeric, or FIPS within the US. */
export interface Region {
  readonly code: string;
  readonly rings: readonly Ring[];
}

/** A file of the package us-atlas, which is projected already, with y growing southwards. */
export type UsTopology = Topology<Partial<Record<'states' | 'counties', GeometryCollection>>>;

const provided = new Map<UsAtlas, Record<'states' | 'counties', Region[]>>();

function regionsOf(topology: UsTopology, layer: 'states' | 'counties'): Region[] {
  const shapes = topology.objects[layer];
  return (shapes ? feature(topology, shapes).features : []).map(({ id, geometry }) => {
    const shape = geometry as GeoJSON.Polygon | GeoJSON.MultiPolygon | null;
    const polygons = shape?.type === 'Polygon' ? [shape.coordinates] : (shape?.coordinates ?? []);
    // A hole is another region, which is drawn over this one.
    return { code: String(id), rings: polygons.map(([outline]): Ring => outline!.map(([x, y]) => [x!, -y!])) };
  });
}

/** The US shapes are large, so the dashboard fetches them when a page needs them, and a report holds those it uses. */
export function provideAtlas(name: UsAtlas, topology: UsTopology): void {
  provided.set(name, { states: regionsOf(topology, 'states'), counties: regionsOf(topology, 'counties') });
}

export function hasAtlas(name: UsAtlas): boolean {
  return provided.has(name);
}

/** The atlas must have been provided. */
export function usRegions(name: UsAtlas): Record<'states' | 'counties', Region[]> {
  return provided.get(name)!;
}
