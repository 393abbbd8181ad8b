/** Drops the leading parts of a location's id until it fits, since its last part is what tells it from its neighbours. */
export function fitName(name: string, fits: (text: string) => boolean): string {
  const parts = name.split('/');
  const endings = parts.map((_, i) => (i === 0 ? name : `…/${parts.slice(i).join('/')}`));
  return endings.find(fits) ?? parts.at(-1)!;
}
