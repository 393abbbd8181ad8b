import type { JSX } from 'preact';
import { useState } from 'preact/hooks';

interface Props {
  readonly compact: boolean;
  readonly onFiles: (files: File[]) => void;
}

export function DropZone({ compact, onFiles }: Props): JSX.Element {
  const [over, setOver] = useState(false);
  const dragging = (isOver: boolean) => (event: DragEvent) => {
    event.preventDefault();
    setOver(isOver);
    if (event.type === 'drop') onFiles([...(event.dataTransfer?.files ?? [])]);
  };
  const choose = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    onFiles([...(currentTarget.files ?? [])]);
    currentTarget.value = '';
  };
  return (
    <label
      class={`drop${over ? ' over' : ''}${compact ? ' compact' : ''}`}
      onDragOver={dragging(true)}
      onDragLeave={dragging(false)}
      onDrop={dragging(false)}
    >
      <input class="unseen" type="file" multiple onChange={choose} />
      <b>{compact ? 'Add more files' : 'Drop files here, or choose them'}</b>
      {!compact && (
        <span>
          Any table of counts or rates by date, a line list, or your places with their populations or shapes, as CSV,
          Excel, Parquet, JSON, GeoJSON, gzip or zip. You see what will change before anything is stored.
        </span>
      )}
    </label>
  );
}
