import { readFile } from 'node:fs/promises';

export const figureOf = (page, id) => page.locator(`[data-figure="${id}"]`);

/** Charts cut names short by their width in the machine's fonts. In this window, any font leaves them whole. */
export const ROOMY = { viewport: { width: 990, height: 900 } };

export const drawn = (page) => page.locator('.chart:not(:has(svg[viewBox]))').first().waitFor({ state: 'detached' });

/** Waits until the page shows what its URL asks for, with every chart drawn. */
export async function settled(page) {
  await page.locator('.results[aria-busy="false"] :is(figure, .message, .nothing)').first().waitFor();
  await drawn(page);
}

/** The text that is drawn inside a chart. */
export const drawnText = (figure) => figure.locator('.chart svg text').allTextContents();

/** The shapes of a chart that are filled and have an area, with their boxes in pixels. */
export function drawnShapes(figure) {
  return figure
    .locator('.chart svg path')
    .evaluateAll((paths) =>
      paths
        .filter((path) => !['none', 'transparent'].includes(path.getAttribute('fill')) && !path.closest('defs'))
        .map((path) => ({ fill: path.getAttribute('fill'), ...path.getBoundingClientRect().toJSON() })),
    );
}

/** The corners of each line in a chart, in pixels. */
export async function drawnLines(figure) {
  const paths = await figure
    .locator('.chart svg path[stroke-linejoin="bevel"]')
    .evaluateAll((all) => all.map((path) => path.getAttribute('d')));
  return paths.map((path) => [...path.matchAll(/[ML]([-\d.]+) ([-\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)]));
}

/** Presses a key in a chart and reads the tooltip that it brings up. */
export async function tipAfter(figure, key) {
  // A pointer that rests where the chart scrolls to would bring up a tooltip of its own.
  await figure.page().mouse.move(0, 0);
  await figure.locator('.chart').press(key);
  return (await figure.locator('.tip').innerText()).split('\n');
}

export async function download(page, figure, format) {
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    figure.getByRole('button', { name: `Download ${format}` }).click(),
  ]);
  return { name: file.suggestedFilename(), bytes: await readFile(await file.path()) };
}

export const grouped = (number) => Math.round(number).toLocaleString('en');
