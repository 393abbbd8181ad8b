import type { Ingestion } from '@epistream/model';
import type { JSX } from 'preact';
import { useId, useRef, useState } from 'preact/hooks';
import type { Token } from '../app/api';
import { Progress } from './progress';
import { undo } from './requests';
import { messageFrom, statementOf } from './wording';

/** Asks first, since an undo is announced like any other ingestion. Undoing an undo brings back what it took. */
export function UndoButton({ entry, token }: { readonly entry: Ingestion; readonly token: Token }): JSX.Element {
  const { ingestion, source, undoes, last } = entry;
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const [state, setState] = useState<{ isBusy?: true; failure?: string }>({});
  const run = (wholeFile: boolean): void => {
    setState({ isBusy: true });
    undo(entry, wholeFile, token).then(
      () => dialog.current?.close(),
      (error: unknown) => setState({ failure: statementOf(messageFrom(error)) }),
    );
  };
  const isVintage = last !== undefined;
  return (
    <>
      <button type="button" aria-label={`Undo ingestion ${ingestion}`} onClick={() => dialog.current!.showModal()}>
        Undo
      </button>
      <dialog ref={dialog} class="card" aria-labelledby={titleId} onClose={() => setState({})}>
        <h2 id={titleId}>Undo ingestion {ingestion}?</h2>
        <p>
          {undoes === undefined
            ? `The dataset will be as if “${source}” had never come. Later ingestions keep their effect, and this can be undone in turn.`
            : `That brings back ingestion ${undoes}.`}
        </p>
        <div role="alert">
          {state.isBusy && <Progress text="Undoing" />}
          <p class="problem">{state.failure}</p>
        </div>
        <div class="row">
          <button type="button" onClick={() => dialog.current!.close()}>
            {state.isBusy ? 'Close' : 'Keep it'}
          </button>
          <button type="button" class="primary" disabled={state.isBusy} onClick={() => run(isVintage)}>
            {isVintage ? 'Undo the whole file' : 'Undo it'}
          </button>
          {isVintage && (
            <button type="button" disabled={state.isBusy} onClick={() => run(false)}>
              Undo this vintage only
            </button>
          )}
        </div>
      </dialog>
    </>
  );
}
