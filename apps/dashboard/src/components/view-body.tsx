import { groupBy } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ViewContent, DashboardView } from '../figures/view';
import { capitalise } from '../figures/format';
import { FigureCard } from './figure-card';
import { Notes } from './notes';
import { useSurroundings } from './surroundings';

function Grid({ figures }: Pick<ViewContent, 'figures'>): JSX.Element {
  return (
    <div class="grid">
      {figures.map((figure) => (
        <FigureCard key={figure.id} figure={figure} />
      ))}
    </div>
  );
}

/** Its charts are drawn only once it is open. It starts open when the link shows the table of one of them. */
function Folded({ heading, figures }: Pick<ViewContent, 'figures'> & { readonly heading: string }): JSX.Element {
  const linked = [...(useSurroundings().navigation?.params.values() ?? [])];
  const [open, setOpen] = useState(figures.some(({ id }) => linked.includes(id)));
  return (
    <details class="folded" open={open} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{heading}</summary>
      {open && <Grid figures={figures} />}
    </details>
  );
}

export function ViewBody({
  summary = [],
  facts = [],
  notes = [],
  strata,
  figures,
}: Omit<ViewContent, 'controls'>): JSX.Element {
  return (
    <>
      {strata && summary.length + facts.length > 0 && <p class="strata">{capitalise(strata)}</p>}
      {summary.length > 0 && (
        <div class="card summary">
          {summary.map((sentence) => (
            <p key={sentence}>{sentence}</p>
          ))}
        </div>
      )}
      {facts.length > 0 && (
        <dl class="facts">
          {facts.map(({ label, value, detail }) => (
            <div class="card" key={label}>
              <dt>{label}</dt>
              <dd class="fact">{value}</dd>
              <dd>{detail}</dd>
            </div>
          ))}
        </dl>
      )}
      <Notes notes={notes} />
      {figures.length + summary.length === 0 && (
        <p class="card nothing">These days and places have too few values for this view.</p>
      )}
      {[...groupBy(figures, ({ folded }) => folded)]
        .sort(([a], [b]) => Number(a !== undefined) - Number(b !== undefined))
        .map(([heading, some]) =>
          heading === undefined ? (
            <Grid key="open" figures={some} />
          ) : (
            <Folded key={heading} heading={heading} figures={some} />
          ),
        )}
    </>
  );
}

export function Definitions({ definitions }: Pick<DashboardView, 'definitions'>): JSX.Element {
  return (
    <dl class="definitions">
      {definitions.map(([term, meaning]) => (
        <div>
          <dt>{term}</dt>
          <dd>{meaning}</dd>
        </div>
      ))}
    </dl>
  );
}
