const LEAST_LETTERS = 4;

/** Cuts the longest part of a name such as `Los Angeles, California` until it fits, so that each part still shows. */
export function fitName(name: string, fits: (text: string) => boolean): string {
  const parts = name.split(', ');
  const lengths = parts.map(({ length }) => length);
  const cut = (): string =>
    parts.map((part, i) => (lengths[i]! < part.length ? `${part.slice(0, lengths[i]).trimEnd()}…` : part)).join(', ');
  while (!fits(cut()) && Math.max(...lengths) > LEAST_LETTERS) lengths[lengths.lastIndexOf(Math.max(...lengths))]!--;
  return cut();
}
