import type { DatasetSummary, Fit } from '@epistream/model';
import type { JSX } from 'preact';
import { showPercent } from '../figures/format';
import type { Draft } from './drafts';
import { type Choices, choicesOf, Menu, TextField } from './fields';
import type { FileKind } from './requests';
import { freeId, type Review } from './review';

const KINDS: Record<FileKind, string> = {
  figures: 'Figures, or a list of cases',
  places: 'Places: populations, shapes',
};

interface Props {
  readonly draft: Draft;
  readonly review: Review;
  readonly datasets: readonly DatasetSummary[];
  readonly onChange: (change: Partial<Draft>) => void;
}

function evidenceOf({ sameColumns, metrics, places }: Fit): string {
  const figures = sameColumns ? 'the same columns' : `${showPercent(metrics)} of the file’s figures`;
  return `It has ${figures}, and ${places === 1 ? 'all' : showPercent(places)} of the file’s places.`;
}

/** Where the file goes, and as what. The datasets that it fits come first. */
export function Destination({ draft, review, datasets, onChange }: Props): JSX.Element {
  const { fits } = review;
  const kind = draft.kind ?? review.kind;
  const chosen = draft.dataset ?? review.dataset;
  const isNew = !datasets.some(({ id }) => id === chosen);
  const fitOf = (id: string): Fit | undefined => fits.find(({ dataset }) => dataset === id);
  const choices: Choices<string> = datasets
    .toSorted((a, b) => (fitOf(b.id)?.score ?? -1) - (fitOf(a.id)?.score ?? -1))
    .map(({ id, title }) => [id, title ? `${id}: ${title}` : id]);
  const fit = fitOf(chosen);
  const rejected = isNew ? fits.find(({ suspect }) => suspect) : undefined;
  // What was to be withdrawn from one dataset must not be from another.
  const choose = (dataset = freeId(draft.file, datasets)): void =>
    onChange({ dataset, options: { ...draft.options, replace: undefined } });
  const setOption = (change: Draft['options']): void => onChange({ options: { ...draft.options, ...change } });
  return (
    <div class="controls destination">
      {datasets.length > 0 && (
        <>
          <Menu
            label="The file holds"
            choices={choicesOf(KINDS)}
            value={kind}
            onChange={(other) => onChange({ kind: other, dataset: undefined })}
          />
          <Menu
            label="Into dataset"
            choices={choices}
            none={kind === 'figures' ? 'A new dataset' : undefined}
            value={isNew ? undefined : chosen}
            onChange={choose}
          />
        </>
      )}
      {isNew && kind === 'figures' && (
        <>
          <TextField
            label="Short name of the new dataset"
            pattern="[a-z0-9][a-z0-9_\-]{0,63}"
            title="Lower-case letters, digits, - and _"
            value={chosen}
            onChange={choose}
          />
          <TextField
            label="Title, for charts"
            placeholder="such as Influenza in Bavaria"
            value={draft.options.title}
            onChange={(title) => setOption({ title })}
          />
        </>
      )}
      {fit && <p class="note check">{evidenceOf(fit)}</p>}
      {rejected && (
        <p class="note check">
          It resembles “{rejected.dataset}”, but would look like a mistake there. Choose that to see why.
        </p>
      )}
    </div>
  );
}
