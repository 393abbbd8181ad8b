import type { SystemStatus } from '@epistream/model';
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Token } from '../app/api';
import type { Live } from '../app/live';
import { keeping } from '../app/route';
import { useNavigation } from '../components/surroundings';
import { AttemptRow } from './attempt-row';
import { parseReadingOptions } from './reading-options';
import { type Attempt, type Source, useSubmissions } from './use-submissions';

interface Props {
  readonly status: SystemStatus;
  readonly token: Token;
  readonly live: Live;
}

function DropZone({ onFiles }: { readonly onFiles: (files: File[]) => void }): JSX.Element {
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
      class={over ? 'drop over' : 'drop'}
      onDragOver={dragging(true)}
      onDragLeave={dragging(false)}
      onDrop={dragging(false)}
    >
      <input class="unseen" type="file" multiple onChange={choose} />
      <b>Drop files here, or choose them</b>
      <span>
        Johns Hopkins, Our World in Data, WHO, Italian vaccinations or any long table, as CSV, gzip, zip or xlsx
      </span>
    </label>
  );
}

export function Loader({ status, token, live }: Props): JSX.Element {
  const { params, change } = useNavigation();
  const form = useRef<HTMLFormElement>(null);
  const [attempts, send] = useSubmissions(({ dataset }) => {
    // Unless the reader has gone on to a chart meanwhile.
    if (form.current) change({ ...keeping(params, []), dataset, view: 'data' }, true);
  });
  const load = (sources: readonly Source[], replacing?: Attempt): void => {
    if (!form.current!.reportValidity()) return;
    // With no view named, the first dataset to arrive would take this page's place.
    change({ view: 'data' }, true);
    const fields = new FormData(form.current!);
    const text = (name: string): string => ((fields.get(name) as string | null) ?? '').trim();
    const options = {
      replace: fields.has('replace') || undefined,
      pace: text('pace') || undefined,
      ...parseReadingOptions(text('more')),
    };
    send(sources, { dataset: text('dataset'), options, token }, replacing);
  };

  return (
    <form ref={form} class="loader" onSubmit={(event) => event.preventDefault()}>
      <div class="controls">
        <label class="field">
          Into dataset
          <input
            name="dataset"
            type="text"
            placeholder="chosen by the file"
            pattern="[a-z0-9][a-z0-9_\-]{0,63}"
            title="Lower-case letters, digits, - and _"
          />
        </label>
        <label class="field">
          Replay, days a second
          <input name="pace" type="number" min={0} step="any" placeholder="all at once" />
        </label>
        <label class="check">
          <input name="replace" type="checkbox" />
          Withdraw what the file lacks
        </label>
      </div>
      <details>
        <summary>Options for reading the file</summary>
        <label class="field">
          As a refusal names them. The API page lists them all.
          <textarea name="more" rows={2} spellcheck={false} placeholder="--as deaths --date 2020-03-22" />
        </label>
      </details>
      <DropZone onFiles={load} />
      <div class="row" role="group" aria-label="Built-in sources">
        <span>Or load a built-in source:</span>
        {status.builtInSources.map(({ name, title }) => (
          <button type="button" key={name} title={title} onClick={() => load([name])}>
            {name}
          </button>
        ))}
      </div>
      {attempts.length > 0 && (
        <ul class="entries" aria-label="What you have loaded">
          {attempts.map((attempt) => (
            <AttemptRow
              key={attempt.id}
              attempt={attempt}
              live={live}
              onRetry={() => load([attempt.source], attempt)}
            />
          ))}
        </ul>
      )}
    </form>
  );
}
