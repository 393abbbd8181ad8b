import type { DatasetSummary } from '@epistream/model';
import type { Drawing } from '../figures/drawing';
import type { Figure, RefusedFigure } from '../figures/figure';
import type { Section } from './report';

/** The most pixels that a chart takes of a page, by its share of the width. */
const HEIGHTS = { full: 215, half: 170, map: 280, halfMap: 210, scatter: 360 };

function fitted(drawing: Drawing, width: Figure['width']): Drawing {
  if (drawing.kind === 'shaded') return { ...drawing, height: width === 'half' ? HEIGHTS.halfMap : HEIGHTS.map };
  if (drawing.kind === 'scatter') return { ...drawing, height: HEIGHTS.scatter };
  if (drawing.kind !== 'time') return drawing;
  return { ...drawing, height: Math.min(drawing.height ?? Infinity, width === 'full' ? HEIGHTS.full : HEIGHTS.half) };
}

/** Paper has no controls and nothing to unfold. A figure that a query refused becomes a note. */
export function sectionOf(
  heading: Pick<Section, 'id' | 'title' | 'summary' | 'notes'>,
  { id, generated, title, credit, firstDate }: DatasetSummary,
  made: readonly (Figure | RefusedFigure)[],
): Section {
  const open = made.filter(({ folded }) => folded === undefined);
  const figures = open.flatMap((one) =>
    'refusal' in one ? [] : { ...one, controls: [], drawing: one.drawing && fitted(one.drawing, one.width) },
  );
  const refusals = open.flatMap((one) => ('refusal' in one ? `“${one.title}” is not shown: ${one.refusal}` : []));
  const isOfPlaces = ({ statuses, drawing }: Figure): boolean => statuses !== undefined || drawing?.kind === 'shaded';
  const notesOf = (some: readonly Figure[]): string[] => some.flatMap(({ notes }) => notes);
  const notes = new Set([...heading.notes, ...notesOf(figures.filter((one) => !isOfPlaces(one))), ...refusals]);
  return {
    ...heading,
    origin: { id, generated, title, credit, firstDate },
    figures,
    notes: [...notes],
    placeNotes: [...new Set(notesOf(figures))].filter((note) => !notes.has(note)),
  };
}

/** A note that several sections have, and that no topic's lacks, is said once at the end. */
export function withSharedNotes(
  topics: readonly Section[],
  others: readonly Section[],
): { sections: Section[]; notes: string[] } {
  const notes =
    topics.length > 1 ? topics[0]!.notes.filter((note) => topics.every((section) => section.notes.includes(note))) : [];
  const without = (section: Section, said: readonly string[]): Section => ({
    ...section,
    notes: section.notes.filter((note) => !said.includes(note)),
  });
  const rest = others.map((section, i) =>
    without(
      section,
      [...topics.slice(0, 1), ...others.slice(0, i)].flatMap((earlier) => earlier.notes),
    ),
  );
  return { notes, sections: [...topics.map((section) => without(section, notes)), ...rest] };
}
