// A figure as one SVG that stands by itself, always on white. It has plain shapes and text, which word processors can read.
import type { Caption } from '../figures/caption';
import type { Drawing, LegendEntry, Shape } from '../figures/drawing';
import type { Figure } from '../figures/figure';
import { sentenceOf } from '../figures/format';
import { init } from './echarts';
import { draw, legendOf, notesOf } from './plot';
import { FONT, LIGHT, paint } from './theme';

const SVG = 'http://www.w3.org/2000/svg';
const WIDTH = 900;
const MARGIN = 28;
const PIXEL_RATIO = 2;
/** Lines are wrapped short of the edge, since the reader's fonts may be wider than ours. */
const TEXT_WIDTH = 0.94 * WIDTH;
const KEY_ROOM = 21;

interface Type {
  readonly size: number;
  readonly colour: string;
  readonly weight?: number;
  readonly family?: string;
}

const TYPES = {
  warning: { size: 14, weight: 700, colour: '#a53400' },
  heading: { size: 14, weight: 600, colour: LIGHT.faint },
  title: { size: 22, weight: 600, colour: LIGHT.text, family: 'Georgia, serif' },
  subtitle: { size: 14, colour: LIGHT.faint },
  key: { size: 13, colour: LIGHT.text },
  note: { size: 12, colour: LIGHT.faint },
  source: { size: 12, colour: LIGHT.text },
} satisfies Record<string, Type>;

/** Each is drawn around the point (8, 0). */
const KEYS: Record<Shape, string> = {
  line: 'M0-1.5h16v3H0z',
  dashed: 'M0-1.5h4v3H0zm6 0h4v3H6zm6 0h4v3h-4z',
  box: 'M1-5h14v10H1z',
  rect: 'M3-5h10v10H3z',
  circle: 'M3 0a5 5 0 1 0 10 0A5 5 0 1 0 3 0',
  triangle: 'M8-5l5 10H3z',
  diamond: 'M8-6l6 6-6 6-6-6z',
};

const HATCHING = 'M1 0l5-5M1 5l10-10M6 5l9-9M11 5l4-4';

/** Built from nodes and never from markup, so that any name stays text. */
function element(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** Word processors read attributes more surely than styles. */
function withoutStyles(root: SVGElement): SVGElement {
  for (const styled of root.querySelectorAll<SVGElement>('[style]')) {
    for (const name of ['font-family', 'font-size', 'font-style', 'font-weight']) {
      const value = styled.style.getPropertyValue(name);
      if (value) styled.setAttribute(name, value);
    }
    styled.removeAttribute('style');
  }
  return root;
}

/** Lays text, keys and the chart out from the top down. */
class ImageLayout {
  readonly parts: SVGElement[] = [];
  bottom = MARGIN - 8;
  private readonly ruler = document.createElement('canvas').getContext('2d')!;

  paragraph(text: string | undefined, type: Type): void {
    if (!text) return;
    const lines = [''];
    // A word that is wider than the image, as in a script without spaces, may break anywhere.
    const pieces = text
      .split(/(?<= )/)
      .flatMap((word) => (this.widthOf(word, type) > TEXT_WIDTH ? Array.from(word) : word));
    for (const piece of pieces) {
      if (this.widthOf(lines.at(-1)! + piece, type) > TEXT_WIDTH) lines.push('');
      lines[lines.length - 1] += piece;
    }
    for (const line of lines) this.write(line.trimEnd(), MARGIN, (this.bottom += type.size * 1.4), type);
    this.bottom += 4;
  }

  legend(entries: readonly LegendEntry[]): void {
    const type = TYPES.key;
    let x = Infinity;
    for (const { name, colour, shape, opacity = 1 } of entries) {
      const width = KEY_ROOM + this.widthOf(name, type) * 1.06 + 14;
      if (x + width > MARGIN + WIDTH) [x, this.bottom] = [MARGIN, this.bottom + type.size * 1.6];
      const transform = `translate(${x} ${this.bottom - 4.5})`;
      // These two are nearly white, so they need an outline.
      const stroke = colour === 'hatched' || colour === 'unshaded' ? LIGHT.muted : 'none';
      const d = `${KEYS[shape]}${colour === 'hatched' ? HATCHING : ''}`;
      this.parts.push(element('path', { d, fill: paint(colour, LIGHT), stroke, opacity, transform }));
      this.write(name, x + KEY_ROOM, this.bottom, type);
      x += width;
    }
  }

  chart(drawing: Drawing): void {
    const host = document.createElement('div');
    const chart = init(host, null, { renderer: 'svg', width: WIDTH, height: 1 });
    try {
      const { height } = draw(chart, drawing, { theme: LIGHT, width: WIDTH });
      chart.getZr().flush();
      const shapes = [...host.querySelector('svg')!.children].map((child) => child.cloneNode(true));
      this.parts.push(
        withoutStyles(element('g', { transform: `translate(${MARGIN} ${this.bottom + 12})` }, ...shapes)),
      );
      this.bottom += height + 16;
    } finally {
      chart.dispose();
    }
  }

  private widthOf(text: string, { size, weight = 400, family = FONT }: Type): number {
    this.ruler.font = `${weight} ${size}px ${family}`;
    return this.ruler.measureText(text).width;
  }

  private write(text: string, x: number, y: number, { size, colour, weight = 400, family = FONT }: Type): void {
    const font = { 'font-family': family, 'font-size': size, 'font-weight': weight };
    this.parts.push(element('text', { x: x.toFixed(1), y: y.toFixed(1), fill: colour, ...font }, text));
  }
}

export function figureImage(figure: Figure, drawing: Drawing, caption: Caption): SVGSVGElement {
  const layout = new ImageLayout();
  for (const part of ['warning', 'heading', 'title', 'subtitle'] as const) layout.paragraph(caption[part], TYPES[part]);
  const groups = (figure.groups ?? []).map((group): LegendEntry => ({ ...group, shape: 'line' }));
  layout.legend([...legendOf(figure, WIDTH), ...groups]);
  layout.chart(drawing);
  layout.paragraph([notesOf(figure), ...figure.notes.map(sentenceOf)].filter(Boolean).join(' '), TYPES.note);
  layout.paragraph(caption.source, TYPES.source);
  const size = { width: WIDTH + 2 * MARGIN, height: Math.ceil(layout.bottom + MARGIN / 2) };
  return element(
    'svg',
    { ...size, viewBox: `0 0 ${size.width} ${size.height}`, role: 'img' },
    element('title', {}, caption.title),
    element('rect', { ...size, fill: LIGHT.surface }),
    ...layout.parts,
  ) as SVGSVGElement;
}

/** XML can hold no control character, even escaped. */
function markupOf(image: SVGSVGElement): string {
  return new XMLSerializer().serializeToString(image).replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ');
}

export function svgOf(image: SVGSVGElement): Blob {
  return new Blob(['<?xml version="1.0" encoding="UTF-8"?>\n', markupOf(image)], { type: 'image/svg+xml' });
}

export async function pngOf(image: SVGSVGElement): Promise<Blob> {
  const picture = new Image();
  picture.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(markupOf(image))}`;
  await picture.decode();
  const canvas = document.createElement('canvas');
  [canvas.width, canvas.height] = [picture.width * PIXEL_RATIO, picture.height * PIXEL_RATIO];
  canvas.getContext('2d')!.drawImage(picture, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error('the browser could not make the image')))),
  );
}
