import { isGuardWarning } from '@epistream/model';
import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { loadDraft } from './attempts';
import { Changes, Unmatched } from './changes';
import { ColumnRoles } from './column-roles';
import { type Corrections, NO_CORRECTIONS, type Role, setRole } from './corrections';
import { Destination } from './destination';
import { Doubts } from './doubts';
import { basisOf, changeDraft, type Draft, keyOf, refreshReview, removeDraft } from './drafts';
import { Fold } from './fields';
import { FileOptionFields } from './file-options';
import { Progress, Warnings } from './progress';
import { FormatSettings, ReadingSettings } from './reading-settings';
import type { Review, Server } from './review';
import { withoutColumn } from './schema/edits';
import { ProposedSchema } from './schema/proposed-schema';
import { Verdict } from './verdict';
import { MEANING, type Message, READING, warningsOf, withAdvice } from './wording';

/** The options by which a file gives other metrics altogether, so that nothing said of the old ones holds. */
const RESHAPING = ['across', 'count-rows', 'sheet', 'entry', 'metrics', 'as', 'period', 'encoding', 'delimiter'];
const UNMATCHED = ['places-only-in-file', 'places-only-in-dataset'];

interface Props {
  readonly draft: Draft;
  readonly server: Server;
  /** The files are being loaded in order, so none may be loaded out of turn. */
  readonly isHeld: boolean;
}

/** Those that the verdict, the doubts' menus and the lists of unmatched names do not say already. */
function otherWarnings({ dryRun, inspection }: Review): Message[] {
  const shown = inspection?.doubts.map(({ code }) => code) ?? UNMATCHED;
  return (dryRun ? warningsOf(dryRun) : []).filter(
    ({ code = '' }) => !isGuardWarning({ code }) && !shown.includes(code),
  );
}

interface ControlsProps extends Omit<Props, 'isHeld'> {
  readonly review: Review;
}

function Controls({ draft, review, server: { datasets } }: ControlsProps): JSX.Element {
  const { id, corrections, options } = draft;
  const { inspection, dryRun, refusal, proposal } = review;
  const joined = datasets.find((dataset) => dataset.id === review.dataset && dataset.metrics.length > 0);
  // A file that is being corrected stays with the dataset that it was found to fit.
  const change = (changed: Partial<Draft>): void =>
    changeDraft(id, {
      ...(joined && { dataset: draft.dataset ?? joined.id }),
      kind: draft.kind ?? review.kind,
      ...changed,
    });
  const correct = (changed: Corrections): void => {
    const isReshaped = RESHAPING.some((name) => String(changed.flags[name]) !== String(corrections.flags[name]));
    change({ corrections: changed, ...(isReshaped && { schema: {} }) });
  };
  const giveRole = (column: string, role: Role): void =>
    change({
      corrections: setRole(corrections, inspection!, column, role),
      schema: withoutColumn(draft.schema, column),
    });
  const isOtherWay = refusal?.code === 'read-another-way';
  const isCorrected = Object.keys({ ...corrections.flags, ...draft.schema }).length > 0;
  const menus = { corrections, onChange: correct };
  return (
    <>
      {isOtherWay && (
        <p class="row">
          <button type="button" onClick={() => change({ options: { ...options, replace: true } })}>
            See it in place of all the figures of {review.dataset}
          </button>
          <span class="note">Their history would be kept. Or choose another dataset.</span>
        </p>
      )}
      {inspection && <Doubts inspection={inspection} {...menus} />}
      {dryRun?.unmatched && <Unmatched unmatched={dryRun.unmatched} />}
      {dryRun && inspection && <Changes dryRun={dryRun} schema={joined?.schema ?? proposal?.schema ?? undefined} />}
      <Warnings warnings={otherWarnings(review)} word={withAdvice} open />
      <Destination draft={draft} review={review} datasets={datasets} onChange={(changed) => changeDraft(id, changed)} />
      <div>
        <Fold title={READING} open={!!refusal && !isOtherWay}>
          {inspection && inspection.columns.length > 0 && <ColumnRoles inspection={inspection} onRole={giveRole} />}
          {inspection ? <ReadingSettings inspection={inspection} {...menus} /> : <FormatSettings {...menus} />}
        </Fold>
        {proposal && proposal.metrics.length > 0 && (
          <Fold title={MEANING}>
            <ProposedSchema
              draft={draft}
              review={review}
              stored={dryRun?.anew || isOtherWay ? undefined : joined?.schema}
              onChange={change}
            />
          </Fold>
        )}
        {inspection && (
          <Fold title="More options">
            <FileOptionFields
              options={options}
              isFirst={!joined}
              onChange={(changed) => changeDraft(id, { options: changed })}
            />
          </Fold>
        )}
      </div>
      {isCorrected && (
        <p>
          <button type="button" onClick={() => change({ corrections: NO_CORRECTIONS, schema: {} })}>
            Forget my corrections
          </button>
        </p>
      )}
    </>
  );
}

/** What loading one file would do, with the controls that correct it. Each correction is tried afresh. */
export function FileReview({ draft, server, isHeld }: Props): JSX.Element {
  const { id, file, review, failure, reviewed } = draft;
  const key = keyOf(draft, server);
  const busy = reviewed !== key;
  const isStale = draft.basis !== basisOf(review, server);
  useEffect(() => {
    if ((busy || isStale) && !isHeld) void refreshReview(id, server);
  }, [key, reviewed, draft.basis, isStale, isHeld]);
  const dryRun = busy || failure ? undefined : review?.dryRun;

  return (
    <section class="review" aria-label={`What ${file.name} will do`} aria-busy={busy}>
      <h3>{file.name}</h3>
      <div class="verdict" role="status">
        {busy && <Progress text="Reading" />}
        {!busy && failure && (
          <p>
            <b class="problem">Not read.</b> {withAdvice(failure)}
          </p>
        )}
        {!busy && !failure && review && <Verdict review={review} />}
      </div>
      {review && (
        <Controls draft={draft} review={failure ? { ...review, dryRun: undefined } : review} server={server} />
      )}
      <p class="row">
        <button
          type="button"
          class={dryRun?.suspect ? 'danger' : 'primary'}
          disabled={!dryRun || isHeld}
          onClick={() => void loadDraft(draft, review!, server.token)}
        >
          {dryRun?.suspect ? 'Load it all the same' : 'Load the file'}
        </button>
        {failure && !busy && (
          <button type="button" onClick={() => changeDraft(id, { reviewed: undefined })}>
            Try again
          </button>
        )}
        <button type="button" aria-label={`Remove ${file.name}`} onClick={() => removeDraft(id)}>
          Remove
        </button>
      </p>
    </section>
  );
}
