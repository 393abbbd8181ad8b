// A header of two rows, as spreadsheets with merged cells give.
import { mayBeData } from './guess-header';
import { Header } from './header';

const hasRepeats = (names: readonly string[]): boolean => new Set(names).size < names.length;

/**
 * The header with the row above it, where only both together give each column a name of its own. A name above fills a
 * blank below. Where those below repeat, it also goes before each of them up to the next name above.
 */
export function withRowAbove(header: Header, above: Header | undefined): Header {
  if (above?.line !== header.line - 1 || above.names.filter(Boolean).length < 2) return header;
  const own = header.names.slice(0, header.names.findLastIndex(Boolean) + 1);
  const isGrouped = hasRepeats(own.filter(Boolean));
  if (!(isGrouped || own.includes('')) || mayBeData(above) || mayBeData(header)) return header;
  const names = own.map((name, column) => {
    if (name === '') return above.names[column] ?? '';
    const group = isGrouped ? above.names.slice(0, column + 1).findLast(Boolean) : undefined;
    return group === undefined || group === name ? name : `${group} ${name}`;
  });
  if (names.includes('') || hasRepeats(names)) return header;
  return new Header([...names, ...header.names.slice(own.length)], header.line);
}
