import { messageOf } from '@epistream/model';
import type { JSX } from 'preact';
import { useId, useRef, useState } from 'preact/hooks';
import { deleteDataset, type Token } from '../app/api';
import { keeping } from '../app/route';
import { useNavigation } from '../components/surroundings';
import { capitalise } from '../figures/format';

export function DeleteDataset({ id, token }: { readonly id: string; readonly token: Token }): JSX.Element {
  const { params, change } = useNavigation();
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const [failure, setFailure] = useState('');
  const remove = (): void => {
    deleteDataset(id, token).then(
      () => {
        dialog.current?.close();
        if (params.get('dataset') === id) change({ ...keeping(params, []), view: 'data' }, true);
      },
      (error: unknown) => setFailure(capitalise(messageOf(error))),
    );
  };
  return (
    <>
      <button type="button" aria-label={`Delete ${id}`} onClick={() => dialog.current!.showModal()}>
        Delete
      </button>
      <dialog ref={dialog} class="card" aria-labelledby={titleId} onClose={() => setFailure('')}>
        <h2 id={titleId}>Delete {id}?</h2>
        <p>Its figures and all its earlier versions go for good.</p>
        <p class="problem" role="alert">
          {failure}
        </p>
        <div class="row">
          <button type="button" onClick={() => dialog.current!.close()}>
            Keep it
          </button>
          <button type="button" class="danger" onClick={remove}>
            Delete it
          </button>
        </div>
      </dialog>
    </>
  );
}
