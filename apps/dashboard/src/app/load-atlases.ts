import { hasAtlas, provideAtlas } from '../charts/atlases';
import { type ViewContent, usAtlasesOf } from '../figures/view';
import { readAtlas } from './api';

/** Fetches the shapes that the page's maps need, each once. */
export async function loadAtlases(page: Pick<ViewContent, 'figures'>): Promise<void> {
  for (const name of usAtlasesOf(page.figures)) if (!hasAtlas(name)) provideAtlas(name, await readAtlas(name));
}
