import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { queryPath } from '../figures/ask';
import type { Call } from '../figures/figure';
import { useSurroundings } from './surroundings';

function ApiCall({ url }: { readonly url: string }): JSX.Element {
  const [outcome, setOutcome] = useState('');
  // Query strings have their apostrophes escaped, so single quotes hold any URL.
  const command = `curl '${url}'`;
  const copy = (): void => {
    navigator.clipboard.writeText(command).then(
      () => setOutcome('Copied.'),
      () => setOutcome('The browser refused. Select the text to copy it.'),
    );
  };
  return (
    <>
      <code class="command">{command}</code>
      <p class="row">
        <a href={url} target="_blank" rel="noreferrer">
          Open as JSON
        </a>
        {isSecureContext && (
          <button type="button" onClick={copy}>
            Copy
          </button>
        )}
        <span role="status">{outcome}</span>
      </p>
    </>
  );
}

/** The queries behind a figure, with the options in force. */
export function Calls({ calls, label }: { readonly calls: readonly Call[]; readonly label: string }): JSX.Element {
  const { origin, navigation } = useSurroundings();
  return (
    <div class="scroller calls" role="group" aria-label={`Queries: ${label}`} tabIndex={0}>
      {calls.map(({ query, options, inForce }) => {
        const used = Object.entries(inForce).filter(([, value]) => value !== null && String(value) !== '');
        const url = navigation && new URL(queryPath(origin.id, query, options), location.href).href;
        return (
          <div class="call" key={url}>
            <p>
              <b>{query}</b> with {used.map(([name, value]) => `${name} = ${[value].flat().join(' | ')}`).join(', ')}
            </p>
            {url && <ApiCall url={url} />}
          </div>
        );
      })}
    </div>
  );
}
