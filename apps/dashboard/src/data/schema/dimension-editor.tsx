import { countOf, type Dimension } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { choicesOf, Fold, ListField, Menu, NumberField, Picker, showLabel } from '../fields';

const KINDS = { parts: 'Parts, which add up', alternatives: 'Different things, never added' };
const DIVIDED = { people: 'The people, as ages do', events: 'The events, as outcomes do' };

interface Props {
  readonly dimension: Dimension;
  readonly labels: readonly string[];
  readonly onChange: (dimension: Dimension) => void;
}

function withEntry<Value>(
  record: Readonly<Record<string, Value>>,
  key: string,
  value: Value | undefined,
): Record<string, Value> {
  const others = Object.entries(record).filter(([other]) => other !== key);
  return Object.fromEntries(value === undefined ? others : [...others, [key, value]]);
}

/** What is said of one label at a time: its ages, and the labels that it includes. */
function LabelFields({ dimension, labels, onChange }: Props): JSX.Element {
  const { bands = {}, contains = {} } = dimension;
  const [label = labels[0]!, setLabel] = useState<string>();
  const band = Object.hasOwn(bands, label) ? bands[label] : undefined;
  const setBand = (from: number | undefined, below: number | undefined): void =>
    onChange({ ...dimension, bands: withEntry(bands, label, from === undefined ? undefined : { from, below }) });
  const including = Object.entries(contains).map(([outer, inner]) => `${outer} includes ${inner.join(', ')}.`);
  return (
    <>
      <div class="controls">
        <Picker label="The label" options={labels} value={label} onChange={setLabel} />
        {dimension.kind === 'parts' && (
          <>
            <NumberField
              label="Is of ages from"
              placeholder="no age band"
              value={band?.from}
              onChange={(from) => setBand(from, band?.below)}
            />
            <NumberField
              label="Up to, not including"
              placeholder="no limit"
              value={band?.below}
              onChange={(below) => setBand(band?.from ?? 0, below)}
            />
          </>
        )}
        <ListField
          label="Includes the events of"
          options={labels.filter((other) => other !== label)}
          values={Object.hasOwn(contains, label) ? contains[label]! : []}
          onChange={(inner) =>
            onChange({ ...dimension, contains: withEntry(contains, label, inner.length > 0 ? inner : undefined) })
          }
        />
      </div>
      {including.length > 0 && <p class="note">{including.join(' ')}</p>}
    </>
  );
}

function Breakdowns({ dimension, labels, onChange }: Props): JSX.Element {
  const { breakdowns = [] } = dimension;
  const taken = new Set(breakdowns.flat());
  const free = labels.filter((label) => !taken.has(label));
  return (
    <>
      <p class="note">
        If the column gives the same events several times over, as by age and again by sex, list the labels of each
        breakdown.
      </p>
      {[...breakdowns, []].map((own, i) => (
        <ListField
          key={i}
          label={`Breakdown ${i + 1}`}
          options={free}
          values={own}
          onChange={(changed) =>
            onChange({
              ...dimension,
              breakdowns: breakdowns.toSpliced(i, 1, changed).filter(({ length }) => length > 0),
            })
          }
        />
      ))}
    </>
  );
}

export function DimensionEditor(props: Props): JSX.Element {
  const { dimension, labels, onChange } = props;
  const { name, kind, totals = [], unknown = [] } = dimension;
  const set = (change: Partial<Dimension>): void => onChange({ ...dimension, ...change });
  const summary = [
    countOf(labels.length, kind === 'parts' ? 'part' : 'alternative'),
    ...totals.map((total) => `total: ${showLabel(total)}`),
  ];
  const title = (
    <>
      <b>{name}</b> <span class="note">{summary.join('; ')}</span>
    </>
  );
  return (
    <div role="group" aria-label={`The dimension ${name}`}>
      <Fold title={title}>
        <div class="controls">
          <Menu
            label="Its labels are"
            choices={choicesOf(KINDS)}
            value={kind}
            onChange={(chosen) =>
              set({ kind: chosen!, default: chosen === 'parts' ? undefined : (dimension.default ?? labels[0]) })
            }
          />
          {kind === 'parts' ? (
            <Menu
              label="They divide"
              choices={choicesOf(DIVIDED)}
              value={dimension.divides}
              onChange={(divides) => set({ divides })}
            />
          ) : (
            <Picker
              label="Shown when none is chosen"
              options={labels}
              value={dimension.default}
              onChange={(label) => set({ default: label })}
            />
          )}
          <ListField
            label="Totals of the other labels"
            options={labels}
            values={totals}
            onChange={(all) => set({ totals: all })}
          />
          {kind === 'parts' && (
            <ListField
              label="Labels that mean “not known”"
              options={labels}
              values={unknown}
              onChange={(all) => set({ unknown: all })}
            />
          )}
        </div>
        {labels.length > 0 && (
          <Fold title="Age bands, and labels that overlap">
            <LabelFields {...props} />
            {kind === 'parts' && <Breakdowns {...props} />}
          </Fold>
        )}
      </Fold>
    </div>
  );
}
