import type { Drawing, LegendEntry, Shape } from '../figures/drawing';
import type { Figure } from '../figures/figure';
import { init } from './echarts';
import { draw, legendOf, notesOf } from './plot';
import { FONT, LIGHT, paint } from './theme';

const WIDTH = 900;
const MARGIN = 28;
const PIXEL_RATIO = 2;

const GLYPHS: Record<Shape, string> = {
  line: '━',
  dashed: '┅',
  box: '■',
  rect: '■',
  circle: '●',
  triangle: '▲',
  diamond: '◆',
};

/** A piece of text that is never split across lines. */
interface Piece {
  readonly text: string;
  readonly key?: LegendEntry;
}

async function chartImage(drawing: Drawing): Promise<HTMLImageElement> {
  const chart = init(document.createElement('div'), null, { renderer: 'svg', width: WIDTH, height: 1 });
  try {
    draw(chart, drawing, { theme: LIGHT, width: WIDTH });
    const image = new Image();
    image.src = chart.getDataURL({ type: 'svg' });
    await image.decode();
    return image;
  } finally {
    chart.dispose();
  }
}

/** Writes the pieces in lines from `top`, and returns where they end. */
function flow(
  context: CanvasRenderingContext2D,
  pieces: readonly Piece[],
  top: number,
  font: string,
  colour: string,
): number {
  if (pieces.length === 0) return top;
  context.font = font;
  context.textBaseline = 'top';
  const lineHeight = Number(/(\d+)px/.exec(font)![1]) * 1.45;
  let [x, y] = [MARGIN, top];
  for (const { text, key } of pieces) {
    const indent = key ? 17 : 0;
    const width = indent + context.measureText(`${text} `).width + (key ? 12 : 0);
    if (x > MARGIN && x + width > MARGIN + WIDTH) [x, y] = [MARGIN, y + lineHeight];
    if (key) {
      context.fillStyle = paint(key.colour, LIGHT);
      context.globalAlpha = key.opacity ?? 1;
      context.fillText(GLYPHS[key.shape], x, y);
      context.globalAlpha = 1;
    }
    context.fillStyle = colour;
    context.fillText(text, x + indent, y);
    x += width;
  }
  return y + lineHeight + 6;
}

/** A PNG that stands by itself: title, legend, chart, notes and source, always on white. */
export async function figureImage(figure: Figure, drawing: Drawing, source: string): Promise<Blob> {
  const image = await chartImage(drawing);
  const canvas = document.createElement('canvas');
  const context = canvas.getContext('2d')!;
  const words = (text: string): Piece[] =>
    text
      .split(' ')
      .filter(Boolean)
      .map((word) => ({ text: word }));
  const groups = (figure.groups ?? []).map((group): LegendEntry => ({ ...group, shape: 'line' }));
  const keys = [...legendOf(figure, WIDTH), ...groups].map((key) => ({ text: key.name, key }));
  const layOut = (): number => {
    let y = flow(context, words(figure.title), MARGIN, '600 22px Georgia, serif', LIGHT.text);
    y = flow(context, words(figure.subtitle), y, `14px ${FONT}`, LIGHT.faint);
    y = flow(context, keys, y, `13px ${FONT}`, LIGHT.text);
    context.drawImage(image, MARGIN, y);
    y = flow(context, words(notesOf(figure)), y + image.height + 10, `12px ${FONT}`, LIGHT.faint);
    return flow(context, words(source), y, `12px ${FONT}`, LIGHT.faint);
  };
  // The first pass only measures: setting the size clears the canvas.
  canvas.height = (layOut() + MARGIN / 2) * PIXEL_RATIO;
  canvas.width = (WIDTH + 2 * MARGIN) * PIXEL_RATIO;
  context.fillStyle = LIGHT.surface;
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(PIXEL_RATIO, PIXEL_RATIO);
  layOut();
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error('the browser could not make the image')))),
  );
}
