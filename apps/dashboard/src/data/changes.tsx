// What a dry run says that loading would do.
import { type DryRun, formatCount, type Period, type Schema } from '@epistream/model';
import type { JSX } from 'preact';
import { Chart } from '../components/chart';
import type { Line, TimeDrawing } from '../figures/drawing';
import { capitalise, dayFrom, showDate, showNumber, showPrecise } from '../figures/format';
import { Fold } from './fields';
import type { WithUnmatched } from './requests';

const NAMES_IN_LINE = 8;
const CHART_HEIGHT = 190;
const STEPS: Record<Period, TimeDrawing['step']> = {
  day: 'day',
  week: 'week-ending',
  month: 'month',
  quarter: 'month',
  year: 'year',
};

type Names = DryRun['places']['new'];

function NameList({
  label,
  names: { count, names },
}: {
  readonly label: string;
  readonly names: Names;
}): JSX.Element | null {
  if (count === 0) return null;
  const heading = `${label} (${formatCount(count)})`;
  const all = names.join(', ') + (count > names.length ? `, and ${formatCount(count - names.length)} more` : '');
  return (
    <li>
      {count > NAMES_IN_LINE ? (
        <Fold title={heading}>{all}</Fold>
      ) : (
        <>
          <b>{heading}:</b> {all}
        </>
      )}
    </li>
  );
}

/** The names that a table of places and its dataset do not share. */
export function Unmatched({ unmatched }: Required<WithUnmatched>): JSX.Element {
  const { notInDataset, notInTable } = unmatched;
  return (
    <ul class="names" aria-label="Names that did not match">
      {notInDataset.count + notInTable.count === 0 && <li>Every name matched.</li>}
      <NameList label="In the file, and not in the dataset" names={notInDataset} />
      <NameList label="In the dataset, and not in the file" names={notInTable} />
    </ul>
  );
}

function SampleChart({
  sample,
  schema,
}: {
  sample: NonNullable<DryRun['sample']>;
  schema: Schema | undefined;
}): JSX.Element {
  const { metric, period, labels, points } = sample;
  const lineOf = (side: 'before' | 'after', line: Omit<Line, 'points'>): Line[] =>
    points.some((point) => point[side] !== null)
      ? [{ ...line, points: points.map((point) => [dayFrom(point.date), point[side]]) }]
      : [];
  const lines = [
    ...lineOf('after', { name: 'With this file', colour: 0, ...(points.length <= 60 && { style: 'dotted' }) }),
    ...lineOf('before', { name: 'As it is now', colour: 'muted', style: 'dashed' }),
  ];
  const drawing: TimeDrawing = { kind: 'time', step: STEPS[period as Period] ?? 'day', lines, height: CHART_HEIGHT };
  const name = schema?.metrics.find((one) => one.name === metric)?.title ?? metric;
  const confined = labels.map(({ column, values }) => `${column}: ${values.join(', ')}`).join('; ');
  const title = `${capitalise(name)}${confined && ` (${confined})`} by ${period}, over all places`;
  const last = points.findLast(({ after }) => after !== null);
  return (
    <figure class="sample">
      <figcaption>
        <b>{title}</b>{' '}
        {last && <span class="note">{`Latest: ${showPrecise(last.after!)}, on ${showDate(last.date)}`}</span>}
      </figcaption>
      <Chart figure={{ title, drawing }} drawing={drawing} />
    </figure>
  );
}

function LargestChanges({ changes }: { readonly changes: DryRun['largestChanges'] }): JSX.Element {
  return (
    <div class="scroller" role="group" aria-label="The largest revisions" tabIndex={0}>
      <table>
        <thead>
          <tr>
            <th scope="col">Place</th>
            <th scope="col">Date</th>
            <th scope="col" class="number">
              Stored
            </th>
            <th scope="col" class="number">
              In the file
            </th>
            <th scope="col">Figure</th>
          </tr>
        </thead>
        <tbody>
          {changes.map((change) => (
            <tr>
              <td>{change.location}</td>
              <td>{showDate(change.date)}</td>
              <td class="number">{showPrecise(change.old)}</td>
              <td class="number">{showPrecise(change.new)}</td>
              <td>{change.metric}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function Changes({
  dryRun,
  schema,
}: {
  readonly dryRun: DryRun;
  readonly schema: Schema | undefined;
}): JSX.Element {
  const { sample, creates, replaces, anew, ingestions, total, unchanged, places, metrics, labels, largestChanges } =
    dryRun;
  const counts = creates ? { added: total.added } : { ...total, ...(ingestions === 1 && { unchanged }) };
  return (
    <div class="changes">
      {sample && sample.points.length > 0 && <SampleChart sample={sample} schema={schema} />}
      <div class="stack" role="group" aria-label="What will change">
        <dl class="counts">
          {Object.entries(counts).map(([what, count]) => (
            <div key={what} class={count > 0 && what === 'withdrawn' ? 'problem' : undefined}>
              <dt>Figures {what}</dt>
              <dd>{showNumber(count)}</dd>
            </div>
          ))}
        </dl>
        {ingestions > 1 && <p>Each of its {formatCount(ingestions)} vintages becomes an ingestion.</p>}
        {replaces && !creates && (
          <p class="problem">
            {anew ? 'It takes the place of all the dataset’s figures.' : 'What it lacks is withdrawn.'}
          </p>
        )}
        <ul class="names">
          <NameList label={creates ? 'Places' : 'New places'} names={places.new} />
          <NameList label={creates ? 'Metrics' : 'New metrics'} names={metrics.new} />
          <NameList label={creates ? 'Labels' : 'New labels'} names={labels.new} />
          <NameList label="Places that it lacks" names={places.missing} />
          <NameList label="Metrics that it lacks" names={metrics.missing} />
          <NameList label="Labels that it lacks" names={labels.missing} />
        </ul>
        {largestChanges.length > 0 && (
          <Fold title="The largest revisions">
            <LargestChanges changes={largestChanges} />
          </Fold>
        )}
      </div>
    </div>
  );
}
