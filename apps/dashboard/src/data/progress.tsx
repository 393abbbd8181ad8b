import { countOf, type Ingestion } from '@epistream/model';
import type { JSX } from 'preact';
import { capitalise, showDate, showNumber } from '../figures/format';
import { Fold } from './fields';
import { type Message, statementOf, warningsOf } from './wording';

export function progressText({ progress }: Ingestion): string {
  if (progress?.date) return `Replaying ${showDate(progress.date)}`;
  const share = progress?.total ? ` ${Math.floor((100 * progress.done) / progress.total)}%` : '';
  return `${capitalise(progress?.phase ?? 'running')}${share}`;
}

export function Progress({ text, done, total }: { text: string; done?: number; total?: number }): JSX.Element {
  return (
    <label class="progress">
      {total ? <progress key="known" value={done} max={total} /> : <progress key="unknown" />}
      {text}
    </label>
  );
}

function countsText({ added, revised, withdrawn, unchanged }: Ingestion): string {
  if (added + revised + withdrawn === 0) return 'No figure changed.';
  const counts = Object.entries({ added, revised, withdrawn, ...(unchanged > 0 && { unchanged }) });
  return `Figures: ${counts.map(([what, count]) => `${showNumber(count)} ${what}`).join(', ')}.`;
}

const MAX_WARNINGS = 50;

interface WarningsProps {
  readonly warnings: readonly Message[];
  readonly word?: (warning: Message) => string;
  readonly open?: boolean;
}

export function Warnings({ warnings, word = statementOf, open }: WarningsProps): JSX.Element | null {
  if (warnings.length === 0) return null;
  return (
    <Fold title={countOf(warnings.length, 'warning')} open={open}>
      <ul class="warnings">
        {warnings.slice(0, MAX_WARNINGS).map((warning) => (
          <li>{word(warning)}</li>
        ))}
        {warnings.length > MAX_WARNINGS && <li>and {warnings.length - MAX_WARNINGS} more</li>}
      </ul>
    </Fold>
  );
}

/** How far an ingestion has come, what it changed, or why it was refused. */
export function Outcome({ ingestion }: { readonly ingestion: Ingestion }): JSX.Element {
  const { status, progress, error, suspect, anew, undoneBy } = ingestion;
  if (status === 'running') return <Progress text={progressText(ingestion)} {...progress} />;
  if (status === 'failed') return <Refused cause={{ ...error, text: error?.detail ?? 'no cause was recorded' }} />;
  return (
    <>
      <p>
        {undoneBy === undefined ? <b class="good">Applied.</b> : <b>Undone by {undoneBy}.</b>} {countsText(ingestion)}
        {anew && ' It was read in another way, and replaced all the figures.'}
        {suspect && <b class="problem"> It looked like a mistake.</b>}
      </p>
      <Warnings warnings={warningsOf(ingestion)} />
    </>
  );
}

export function Refused({ cause }: { readonly cause: Message }): JSX.Element {
  return (
    <p>
      <b class="problem">Not loaded.</b> {statementOf(cause)}
    </p>
  );
}
