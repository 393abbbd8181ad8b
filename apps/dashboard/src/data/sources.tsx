import type { SystemStatus } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Fold, TextField } from './fields';

interface Props {
  readonly sources: SystemStatus['builtInSources'];
  readonly open: boolean;
  readonly onLoad: (name: string, pace: string | undefined) => void;
}

/** The built-in sources, one click each. Those that are still published come first. */
export function Sources({ sources, open, onLoad }: Props): JSX.Element {
  const [pace, setPace] = useState<string>();
  const load = (name: string): void => {
    onLoad(name, pace);
    setPace(undefined);
  };
  return (
    <Fold title="Or fetch a published source, or a sample" open={open}>
      <ul class="sources" aria-label="Living sources">
        {sources
          .filter(({ living }) => living)
          .map(({ name, title, credit }) => (
            <li key={name}>
              <button type="button" onClick={() => load(name)}>
                <b>{title}</b>
                <span class="note">{credit}</span>
              </button>
            </li>
          ))}
      </ul>
      <div class="row" role="group" aria-label="Other built-in sources">
        <span class="note">Archives and generated samples:</span>
        {sources
          .filter(({ living }) => !living)
          .map(({ name, title }) => (
            <button type="button" key={name} title={title} onClick={() => load(name)}>
              {name}
            </button>
          ))}
      </div>
      <TextField
        label="Replay, days a second"
        type="number"
        placeholder="all at once"
        value={pace}
        onChange={setPace}
      />
    </Fold>
  );
}
