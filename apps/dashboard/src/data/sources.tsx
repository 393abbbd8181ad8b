import type { SystemStatus } from '@epistream/model';
import type { JSX } from 'preact';

interface Props {
  readonly sources: SystemStatus['builtInSources'];
  readonly onLoad: (name: string) => void;
}

/** The built-in sources, one click each. Those that are still published come first. */
export function Sources({ sources, onLoad }: Props): JSX.Element {
  return (
    <>
      <h3>Or fetch a source that is still published</h3>
      <ul class="sources" aria-label="Living sources">
        {sources
          .filter(({ living }) => living)
          .map(({ name, title, credit }) => (
            <li key={name}>
              <button type="button" onClick={() => onLoad(name)}>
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
            <button type="button" key={name} title={title} onClick={() => onLoad(name)}>
              {name}
            </button>
          ))}
      </div>
    </>
  );
}
