import type { DatasetSummary, Ingestion, SourceStatus } from '@epistream/model';
import type { JSX } from 'preact';
import { Link } from '../components/link';
import { useNavigation } from '../components/surroundings';
import { showDate, showTime } from '../figures/format';
import { asOfText, GENERATED_WARNING } from '../figures/wording';
import { toView } from './route';

/** Names a source by its file alone. The Data view has its whole address, and the cause of a failure. */
function troubleOf({ source, failures, stale, lastChangeAt }: SourceStatus): string | string[] {
  const name = source.split(/[/\\]/).findLast(Boolean);
  if (failures > 0) return `The last attempt to load ${name} failed.`;
  return stale ? `Nothing new has come from ${name}${lastChangeAt ? ` since ${showTime(lastChangeAt)}` : ''}.` : [];
}

interface Props {
  readonly dataset: DatasetSummary;
  readonly ingestions: readonly Ingestion[];
}

/** What a reader must know before trusting the figures below. */
export function Notices({ dataset, ingestions }: Props): JSX.Element {
  const { params, change } = useNavigation();
  const troubles = dataset.sources.flatMap(troubleOf);
  const asOf = params.get('as-of');
  const shown = ingestions.find(({ ingestion }) => String(ingestion) === asOf);
  return (
    <>
      {dataset.generated && <p class="banner warning">{GENERATED_WARNING}</p>}
      {troubles.length > 0 && (
        <p class="banner warning">
          <span>
            <b>These figures may be out of date.</b> {troubles.join(' ')}
          </span>
          <Link to={toView(params, 'data')}>See the sources</Link>
        </p>
      )}
      {asOf && (
        <p class="banner">
          <span>
            This is the dataset as it stood {asOf.includes('-') ? 'on' : 'after'} <b>{asOfText(asOf)}</b>
            {shown && ` (${shown.source}, ${showDate(shown.published)})`}.
          </span>
          <button type="button" onClick={() => change({ 'as-of': undefined })}>
            Show the latest
          </button>
        </p>
      )}
    </>
  );
}
