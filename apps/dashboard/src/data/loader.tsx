import { countOf, type Inspection, type RawOptions, type SystemStatus } from '@epistream/model';
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { inspect, type Token } from '../app/api';
import type { Live } from '../app/live';
import { keeping } from '../app/route';
import { useNavigation } from '../components/surroundings';
import { AttemptRow } from './attempt-row';
import { NO_CORRECTIONS } from './corrections';
import { DropZone } from './drop-zone';
import { type Draft, FileReview } from './file-review';
import { parseReadingOptions } from './reading-options';
import { Sources } from './sources';
import { type Attempt, type Source, useSubmissions } from './use-submissions';

/** These describe one publication, so they go with files alone, and are cleared for the next ones. */
const DESCRIBING = ['title', 'credit', 'published'];

interface Props {
  readonly status: SystemStatus;
  readonly existing: readonly string[];
  readonly token: Token;
  readonly live: Live;
}

function Settings({ hasFiles }: { readonly hasFiles: boolean }): JSX.Element {
  return (
    <>
      <div class="controls describing" hidden={!hasFiles}>
        <label class="field">
          Title, for charts
          <input name="title" type="text" placeholder="such as Influenza in Bavaria" />
        </label>
        <label class="field">
          Credit
          <input name="credit" type="text" placeholder="who published it" />
        </label>
        <label class="field">
          Published on, if not today
          <input name="published" type="date" />
        </label>
      </div>
      <details>
        <summary>More options</summary>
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
        <label class="field flags">
          Flags for reading the file, as a refusal names them. The API page lists them all.
          <textarea name="more" rows={2} spellcheck={false} placeholder="--as deaths --date 2020-03-22" />
        </label>
      </details>
    </>
  );
}

export function Loader({ status, existing, token, live }: Props): JSX.Element {
  const { params, change } = useNavigation();
  const form = useRef<HTMLFormElement>(null);
  const state = useRef<{ nextId: number; inspections: Promise<unknown> }>({
    nextId: 0,
    inspections: Promise.resolve(),
  }).current;
  const [drafts, setDrafts] = useState<readonly Draft[]>([]);
  const [settings, setSettings] = useState(JSON.stringify(['', '']));
  const [attempts, send, forget] = useSubmissions(({ dataset }) => {
    // Unless the reader has gone on to a chart meanwhile.
    if (form.current) change({ ...keeping(params, []), dataset, view: 'data' }, true);
  });
  const field = (name: string): HTMLInputElement => form.current!.elements.namedItem(name) as HTMLInputElement;
  const text = (name: string): string => field(name).value.trim();

  const inspectFile = (file: File, flags: RawOptions): Promise<Inspection> => {
    const options = { name: file.name, ...flags, ...parseReadingOptions(text('more')) };
    const submission = { dataset: text('dataset'), options, file, token };
    // One at a time, since a folder of files may be dropped at once.
    const inspection = state.inspections.then(() => inspect(submission));
    state.inspections = inspection.catch(() => undefined);
    return inspection;
  };
  const review = (sources: readonly Exclude<Source, string>[]): void => {
    // With no view named, the first dataset to arrive would take this page's place.
    change({ view: 'data' }, true);
    const added = sources.map(({ file, corrections }) => ({ id: state.nextId++, file, corrections }));
    setDrafts((all) => [...all, ...added]);
  };
  const choose = (files: File[]): void => {
    if (drafts.length === 0) for (const name of DESCRIBING) field(name).value = '';
    review(files.map((file) => ({ file, corrections: NO_CORRECTIONS })));
  };
  const load = (sources: readonly Source[]): boolean => {
    if (!form.current!.checkValidity()) form.current!.querySelector('details:has(:invalid)')?.setAttribute('open', '');
    if (!form.current!.reportValidity()) return false;
    change({ view: 'data' }, true);
    const named = typeof sources[0] === 'string' ? ['pace'] : ['pace', ...DESCRIBING];
    const options = {
      replace: field('replace').checked || undefined,
      ...Object.fromEntries(named.map((name) => [name, text(name) || undefined])),
      ...parseReadingOptions(text('more')),
    };
    send(sources, { dataset: text('dataset'), options, token });
    return true;
  };
  const retry = (attempt: Attempt): void => {
    if (typeof attempt.source !== 'string') review([attempt.source]);
    else if (!load([attempt.source])) return;
    forget(attempt);
  };

  return (
    <form
      ref={form}
      class="loader"
      onSubmit={(event) => event.preventDefault()}
      onChange={() => setSettings(JSON.stringify([text('dataset'), text('more')]))}
    >
      <DropZone compact={drafts.length > 0} onFiles={choose} />
      {drafts.map((draft) => (
        <FileReview
          key={draft.id}
          draft={draft}
          settings={settings}
          isAlone={drafts.length === 1}
          existing={existing}
          inspect={inspectFile}
          onChange={(changed) =>
            setDrafts((all) => all.map((one) => (one.id === draft.id ? { ...one, ...changed } : one)))
          }
          onRemove={() => setDrafts((all) => all.filter(({ id }) => id !== draft.id))}
        />
      ))}
      <Settings hasFiles={drafts.length > 0} />
      {drafts.length > 0 && (
        <p class="row">
          <button
            type="button"
            class="primary"
            disabled={drafts.some(({ isRefused }) => isRefused)}
            onClick={() => load(drafts) && setDrafts([])}
          >
            {drafts.length === 1 ? 'Load the file' : `Load ${countOf(drafts.length, 'file')}, in this order`}
          </button>
        </p>
      )}
      {attempts.length > 0 && (
        <ul class="entries" aria-label="What you have loaded">
          {attempts.map((attempt) => (
            <AttemptRow key={attempt.id} attempt={attempt} live={live} onRetry={() => retry(attempt)} />
          ))}
        </ul>
      )}
      {drafts.length === 0 && <Sources sources={status.builtInSources} onLoad={(name) => load([name])} />}
    </form>
  );
}
