import { countOf, type Inspection, type RawOptions } from '@epistream/model';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { useLoad } from '../app/use-load';
import { capitalise, showDate } from '../figures/format';
import { ColumnRoles } from './column-roles';
import { type Corrections, isWhole, NO_CORRECTIONS, setRole } from './corrections';
import { Progress, Warnings } from './progress';
import { Doubts, TableSettings } from './reading-menus';

/** A file that the reader has chosen and not yet loaded. */
export interface Draft {
  readonly id: number;
  readonly file: File;
  readonly corrections: Corrections;
  /** Its latest inspection failed, or says that it would be refused. */
  readonly isRefused?: boolean;
}

interface Props {
  readonly draft: Draft;
  /** Changes when the form's settings call for another inspection. */
  readonly settings: string;
  /** One of several files shows its columns only on request. */
  readonly isAlone: boolean;
  readonly existing: readonly string[];
  readonly inspect: (file: File, flags: RawOptions) => Promise<Inspection>;
  readonly onChange: (change: Partial<Draft>) => void;
  readonly onRemove: () => void;
}

function Extent({ inspection, existing }: { readonly inspection: Inspection } & Pick<Props, 'existing'>): JSX.Element {
  const { extent, dataset } = inspection;
  const { locations, firstDay, lastDay, vintages } = extent!;
  return (
    <p class="note particulars">
      {firstDay && lastDay && <span>{`${showDate(firstDay)} to ${showDate(lastDay)}`}</span>}
      <span>{countOf(locations, 'location')}</span>
      {vintages > 1 && <span>{countOf(vintages, 'vintage')}</span>}
      {dataset && <span>{`${existing.includes(dataset) ? 'Updates the' : 'Makes the new'} dataset “${dataset}”`}</span>}
    </p>
  );
}

function Verdict({ inspection, existing }: { readonly inspection: Inspection } & Pick<Props, 'existing'>): JSX.Element {
  const { refusal, doubts, summary } = inspection;
  if (refusal === null) {
    return (
      <>
        <p>
          <b class="good">Ready to load.</b> {capitalise(summary)}
        </p>
        <Extent inspection={inspection} existing={existing} />
      </>
    );
  }
  const blocking = doubts.filter((doubt) => doubt.blocking);
  const isAChoice =
    blocking.length > 0 && blocking.every(({ choices }) => choices.length > 0 && choices.every(isWhole));
  return isAChoice ? (
    <p>
      <b class="problem">It needs your choice.</b>{' '}
      {/^line \d+(, column \d+)?/i.exec(capitalise(refusal))?.[0].replace(/^Line 1$/, '')}
    </p>
  ) : (
    <p>
      <b class="problem">It cannot be loaded as it is.</b> {capitalise(refusal)}
    </p>
  );
}

/** How one file will be read, with the menus that correct it. Each correction is inspected afresh. */
export function FileReview({ draft, settings, isAlone, existing, inspect, onChange, onRemove }: Props): JSX.Element {
  const { file, corrections } = draft;
  const [tries, setTries] = useState(0);
  const key = JSON.stringify([corrections.flags, settings, tries]);
  const { value: inspection, error, busy } = useLoad(key, undefined, () => inspect(file, corrections.flags));
  const isRefused = !busy && (error !== undefined || inspection?.refusal !== null);
  useEffect(() => onChange({ isRefused }), [isRefused]);
  const correct = (changed: Corrections): void => onChange({ corrections: changed });
  const menus = inspection && { inspection, corrections, onChange: correct };
  // A doubt that does not block is among the warnings too.
  const warnings = inspection?.warnings.filter(
    (text) => !inspection.doubts.some(({ question }) => text.includes(question)),
  );

  return (
    <section class="review" aria-label={`How ${file.name} will be read`} aria-busy={busy}>
      <div class="row">
        <h3>{file.name}</h3>
        {error && (
          <button type="button" onClick={() => setTries(tries + 1)}>
            Try again
          </button>
        )}
        {Object.keys(corrections.flags).length > 0 && (
          <button type="button" onClick={() => correct(NO_CORRECTIONS)}>
            Undo my corrections
          </button>
        )}
        <button type="button" aria-label={`Remove ${file.name}`} onClick={onRemove}>
          Remove
        </button>
      </div>
      <div class="verdict" role="status">
        {busy && <Progress text="Reading" />}
        {error && (
          <p>
            <b class="problem">Not read.</b> {capitalise(error.message)}
          </p>
        )}
        {!busy && !error && inspection && <Verdict inspection={inspection} existing={existing} />}
      </div>
      {menus && <Doubts {...menus} />}
      {warnings && <Warnings warnings={warnings} open={isAlone} />}
      {menus && inspection.columns.length > 0 && (
        <details open={isAlone}>
          <summary>Columns and first rows</summary>
          <ColumnRoles
            inspection={inspection}
            onRole={(column, role) => correct(setRole(corrections, inspection, column, role))}
          />
          {inspection.layout === null && <TableSettings {...menus} />}
        </details>
      )}
    </section>
  );
}
