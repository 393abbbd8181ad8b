import { messageOf } from '@epistream/model';
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Token } from '../app/api';
import { capitalise } from '../figures/format';
import { type Item, markItem } from './api';

/** An officer types their name once in each browser. */
const NAME_KEY = 'epistream-officer';

interface Props {
  readonly item: Item;
  readonly state: 'acknowledged' | 'muted';
  readonly token: Token;
  /** Called when the form is given up, and when the mark is stored. */
  readonly onClose: () => void;
}

export function MarkForm({ item, state, token, onClose }: Props): JSX.Element {
  const [failure, setFailure] = useState('');
  const note = useRef<HTMLInputElement>(null);
  useEffect(() => note.current!.focus(), []);
  const save = async (form: HTMLFormElement): Promise<void> => {
    const given = (name: string): string | undefined => (new FormData(form).get(name) as string | null) || undefined;
    localStorage.setItem(NAME_KEY, given('by') ?? '');
    await markItem(item, { state, note: given('note'), by: given('by'), until: given('until') }, token);
  };
  const submit = (event: JSX.TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    save(event.currentTarget).then(onClose, (error: unknown) => setFailure(capitalise(messageOf(error))));
  };
  return (
    <form class="row fields" onSubmit={submit}>
      <label class="field grow">
        Note
        <input ref={note} name="note" maxLength={2000} />
      </label>
      <label class="field">
        Your name
        <input name="by" defaultValue={localStorage.getItem(NAME_KEY) ?? ''} maxLength={300} />
      </label>
      {state === 'muted' && (
        <label class="field">
          Until (empty: while it lasts)
          <input name="until" type="date" />
        </label>
      )}
      <button class="primary">{state === 'muted' ? 'Mute it' : 'Acknowledge it'}</button>
      <button type="button" onClick={onClose}>
        Cancel
      </button>
      {failure && (
        <p class="problem" role="alert">
          {failure}
        </p>
      )}
    </form>
  );
}
