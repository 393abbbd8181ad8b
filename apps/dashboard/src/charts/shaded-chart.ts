import type { ShadedDrawing } from '../figures/drawing';
import { type Region, type Ring, usRegions } from './atlases';
import { type Canvas, itemPlot, labelStyle, nameWithin, type Plot } from './common';
import { registerMap } from './echarts';
import { paint, type Theme } from './theme';
import { centreOfCountry, countryRegions, project } from './world';

type Shade = ShadedDrawing['items'][number];

const MAX_HEIGHT = 520;
/** An agency's own map names its areas where it has no more than this, since paper has no tooltips. */
const MAX_NAMED = 24;
const STATE_BORDERS = 'state borders';
/** The radius of the dot for a country too small for the atlas, as a share of the map's width. */
const DOT = 0.0035;
/** Countries that span less than this share of the world's width get a closer view. */
const REGIONAL = 0.45;

interface Box {
  readonly left: number;
  readonly right: number;
  readonly bottom: number;
  readonly top: number;
}

function boxOf(rings: readonly Ring[]): Box {
  const box = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
  for (const [x, y] of rings.flat()) {
    [box.left, box.right] = [Math.min(box.left, x), Math.max(box.right, x)];
    [box.bottom, box.top] = [Math.min(box.bottom, y), Math.max(box.top, y)];
  }
  return box;
}

function dotAt([x, y]: Ring[number], radius: number): Ring {
  return Array.from({ length: 13 }, (_, i) => [
    x + radius * Math.cos((i * Math.PI) / 6),
    y + radius * Math.sin((i * Math.PI) / 6),
  ]);
}

/** The whole world, or the part that the countries' mainlands fill. */
function worldView(items: readonly Shade[]): { regions: Region[]; box: Box } {
  const countries = countryRegions();
  const world = boxOf(countries.flatMap(({ rings }) => rings));
  const codes = new Set(items.map(({ code }) => code));
  const mainlands = countries
    .filter(({ code }) => codes.has(code))
    .map(({ rings }) => rings.reduce((a, b) => (b.length > a.length ? b : a)));
  const small = items.flatMap(({ code, name }) => {
    const centre = countries.some((country) => country.code === code) ? undefined : centreOfCountry(name);
    return centre ? { code, centre: project(centre) } : [];
  });
  const near = boxOf([...mainlands, small.map(({ centre }) => centre)]);
  const half = Math.max(near.right - near.left, (near.top - near.bottom) * 1.7, 60) * 0.55;
  const [x, y] = [(near.left + near.right) / 2, (near.bottom + near.top) / 2];
  const isRegional = 2 * half < REGIONAL * (world.right - world.left);
  const box = isRegional ? { left: x - half, right: x + half, bottom: y - half / 1.7, top: y + half / 1.7 } : world;
  const radius = DOT * (box.right - box.left) * (isRegional ? 2 : 1);
  return {
    box,
    regions: [...countries, ...small.map(({ code, centre }) => ({ code, rings: [dotAt(centre, radius)] }))],
  };
}

/**
 * An agency's area is small enough to be drawn flat, with a degree of longitude as wide as it is in the middle. Large
 * regions come first, so that one that lies within another is drawn over it.
 */
function ownView(shapes: NonNullable<ShadedDrawing['shapes']>): { regions: Region[]; box: Box } {
  const outlines = shapes.map(([code, shape]) => ({ code, rings: shape.map(([outline]) => outline as Ring) }));
  const { left, right, bottom, top } = boxOf(outlines.flatMap(({ rings }) => rings));
  const squeeze = Math.cos(((bottom + top) / 2) * (Math.PI / 180));
  const shifted = boxOf(
    outlines.flatMap(({ rings }) => rings.map((ring) => ring.map(([x, y]): Ring[number] => [(x + 360) % 360, y]))),
  );
  const crossesDateLine = shifted.right - shifted.left < (right - left) / 2;
  const flat = ([x, y]: Ring[number]): Ring[number] => [(crossesDateLine ? (x + 360) % 360 : x) * squeeze, y];
  const sizeOf = ({ rings }: Region): number => {
    const box = boxOf(rings);
    return (box.right - box.left) * (box.top - box.bottom);
  };
  const regions = outlines
    .map(({ code, rings }) => ({ code, rings: rings.map((ring) => ring.map(flat)) }))
    .map((region) => ({ region, size: sizeOf(region) }))
    .sort((a, b) => b.size - a.size)
    .map(({ region }) => region);
  return { regions, box: boxOf(regions.flatMap(({ rings }) => rings)) };
}

