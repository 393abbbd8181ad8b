import type { JSX } from 'preact';
import type { Page, View } from '../figures/page';
import { FigureCard } from './figure-card';

export function PageBody({ facts = [], figures }: Omit<Page, 'controls'>): JSX.Element {
  return (
    <>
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
      {figures.length === 0 && <p class="card nothing">These days and places have too few values for this view.</p>}
      <div class="grid">
        {figures.map((figure) => (
          <FigureCard key={figure.id} figure={figure} />
        ))}
      </div>
    </>
  );
}

export function Definitions({ definitions }: Pick<View, 'definitions'>): JSX.Element {
  return (
    <dl class="definitions">
      {definitions.map(([term, meaning]) => (
        <div key={term}>
          <dt>{term}</dt>
          <dd>{meaning}</dd>
        </div>
      ))}
    </dl>
  );
}
