import type { Colour } from '../figures/drawing';

/** Charts need real colours, not CSS variables, to be saved as images. The neutrals match styles/base.css. */
export interface Theme {
  readonly surface: string;
  readonly text: string;
  readonly faint: string;
  readonly grid: string;
  readonly muted: string;
  readonly land: string;
  /** A region that has no figure. */
  readonly unshaded: string;
  readonly unsure: string;
  readonly quiet: string;
  /** After Okabe and Ito's palette for colour blindness. */
  readonly categories: readonly string[];
  /** `heat`, `cluster` and `activity` change steadily in lightness. `trend` runs from falling, through steady, to an alarm. */
  readonly scales: Readonly<Record<'heat' | 'cluster' | 'trend' | 'activity', readonly string[]>>;
}

export const FONT = 'system-ui, -apple-system, Segoe UI, Roboto, Noto Sans, Helvetica, Arial, sans-serif';

export const LIGHT: Theme = {
  surface: '#ffffff',
  text: '#1c2733',
  faint: '#566370',
  grid: '#e4e8ec',
  muted: '#9aa5b1',
  land: '#e6eaee',
  unshaded: '#fbfbfc',
  unsure: '#cfd1d4',
  quiet: '#dcefe4',
  categories: ['#0072b2', '#d55e00', '#009e73', '#c2679a', '#e69f00', '#33383d', '#56b4e9', '#8a6d1f'],
  scales: {
    heat: ['#f0f5f9', '#c3dcec', '#7db6d8', '#3583b8', '#124f86', '#08254a'],
    cluster: ['#eebd3c', '#35b08b', '#2f6bab', '#46095c'],
    trend: ['#2f74ab', '#a9d3ec', '#f6d465', '#ee8445', '#a5161b'],
    activity: ['#e3f0e6', '#fbeaa0', '#f7b35c', '#e0602f', '#8f1230'],
  },
};

export const DARK: Theme = {
  surface: '#182029',
  text: '#e6ebf0',
  faint: '#a3b0bd',
  grid: '#2b3642',
  muted: '#6f7d8b',
  land: '#2c3845',
  unshaded: '#1b242e',
  unsure: '#535b64',
  quiet: '#2b4a3f',
  categories: ['#56b4e9', '#f0813c', '#26bf94', '#dd93bc', '#f0e442', '#e6ebf0', '#6b83e8', '#b99a4a'],
  scales: {
    heat: ['#202c39', '#21476a', '#2a70a3', '#54a0cf', '#9dcfeb', '#e6f4fc'],
    cluster: ['#7a5cc0', '#3d95cf', '#4fd0a0', '#fbe85a'],
    trend: ['#2f78b5', '#9cc6de', '#e9d26a', '#f09a56', '#e8392f'],
    activity: ['#2b4a3f', '#857a2c', '#c98a35', '#f2703f', '#ff9fae'],
  },
};

function blend(stops: readonly string[], at: number): string {
  const position = at * (stops.length - 1);
  const index = Math.min(Math.floor(position), stops.length - 2);
  const channels = [1, 3, 5].map((offset) => {
    const [from, to] = [index, index + 1].map((i) => parseInt(stops[i]!.slice(offset, offset + 2), 16));
    return Math.round(from! + (to! - from!) * (position - index));
  });
  return `rgb(${channels.join(',')})`;
}

export function paint(colour: Colour, theme: Theme): string {
  if (colour === 'muted') return theme.muted;
  if (colour === 'hatched' || colour === 'unshaded') return theme.unshaded;
  if (colour === 'unsure' || colour === 'quiet') return theme[colour];
  if (typeof colour === 'number') return theme.categories[colour % theme.categories.length]!;
  return blend(theme.scales[colour.scale], colour.at);
}

/** Once the palette runs out, its colours come again on dashed lines. */
export function repeatsColour(colour: Colour): boolean {
  return typeof colour === 'number' && colour >= LIGHT.categories.length;
}
