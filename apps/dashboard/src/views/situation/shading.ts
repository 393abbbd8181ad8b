// The areas at a glance: a shaded map where there are shapes for them, and a grid of small charts where there are none.
import type { Shape } from '@epistream/model';
import { ACTIVITY_LEVELS, levelColour } from '../../figures/activity';
import type { PlaceEntry } from '../../figures/directory';
import type { Colour, Details, Drawing, LegendEntry, ShadedDrawing } from '../../figures/drawing';
import { capitalise, showAbout, showNumber, showPercent } from '../../figures/format';
import { magnitudeBins } from '../../figures/heat';
import type { Scope } from '../../figures/scope';
import {
  type Direction,
  DIRECTIONS,
  directionText,
  growthInterval,
  isQuiet,
  type AreaStatus,
} from '../../figures/area-status';
import type { Survey } from './survey';

/** A map is drawn when at least this share of the areas has a code for one atlas. */
const LEAST_MAPPED = 0.6;
const LEAST_COUNTRIES = 4;

const ALARMED: LegendEntry = { name: 'Rising, with an alarm', colour: { scale: 'trend', at: 1 }, shape: 'box' };
const OTHER_ALARM: LegendEntry = { name: 'Alarm, no clear rise', colour: { scale: 'trend', at: 0.5 }, shape: 'box' };
const QUIET: LegendEntry = { name: 'Steady at 0', colour: 'quiet', shape: 'box' };
const SILENT: LegendEntry = { name: 'Not reporting', colour: 'hatched', shape: 'box' };

export type Shade = 'direction' | 'level' | 'rate' | 'value';

/** Sorts areas into the entries of a legend. One that has nothing to be shaded by gets none. */
interface Classes {
  readonly legend: readonly LegendEntry[];
  readonly of: (row: AreaStatus) => LegendEntry | undefined;
}

function byDirection(): Classes {
  const entries = new Map(
    Object.entries(DIRECTIONS).map(([direction, { colour }]): [string, LegendEntry] => [
      direction,
      { name: capitalise(direction), colour, shape: 'box' },
    ]),
  );
  const [rising, ...others] = entries.values();
  return {
    legend: [ALARMED, rising!, OTHER_ALARM, ...others.toSpliced(2, 0, QUIET)],
    of: (row) => {
      if (row.alarm) return row.direction === 'rising' ? ALARMED : OTHER_ALARM;
      return isQuiet(row) ? QUIET : entries.get(row.direction ?? '');
    },
  };
}

function byLevel(): Classes {
  const entries = ACTIVITY_LEVELS.map((level): LegendEntry => ({
    name: capitalise(level),
    colour: levelColour(level),
    shape: 'box',
  }));
  return {
    legend: [...entries, SILENT],
    of: ({ direction, level }) =>
      direction === 'not reporting' ? SILENT : level && entries[ACTIVITY_LEVELS.indexOf(level)],
  };
}

function byMagnitude(rows: readonly AreaStatus[], shade: 'rate' | 'value'): Classes {
  const isSilent = ({ direction }: AreaStatus): boolean => direction === 'not reporting';
  const { bins, indexOf } = magnitudeBins(rows.flatMap((row) => (isSilent(row) ? [] : (row[shade] ?? []))));
  return {
    legend: [...bins, SILENT],
    of: (row) => (isSilent(row) ? SILENT : row[shade] === null ? undefined : bins[indexOf(row[shade])]),
  };
}

function atlasOf({ level, numeric }: PlaceEntry): ShadedDrawing['atlas'] | undefined {
  if (numeric === null) return undefined;
  return ({ country: 'world', province: 'us-states', county: 'us-counties' } as const)[level];
}

/** The atlas that has most of the areas, if it has enough of them. */
function chooseAtlas(entries: readonly (PlaceEntry | undefined)[]): ShadedDrawing['atlas'] | undefined {
  // A territory that is filed under a country has the three digits of a country, and no FIPS code.
  const atlases = entries.map((entry) => entry && (entry.numeric?.length === 3 ? 'world' : atlasOf(entry)));
  return (['world', 'us-states', 'us-counties'] as const).find((atlas) => {
    const count = atlases.filter((other) => other === atlas).length;
    return count >= LEAST_MAPPED * entries.length && count >= LEAST_COUNTRIES;
  });
}

