// A server that has a read token shows nothing until the reader has given it.
import { messageOf, UnauthorizedError } from '@epistream/model';
import type { JSX } from 'preact';
import { useId, useState } from 'preact/hooks';
import { sentenceOf } from '../figures/format';
import { readStatus, signIn, signOut } from './api';
import { Message } from './states';
import { useLoad } from './use-load';

export function needsSignIn(...errors: readonly (Error | undefined)[]): boolean {
  return errors.some((error) => error instanceof UnauthorizedError);
}

/** The page loads again afterwards, which opens the event stream and drops whatever was read before. */
export function SignIn(): JSX.Element {
  const id = useId();
  const [token, setToken] = useState('');
  const [failure, setFailure] = useState('');
  const submit = (event: Event): void => {
    event.preventDefault();
    signIn(token.trim()).then(
      () => location.reload(),
      (error: unknown) =>
        setFailure(needsSignIn(error as Error) ? 'The token is wrong.' : sentenceOf(messageOf(error))),
    );
  };
  return (
    <Message title="This server needs its token">
      <p>Ask whoever runs it for the token that lets you read.</p>
      <form class="row" onSubmit={submit}>
        <label for={id}>Token</label>
        <input
          id={id}
          type="password"
          autocomplete="current-password"
          required
          pattern=".*\S.*"
          value={token}
          onInput={({ currentTarget }) => setToken(currentTarget.value)}
        />
        <button type="submit" class="primary">
          Sign in
        </button>
      </form>
      <p class="problem" role="alert">
        {failure}
      </p>
    </Message>
  );
}

/** Shows nothing on a server that anyone may read. */
export function SignOut(): JSX.Element | null {
  const { value: status } = useLoad('', undefined, readStatus);
  if (status?.reads !== 'token') return null;
  return (
    <button type="button" onClick={() => void signOut().then(() => location.reload())}>
      Sign out
    </button>
  );
}