function viewOf({ atlas, items, shapes = [] }: ShadedDrawing): { regions: Region[]; box: Box } {
  if (atlas === 'own') return ownView(shapes);
  if (atlas === 'world') return worldView(items);
  const { states, counties } = usRegions(atlas);
  const rings = states.flatMap((state) => state.rings);
  return { box: boxOf(rings), regions: atlas === 'us-states' ? states : [...counties, { code: STATE_BORDERS, rings }] };
}

/** The items for which the atlas has no shape. */
export function unshaped(drawing: ShadedDrawing): Shade[] {
  const codes = new Set(viewOf(drawing).regions.map(({ code }) => code));
  return drawing.items.filter(({ code }) => !codes.has(code));
}

function hatching({ muted }: Theme): object {
  return { color: muted, dashArrayX: [1, 0], dashArrayY: [1, 3], rotation: -Math.PI / 4 };
}

export function shadedChart(drawing: ShadedDrawing, { theme, width }: Canvas): Plot {
  const { regions, box } = viewOf(drawing);
  const features = regions.map(({ code, rings }) => ({
    type: 'Feature' as const,
    properties: { name: code },
    geometry:
      code === STATE_BORDERS
        ? { type: 'MultiLineString' as const, coordinates: [...rings] }
        : { type: 'MultiPolygon' as const, coordinates: rings.map((ring) => [ring]) },
  }));
  const codes = new Set(regions.map(({ code }) => code));
  const items = drawing.items.filter(({ code }) => codes.has(code));
  // Charts are drawn one at a time, and each keeps the shapes that it was drawn with.
  const map = `shaded-${drawing.atlas}`;
  registerMap(map, { type: 'FeatureCollection', features });
  const aspect = (box.right - box.left) / (box.top - box.bottom);
  const height = Math.min(drawing.height ?? MAX_HEIGHT, Math.round(width / aspect));
  const margin = (width - height * aspect) / 2;
  const isFine = drawing.atlas === 'us-counties';
  const isNamed = drawing.atlas === 'own' && items.length <= MAX_NAMED;
  const labelOf = (name: string): object => ({
    ...labelStyle(theme),
    show: true,
    color: theme.text,
    textBorderColor: theme.surface,
    textBorderWidth: 3,
    formatter: () => nameWithin(name, Math.max(70, width / 7)),
  });
  const data = items.map(({ code, colour, name }) => ({
    name: code,
    ...(isNamed && { label: labelOf(name) }),
    value: 1,
    itemStyle: { areaColor: paint(colour, theme), ...(colour === 'hatched' && { decal: hatching(theme) }) },
  }));
  const borders = { name: STATE_BORDERS, itemStyle: { borderColor: theme.faint, borderWidth: 0.6 }, silent: true };
  return itemPlot(items, theme, height, {
    series: [
      {
        type: 'map',
        map,
        aspectScale: 1,
        left: margin,
        right: margin,
        top: 0,
        bottom: 0,
        boundingCoords: [
          [box.left, box.top],
          [box.right, box.bottom],
        ],
        selectedMode: false,
        labelLayout: { hideOverlap: true },
        itemStyle: { areaColor: theme.unshaded, borderColor: theme.muted, borderWidth: isFine ? 0.1 : 0.6 },
        emphasis: {
          label: { show: false },
          itemStyle: { areaColor: 'inherit', borderColor: theme.text, borderWidth: 1.2 },
        },
        data: isFine ? [...data, borders] : data,
      },
    ],
  });
}