/** The outlines that came with the agency's own places, by area. */
async function ownShapes({ ask }: Scope, by: string): Promise<NonNullable<ShadedDrawing['shapes']>> {
  const { data } = await ask('shapes', { by, metric: undefined, where: undefined, from: undefined, to: undefined });
  return data.map(({ area, shape }) => [area, JSON.parse(shape) as Shape]);
}

function detailsOf(row: AreaStatus, { valueHeading }: Survey): Details {
  const shown = (value: number | null | undefined, show: (value: number) => string): string | undefined =>
    typeof value === 'number' ? show(value) : undefined;
  const lines = {
    Direction: row.direction && directionText(row),
    Level: row.level,
    'Growth a week': shown(row.growth, showPercent),
    '95% interval': growthInterval(row),
    [valueHeading]: shown(row.value, showNumber),
    'Per 100,000': shown(row.rate, showNumber),
    Alarm: row.alarm ? 'above its threshold' : undefined,
    'Next week': shown(row.next, (next) => `about ${showAbout(next)}`),
  };
  return Object.entries(lines).flatMap(([label, text]) => (text === undefined ? [] : [[label, text] as const]));
}

function labelOf(row: AreaStatus, shade: Shade): string {
  const direction: Direction | undefined = row.direction;
  if (direction === 'not reporting') return capitalise(direction);
  if (shade === 'level') return capitalise(row.level ?? 'no level');
  const figure = shade !== 'direction' && row[shade];
  if (figure !== false)
    return figure === null ? (direction === 'withheld' ? 'Withheld' : 'No figure') : showNumber(figure);
  const growth = typeof row.growth === 'number' && direction !== 'uncertain' ? ` ${showPercent(row.growth)}` : '';
  return `${capitalise(directionText(row))}${growth}${row.alarm ? ', alarm' : ''}`;
}

/** Without a map, the first `mostMultiples` areas are drawn. */
export async function shading(
  scope: Scope,
  survey: Survey,
  { by, shade, mostMultiples }: { readonly by: string; readonly shade: Shade; readonly mostMultiples: number },
): Promise<{ drawing: Drawing; legend: LegendEntry[] }> {
  const { directory } = scope;
  const { rows } = survey;
  const classes = shade === 'direction' ? byDirection() : shade === 'level' ? byLevel() : byMagnitude(rows, shade);
  const shapes = await ownShapes(scope, by);
  const entries = rows.map(({ area }) => directory.ofArea(area, by));
  const atlas = shapes.length >= LEAST_MAPPED * rows.length ? 'own' : chooseAtlas(entries);
  const marks = rows.map((row, i) => {
    const colour: Colour = classes.of(row)?.colour ?? 'unshaded';
    return {
      row,
      code: (atlas === 'own' ? undefined : entries[i]?.numeric) ?? row.area,
      item: { name: row.area, colour, details: detailsOf(row, survey) },
    };
  });
  const drawn = atlas ? marks : marks.slice(0, mostMultiples);
  const used = new Set(drawn.map(({ row }) => classes.of(row)));
  const legend = classes.legend.filter((entry) => used.has(entry) || (shade !== 'direction' && entry !== SILENT));
  if (!atlas) {
    const items = drawn.map(({ row, item }) => ({ ...item, curve: row.curve, label: labelOf(row, shade) }));
    return { drawing: { kind: 'multiples', items }, legend };
  }
  return {
    drawing: {
      kind: 'shaded',
      atlas,
      ...(atlas === 'own' && { shapes }),
      items: drawn.map(({ code, item }) => ({ ...item, code })),
    },
    legend: [
      ...legend,
      {
        name: `No ${shade === 'level' ? 'level' : 'figure'}${scope.settings.params.has('suppress') ? ', or withheld' : ''}`,
        colour: 'unshaded',
        shape: 'box',
      },
    ],
  };
}
