// Views work with the ids that results give. This puts the names for people in their place, once for all views.
import type { Directory } from './directory';
import type { Drawing, Item } from './drawing';
import type { Figure } from './figure';

const PLACE_COLUMNS = ['area', 'location'];

function renamed(drawing: Drawing, directory: Directory, by: string): Drawing {
  const item = <Mark extends Item>(mark: Mark): Mark => {
    const entry = directory.ofArea(mark.name, by);
    return entry ? { ...mark, name: entry.name, place: entry.key } : mark;
  };
  switch (drawing.kind) {
    case 'time':
      return { ...drawing, lines: drawing.lines.map((line) => ({ ...line, name: directory.nameOf(line.name, by) })) };
    case 'heat':
      return { ...drawing, rows: drawing.rows.map((row) => directory.nameOf(row, by)) };
    case 'ranking':
      return { ...drawing, items: drawing.items.map(item) };
    case 'map':
      return { ...drawing, items: drawing.items.map(item) };
    case 'shaded':
      return { ...drawing, items: drawing.items.map(item) };
    case 'multiples':
      return { ...drawing, items: drawing.items.map(item) };
    case 'scatter':
      return { ...drawing, items: drawing.items.map(item) };
  }
}

/** The areas are taken to be grouped as in the figure's first query. Its CSV keeps the ids. */
export function withDisplayNames(figure: Figure, directory: Directory): Figure {
  const by = String(figure.calls[0]?.inForce.by ?? 'location');
  if (figure.hasDisplayNames) return figure;
  const { table, drawing, groups } = figure;
  const placeColumn = table.columns.findIndex((column) => PLACE_COLUMNS.includes(column));
  const ids = placeColumn < 0 ? [] : [...new Set(table.rows.map((row) => String(row[placeColumn])))];
  const level = table.columns[placeColumn] === 'location' ? 'location' : by;
  const names = ids.map((id) => [id, directory.nameOf(id, level)] as const).filter(([id, name]) => id !== name);
  return {
    ...figure,
    table: names.length > 0 ? { ...table, names: { column: placeColumn, pairs: names } } : table,
    drawing: drawing && renamed(drawing, directory, by),
    groups: groups?.map((group) => ({ ...group, places: group.places.map((id) => directory.nameOf(id)) })),
  };
}
