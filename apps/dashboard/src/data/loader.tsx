import { countOf, type SystemStatus } from '@epistream/model';
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Live } from '../app/live';
import { keeping } from '../app/route';
import { useNavigation } from '../components/surroundings';
import { AttemptRow } from './attempt-row';
import { type Attempt, attempts, forgetAttempt, isLoadingAll, loadInOrder, loadSource } from './attempts';
import { addFiles, drafts, restoreDraft } from './drafts';
import { DropZone } from './drop-zone';
import { FileReview } from './file-review';
import { useKept } from './kept';
import type { Server } from './review';
import { Sources } from './sources';

interface Props {
  readonly status: SystemStatus;
  readonly server: Server;
  readonly live: Live;
}

export function Loader({ status, server, live }: Props): JSX.Element {
  const { params, change } = useNavigation();
  const [waiting, sent, isHeld] = [useKept(drafts), useKept(attempts), useKept(isLoadingAll)];
  // The page turns to the dataset of whatever is accepted while it is open.
  const latest = sent.find(({ ingestion }) => ingestion);
  const followed = useRef(latest?.id);
  useEffect(() => {
    if (latest && latest.id > (followed.current ?? -1)) {
      followed.current = latest.id;
      change({ ...keeping(params, []), dataset: latest.ingestion!.dataset, view: 'data' }, true);
    }
  }, [latest?.id]);

  // With no view named, the first dataset to arrive would take this page's place.
  const stay = (): void => change({ view: 'data' }, true);
  const choose = (files: File[]): void => {
    stay();
    addFiles(files);
  };
  const fetchSource = (name: string, pace?: string): void => {
    stay();
    loadSource(name, pace, server.token);
  };
  const retry = ({ id, source }: Attempt): void => {
    forgetAttempt(id);
    if (typeof source === 'string') fetchSource(source);
    else restoreDraft(source);
  };

  return (
    <div class="loader">
      <DropZone compact={waiting.length > 0} onFiles={choose} />
      {waiting.length > 1 && (
        <p class="row">
          <button type="button" class="primary" disabled={isHeld} onClick={() => void loadInOrder(server.token)}>
            Load {countOf(waiting.length, 'file')}, in this order
          </button>
          <span class="note">
            Each is checked again once the one before it is in, and joins that one’s dataset if it fits. Loading stops
            at a file that needs you.
          </span>
        </p>
      )}
      {waiting.map((draft) => (
        <FileReview key={draft.id} draft={draft} server={server} isHeld={isHeld} />
      ))}
      {sent.length > 0 && (
        <ul class="entries" aria-label="What you have loaded">
          {sent.map((attempt) => (
            <AttemptRow key={attempt.id} attempt={attempt} live={live} onRetry={() => retry(attempt)} />
          ))}
        </ul>
      )}
      {waiting.length === 0 && (
        <Sources sources={status.builtInSources} open={server.datasets.length === 0} onLoad={fetchSource} />
      )}
    </div>
  );
}
