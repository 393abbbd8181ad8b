import { hasAtlas, provideAtlas } from '../charts/atlases';
import { type Page, usAtlasesOf } from '../figures/page';
import { readAtlas } from './api';

/** Fetches the shapes that the page's maps need, each once. */
export async function loadAtlases(page: Page): Promise<void> {
  for (const name of usAtlasesOf(page.figures)) if (!hasAtlas(name)) provideAtlas(name, await readAtlas(name));
}
