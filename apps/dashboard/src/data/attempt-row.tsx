import { type Ingestion, InputError } from '@epistream/model';
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { readIngestion } from '../app/api';
import { lastHeard, type Live } from '../app/live';
import { keeping } from '../app/route';
import { useLoad } from '../app/use-load';
import { Link } from '../components/link';
import { useNavigation } from '../components/surroundings';
import { type Attempt, changeAttempt } from './attempts';
import { Unmatched } from './changes';
import { Outcome, Progress, Refused } from './progress';

/** Follows an ingestion to its end, even if events are missed, and keeps that end when its dataset is deleted. */
function useFollowed(accepted: Ingestion | undefined, live: Live): Ingestion | undefined {
  const known = useRef<Ingestion>();
  const hasEnded = (): boolean => !!known.current && known.current.status !== 'running';
  const { value } = useLoad(String(accepted?.ingestion), live.revision, async (): Promise<Ingestion | undefined> => {
    if (!accepted || hasEnded()) return undefined;
    // One that was only just accepted may not be listed yet.
    const wasListed = known.current !== accepted;
    return readIngestion(accepted).catch((error: unknown): Ingestion => {
      if (!wasListed || !(error instanceof InputError)) throw error;
      return { ...accepted, status: 'failed', error: { detail: 'its dataset was deleted meanwhile' } };
    });
  });
  if (accepted && !hasEnded()) known.current = lastHeard(live, value ?? known.current ?? accepted);
  return known.current;
}

interface Props {
  readonly attempt: Attempt;
  readonly live: Live;
  readonly onRetry: () => void;
}

export function AttemptRow({ attempt, live, onRetry }: Props): JSX.Element {
  const { id, source, sentBytes, ingestion: accepted, refusal } = attempt;
  const { params } = useNavigation();
  const ingestion = useFollowed(accepted, live);
  useEffect(() => {
    if (accepted?.status === 'running' && ingestion?.status !== 'running') changeAttempt(id, { ingestion });
  }, [ingestion?.status]);
  const failed = refusal !== undefined || ingestion?.status === 'failed';
  const isFile = typeof source !== 'string';
  return (
    <li>
      <div role={failed ? 'alert' : undefined}>
        <p>{isFile ? source.file.name : source}</p>
        {refusal !== undefined && <Refused cause={refusal} />}
        {ingestion && <Outcome ingestion={ingestion} />}
        {accepted?.unmatched && <Unmatched unmatched={accepted.unmatched} />}
        {!ingestion && !failed && (
          <Progress text={isFile ? 'Uploading' : 'Fetching'} done={sentBytes} total={isFile ? source.file.size : 0} />
        )}
      </div>
      {failed && (
        <button type="button" onClick={onRetry}>
          Try again
        </button>
      )}
      {ingestion && (ingestion.status === 'applied' || ingestion.progress?.date) && (
        <Link to={{ ...keeping(params, []), dataset: ingestion.dataset }}>Open {ingestion.dataset}</Link>
      )}
    </li>
  );
}
