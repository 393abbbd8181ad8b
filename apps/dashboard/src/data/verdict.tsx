import { countOf, isGuardWarning } from '@epistream/model';
import type { JSX } from 'preact';
import { capitalise, showDate } from '../figures/format';
import type { Review } from './review';
import { statementOf, warningsOf, withAdvice } from './wording';

function Particulars({ review: { inspection, dataset, dryRun, kind } }: { readonly review: Review }): JSX.Element {
  const { locations, firstDay, lastDay } = inspection?.extent ?? {};
  const action =
    kind === 'places' ? 'Describes the places of' : dryRun!.creates ? 'Makes the new dataset' : 'Updates the dataset';
  return (
    <p class="note particulars">
      <span>{`${action} “${dataset}”`}</span>
      {firstDay && lastDay && <span>{`${showDate(firstDay)} to ${showDate(lastDay)}`}</span>}
      {locations !== undefined && <span>{countOf(locations, 'location')}</span>}
    </p>
  );
}

/** Whether the file can be loaded, and if not, why. */
export function Verdict({ review }: { readonly review: Review }): JSX.Element {
  const { dryRun, refusal, inspection } = review;
  if (refusal) {
    return (
      <p>
        <b class="problem">It cannot be loaded as it is.</b> {withAdvice(refusal)}
      </p>
    );
  }
  if (!dryRun) return <b class="problem">It needs your choice.</b>;
  const summary = capitalise(dryRun.reading ?? inspection?.summary ?? '');
  return (
    <>
      {dryRun.suspect ? (
        <div class="suspect">
          <b>This looks like a mistake.</b>
          <ul class="warnings">
            {warningsOf(dryRun)
              .filter(({ code = '' }) => isGuardWarning({ code }))
              .map((reason) => (
                <li>{statementOf(reason)}</li>
              ))}
          </ul>
        </div>
      ) : (
        <p>
          <b class="good">Ready to load.</b> {summary}
        </p>
      )}
      <Particulars review={review} />
    </>
  );
}
