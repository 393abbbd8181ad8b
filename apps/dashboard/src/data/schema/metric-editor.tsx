import {
  type FigureMeaning,
  isSameDocument,
  type Labels,
  type MeaningException,
  meaningOf,
  meaningOfStratum,
  type MetricSchema,
} from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Fold, showLabel } from '../fields';
import { exceptionFor } from './edits';
import { LabelsFields, MeaningFields, type Strata } from './meaning-fields';

/** Any other exception is reached by choosing its labels. */
const MAX_EXCEPTIONS_SHOWN = 12;

function summaryOf({ cumulative, period, measure, unit }: FigureMeaning): string {
  const meaning = meaningOf({ kind: cumulative ? 'cumulative' : 'daily', period, measure });
  return unit ? `${meaning}, ${unit}` : meaning;
}

function showLabels(labels: Labels): string {
  return Object.entries(labels)
    .map(([column, label]) => `${column} is ${showLabel(label)}`)
    .join(' and ');
}

interface Props {
  readonly metric: MetricSchema;
  readonly strata: Strata;
  readonly open: boolean;
  readonly onChange: (metric: MetricSchema) => void;
}

/** The strata that mean something else than the rest of their metric. The user picks labels, and edits what they mean. */
function Exceptions({ metric, strata, onChange }: Omit<Props, 'open'>): JSX.Element {
  const { name, exceptions = [] } = metric;
  const [where, setWhere] = useState<Labels>({});
  const others = exceptions.filter((other) => !isSameDocument(other.where, where));
  // Of several that fit a stratum the later wins, so the narrower come later.
  const save = (all: readonly MeaningException[]): void =>
    onChange({
      ...metric,
      exceptions: all.toSorted((a, b) => Object.keys(a.where).length - Object.keys(b.where).length),
    });
  return (
    <div class="stack exceptions" role="group" aria-label={`Labels of ${name} with a meaning of their own`}>
      <p class="note">Some labels may mean something else, as when one column holds both tests and positivity.</p>
      {exceptions.length > 0 && (
        <p class="row">
          {exceptions.slice(0, MAX_EXCEPTIONS_SHOWN).map((one) => (
            <button type="button" aria-pressed={isSameDocument(one.where, where)} onClick={() => setWhere(one.where)}>
              {Object.values(one.where).map(showLabel).join(', ')}: {summaryOf(meaningOfStratum(metric, one.where))}
            </button>
          ))}
          {exceptions.length > MAX_EXCEPTIONS_SHOWN && `and ${exceptions.length - MAX_EXCEPTIONS_SHOWN} more`}
        </p>
      )}
      <div class="controls">
        <LabelsFields
          columns={strata.get(name)}
          labels={where}
          labelOf={(column) => `Where ${column} is`}
          none="Any"
          onChange={setWhere}
        />
        {others.length < exceptions.length && (
          <button type="button" onClick={() => save(others)}>
            Make it like the rest
          </button>
        )}
      </div>
      {Object.keys(where).length > 0 && (
        <div class="stack" role="group" aria-label={`Where ${showLabels(where)}`}>
          <MeaningFields
            metric={name}
            meaning={meaningOfStratum(metric, where)}
            strata={strata}
            onChange={(wanted) => save([...others, exceptionFor({ ...metric, exceptions: others }, where, wanted)])}
          />
        </div>
      )}
    </div>
  );
}

export function MetricEditor({ metric, strata, open, onChange }: Props): JSX.Element {
  const { name, exceptions, ...meaning } = metric;
  const title = (
    <>
      <b>{name}</b> <span class="note">{summaryOf(meaning)}</span>
    </>
  );
  return (
    <div role="group" aria-label={`The metric ${name}`}>
      <Fold title={title} open={open}>
        <MeaningFields
          metric={name}
          meaning={meaning}
          strata={strata}
          onChange={(changed) => onChange({ name, ...changed, exceptions })}
        />
        {!!strata.get(name)?.length && <Exceptions metric={metric} strata={strata} onChange={onChange} />}
      </Fold>
    </div>
  );
}
