import { type Coordinates, type Shape, sumOf } from '@epistream/model';
import { valueAt } from '../content/json/records';

type Polygon = Shape[number];
type Ring = Polygon[number];
type Point = Ring[number];

/** All the shapes together keep about this many points, or this many each if that is more. */
const POINTS = { inAll: 20_000, each: 40 };
/** A place's description must fit one record of the log. */
const MOST_POINTS = 6000;

const pointsOf = (shape: Shape): number => shape.flat(2).length;
const fitsRecord = (shape: Shape): boolean => pointsOf(shape) <= MOST_POINTS;
/** Five decimals of a degree are about a metre. */
const GRID = 1e5;
const RING_POINTS = 4;

/** Positive for a ring that runs anticlockwise. */
function areaOf(ring: Ring): number {
  let twice = 0;
  for (let i = 1; i < ring.length; i++) twice += ring[i - 1]![0] * ring[i]![1] - ring[i]![0] * ring[i - 1]![1];
  return twice / 2;
}

const onGrid = (degrees: number): number => Math.round(degrees * GRID) / GRID;

function pointOf(value: unknown): Point {
  const [longitude, latitude] = Array.isArray(value) ? (value as unknown[]) : [];
  const isPoint = typeof longitude === 'number' && typeof latitude === 'number';
  if (isPoint && Math.abs(longitude) <= 360 && Math.abs(latitude) <= 90) return [onGrid(longitude), onGrid(latitude)];
  throw new RangeError('not a longitude and a latitude');
}

function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  throw new RangeError('not a list');
}

/** Its rings are closed, and wound as RFC 7946 asks. It is empty if its outer ring has no area. */
function polygonOf(rings: readonly Ring[]): Polygon {
  const closed = rings.map((ring) => (String(ring[0]) === String(ring.at(-1)) ? ring : [...ring, ring[0]!]));
  const hasArea = (ring: Ring | undefined): boolean => !!ring && ring.length >= RING_POINTS && areaOf(ring) !== 0;
  if (!hasArea(closed[0])) return [];
  return closed.filter(hasArea).map((ring, i) => (areaOf(ring) > 0 === (i === 0) ? ring : ring.toReversed()));
}

const shapeOf = (polygons: Shape): Shape => polygons.map(polygonOf).filter(({ length }) => length > 0);

/** Well-known text, such as `POLYGON ((30 10, 40 40, 20 40, 30 10))`, as a GeoJSON geometry. */
export function parseWellKnownText(text: string): unknown {
  const [, kind = '', body = ''] = /^(\w+) ?(\(.*)$/s.exec(text) ?? [];
  const json = body
    .replace(/([^\s(),]+) ([^\s(),]+)/g, (_, x: string, y: string) => `[${Number(x)},${Number(y)}]`)
    .replaceAll('(', '[')
    .replaceAll(')', ']');
  try {
    const coordinates = listOf(JSON.parse(json));
    return { type: kind, coordinates: /^point$/i.test(kind) ? coordinates[0] : coordinates };
  } catch {
    return { type: kind };
  }
}

/** What a GeoJSON geometry gives. Undefined for one that is damaged, is a line, or is not in degrees. */
export function readGeometry(geometry: unknown): { shape: Shape; point?: Coordinates } | undefined {
  const kind = valueAt(geometry, 'type');
  const type = typeof kind === 'string' ? kind.toLowerCase() : '';
  const coordinates = valueAt(geometry, 'coordinates');
  try {
    if (type === 'point') {
      const [longitude, latitude] = pointOf(coordinates);
      return { shape: [], point: { latitude, longitude } };
    }
    const members = type === 'geometrycollection' ? listOf(valueAt(geometry, 'geometries')) : [geometry];
    const polygons = members.flatMap((member) => {
      const own = valueAt(member, 'coordinates');
      const memberType = String(valueAt(member, 'type')).toLowerCase();
      return memberType === 'polygon' ? [own] : memberType === 'multipolygon' ? listOf(own) : [];
    });
    const shape = shapeOf(polygons.map((rings) => listOf(rings).map((ring) => listOf(ring).map(pointOf))));
    return shape.length > 0 ? { shape } : undefined;
  } catch (error) {
    if (error instanceof RangeError || error instanceof TypeError) return undefined;
    throw error;
  }
}

function largestRing(shape: Shape): Ring {
  return shape.map(([outer]) => outer!).reduce((best, ring) => (areaOf(ring) > areaOf(best) ? ring : best));
}

/** The centre of mass of the largest polygon, so that far islands do not draw it out to sea. */
export function centreOf(shape: Shape): Coordinates {
  const outer = largestRing(shape);
  const [originX, originY] = outer[0]!;
  const ring = outer.map(([x, y]): Point => [x - originX, y - originY]);
  let [x, y] = [0, 0];
  for (let i = 1; i < ring.length; i++) {
    const [[x0, y0], [x1, y1]] = [ring[i - 1]!, ring[i]!];
    x += (x0 + x1) * (x0 * y1 - x1 * y0);
    y += (y0 + y1) * (x0 * y1 - x1 * y0);
  }
  const scale = 6 * areaOf(ring);
  return { latitude: onGrid(originY + y / scale), longitude: onGrid(originX + x / scale) };
}

/** A few points of a shape that is too small to outlast simplifying. */
function sketchOf(shape: Shape): Shape {
  const ring = largestRing(shape);
  const step = Math.ceil(ring.length / POINTS.each);
  const sketch = shapeOf([[ring.filter((_, i) => i % step === 0)]]);
  return sketch.length > 0 ? sketch : [[ring]];
}

/** Drops the points that matter least (Visvalingam and Whyatt 1993). Neighbours still share their borders exactly. */
export async function simplifyShapes(shapes: readonly Shape[]): Promise<readonly Shape[]> {
  const budget = Math.max(POINTS.inAll, POINTS.each * shapes.length);
  if (sumOf(shapes, pointsOf) <= budget && shapes.every(fitsRecord)) return shapes;
  const [{ topology }, { presimplify, simplify }, { feature }] = await Promise.all([
    import('topojson-server'),
    import('topojson-simplify'),
    import('topojson-client'),
  ]);
  const geometries = shapes.map((shape) => ({ type: 'MultiPolygon', coordinates: shape }));
  const given = Object.fromEntries(geometries.entries()) as unknown as Parameters<typeof topology>[0];
  const weighed = presimplify(topology(given) as Parameters<typeof presimplify>[0]);
  const weights = Float64Array.from(weighed.arcs.flat(), (point) => point[2]!).sort();
  // A border is stored once for each of the two shapes that share it.
  for (let points = budget / 2; ; points /= 2) {
    const simple = simplify(weighed, weights[Math.max(0, weights.length - Math.ceil(points))]);
    const kept = shapes.map((shape, i) => {
      return readGeometry(valueAt(feature(simple, simple.objects[i]!), 'geometry'))?.shape ?? sketchOf(shape);
    });
    if (kept.every(fitsRecord) || points < POINTS.each)
      return kept.map((shape) => (fitsRecord(shape) ? shape : sketchOf(shape)));
  }
}
