import type { readPlaces as read } from './own-places/read-places';

/** Reads an agency's own places for a dataset. Few commands do, so the code is loaded only then. */
export const readPlaces: typeof read = async (...args) =>
  (await import('./own-places/read-places')).readPlaces(...args);
