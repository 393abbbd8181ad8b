import type { Coordinates } from '@epistream/model';
import type { MapDrawing, Whereabouts } from '../figures/drawing';
import { type Canvas, itemPlot, type Plot } from './common';
import { registerMap } from './echarts';
import { paint } from './theme';
import { centreOfCountry, flatWorld, type Position, project } from './world';

const WORLD = {
  left: project({ longitude: -160, latitude: 10 })[0],
  right: project({ longitude: -175, latitude: 10 })[0],
  top: project({ longitude: 0, latitude: 86 })[1],
  bottom: project({ longitude: 0, latitude: -58 })[1],
};
const ASPECT = (WORLD.right - WORLD.left) / (WORLD.top - WORLD.bottom);

let registered = false;

/** A country without coordinates of its own stands at its centre. */
export function positionOf({ coordinates, country }: Whereabouts): Coordinates | undefined {
  return coordinates ?? (country === undefined ? undefined : centreOfCountry(country));
}

/** A map that lacks most of its places would hide what it is about. */
export function isMappable({ items }: MapDrawing): boolean {
  return items.filter(positionOf).length * 2 >= items.length;
}

/** The whole world, or the part around places that are all near each other. */
function bounds(positions: readonly Position[], regional: boolean): [Position, Position] {
  const [xs, ys] = [positions.map(([x]) => x), positions.map(([, y]) => y)];
  const [left, right, bottom, top] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const half = Math.max(right - left, (top - bottom) * ASPECT, 60) * 0.62;
  if (!regional || half > (WORLD.right - WORLD.left) / 4)
    return [
      [WORLD.left, WORLD.top],
      [WORLD.right, WORLD.bottom],
    ];
  const [x, y] = [(left + right) / 2, (top + bottom) / 2];
  return [
    [x - half, y + half / ASPECT],
    [x + half, y - half / ASPECT],
  ];
}

export function mapChart(drawing: MapDrawing, { theme, width }: Canvas): Plot {
  if (!registered) registerMap('world', flatWorld() as Parameters<typeof registerMap>[1]);
  registered = true;
  // Largest first, so that small circles lie on top.
  const items = drawing.items.filter(positionOf).sort((a, b) => b.value - a.value);
  const positions = items.map((item) => project(positionOf(item)!));
  const largest = items[0]!.value;
  const [least, most] = [Math.max(4, width / 120), Math.min(46, width / 15)];
  return itemPlot(items, theme, Math.round(width / ASPECT), {
    geo: {
      map: 'world',
      silent: true,
      clip: true,
      aspectScale: 1,
      left: 0,
      right: 0,
      top: 0,
      bottom: 0,
      boundingCoords: bounds(positions, drawing.regional),
      itemStyle: { areaColor: theme.land, borderColor: theme.surface, borderWidth: 0.5 },
    },
    series: [
      {
        type: 'scatter',
        coordinateSystem: 'geo',
        progressive: 0,
        data: items.map(({ value, colour }, i) => ({
          value: positions[i],
          symbolSize: value > 0 ? Math.max(least, most * Math.sqrt(value / largest)) : least,
          itemStyle: { color: paint(colour, theme), opacity: 0.85, borderColor: theme.surface, borderWidth: 0.7 },
        })),
      },
    ],
  });
}
