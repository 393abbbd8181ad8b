import { csvLine, type Labels, messageOf } from '@epistream/model';
import type { JSX } from 'preact';
import { figureImage, pngOf, svgOf } from '../charts/image';
import { captionOf, fileNameOf } from '../figures/caption';
import type { Drawing } from '../figures/drawing';
import type { Figure, FigureTable } from '../figures/figure';
import { useSurroundings } from './surroundings';

interface Props {
  readonly figure: Figure;
  /** Undefined where there is nothing to draw. */
  readonly drawing: Drawing | undefined;
  readonly onFailure: (message: string) => void;
}

/** A file keeps its chosen age group, say, in a column of its own, since it may be renamed or joined to others. */
function withLabels({ columns, rows }: FigureTable, labels: Labels = {}): FigureTable {
  const added = Object.entries(labels).filter(([column]) => columns.length > 0 && !columns.includes(column));
  return {
    columns: [...columns, ...added.map(([column]) => column)],
    rows: added.length === 0 ? rows : rows.map((row) => [...row, ...added.map(([, label]) => label)]),
  };
}

export function save(name: string, content: Blob): void {
  const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function Downloads({ figure, drawing, onFailure }: Props): JSX.Element {
  const { origin, navigation } = useSurroundings();
  const { columns, rows } = withLabels(figure.exported ?? figure.table, figure.labels);
  const { exportedQuery } = figure;
  const csv = (): Blob | Promise<Blob> =>
    exportedQuery && navigation
      ? navigation.readCsv(exportedQuery.query, exportedQuery.options)
      : new Blob([columns, ...rows].map(csvLine), { type: 'text/csv' });
  const image = (): SVGSVGElement => figureImage(figure, drawing!, captionOf(figure, origin));
  const makers: Record<string, () => Blob | Promise<Blob>> = {
    ...(columns.length > 0 && { CSV: csv }),
    ...(drawing && { PNG: () => pngOf(image()), SVG: () => svgOf(image()) }),
  };
  const download = async (format: string): Promise<void> => {
    try {
      save(`${fileNameOf(figure, origin)}.${format.toLowerCase()}`, await makers[format]!());
    } catch (error) {
      onFailure(`The ${format} was not saved: ${messageOf(error)}`);
    }
  };
  return (
    <>
      {Object.keys(makers).map((format) => (
        <button
          type="button"
          key={format}
          class="download"
          aria-label={`Download ${format}`}
          onClick={() => void download(format)}
        >
          {format}
        </button>
      ))}
    </>
  );
}
