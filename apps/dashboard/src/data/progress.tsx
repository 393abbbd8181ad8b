import { countOf, type Ingestion } from '@epistream/model';
import type { JSX } from 'preact';
import { capitalise, showDate, showNumber } from '../figures/format';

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
  const counts = Object.entries({ added, revised, withdrawn, unchanged }).filter(([, count]) => count > 0);
  return counts.length > 0
    ? `Cells: ${counts.map(([what, count]) => `${showNumber(count)} ${what}`).join(', ')}.`
    : 'No cell changed.';
}

const MAX_WARNINGS = 50;

export function Warnings({ warnings, open }: { warnings: readonly string[]; open?: boolean }): JSX.Element | null {
  if (warnings.length === 0) return null;
  return (
    <details open={open}>
      <summary>{countOf(warnings.length, 'warning')}</summary>
      <ul class="warnings">
        {warnings.slice(0, MAX_WARNINGS).map((warning) => (
          <li>{capitalise(warning)}</li>
        ))}
        {warnings.length > MAX_WARNINGS && <li>and {warnings.length - MAX_WARNINGS} more</li>}
      </ul>
    </details>
  );
}

/** How far an ingestion has come, what it changed, or why it was refused. */
export function Outcome({ ingestion }: { readonly ingestion: Ingestion }): JSX.Element {
  const { status, progress, error, warnings } = ingestion;
  if (status === 'running') return <Progress text={progressText(ingestion)} {...progress} />;
  if (status === 'failed') return <Refused cause={error?.detail ?? 'no cause was recorded'} />;
  return (
    <>
      <p>
        <b class="good">Applied.</b> {countsText(ingestion)}
      </p>
      <Warnings warnings={warnings} />
    </>
  );
}

export function Refused({ cause }: { readonly cause: string }): JSX.Element {
  return (
    <p>
      <b class="problem">Not loaded.</b> {capitalise(cause)}
    </p>
  );
}
