// What stands in place of figures that are loading, missing or refused.
import { InputError } from '@epistream/model';
import type { ComponentChildren, JSX } from 'preact';
import { Link } from '../components/link';
import { useNavigation } from '../components/surroundings';
import type { NotYet } from '../figures/as-of';
import { capitalise } from '../figures/format';
import { asOfText } from '../figures/wording';
import { keeping } from './route';

export function Message({
  title,
  alert,
  children,
}: {
  title: string;
  alert?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="card message" role={alert ? 'alert' : undefined}>
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function Skeleton(): JSX.Element {
  return (
    <div class="grid" role="status">
      <span class="unseen">Loading</span>
      <div class="card width-half skeleton" />
      <div class="card width-half skeleton" />
    </div>
  );
}

export function Failure({ error }: { readonly error: Error }): JSX.Element {
  const { params } = useNavigation();
  const refused = error instanceof InputError;
  return (
    <Message alert title={refused ? 'This view cannot be shown' : 'The figures did not load'}>
      <p>{capitalise(error.message)}</p>
      {refused ? (
        <Link to={keeping(params, ['dataset', 'view'])}>Reset the view</Link>
      ) : (
        <p>Trying again every few seconds.</p>
      )}
    </Message>
  );
}

export function TooEarly({ what, instead }: NotYet): JSX.Element {
  const asOf = useNavigation().params.get('as-of');
  return (
    <Message title={`As of ${asOfText(asOf ?? '')}, the dataset had no ${what} yet`}>
      <p class="row">
        {instead && <Link to={instead}>Show what it had then</Link>}
        <Link to={{ 'as-of': undefined }}>Show this view with the latest data</Link>
      </p>
    </Message>
  );
}
