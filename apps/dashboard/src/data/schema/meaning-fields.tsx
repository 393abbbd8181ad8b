import { type FigureMeaning, type Labels, type Measure, type Operand, type Period, WEEKDAYS } from '@epistream/model';
import type { JSX } from 'preact';
import { capitalise } from '../../figures/format';
import { asChoices, Check, choicesOf, Menu, NumberField, Picker, TextField } from '../fields';
import { withMeasure } from './edits';

export const MEASURE_NAMES: Record<Measure, string> = {
  count: 'A count, which adds up',
  level: 'A level, such as beds in use',
  rate: 'A rate, which is averaged',
  ratio: 'A ratio of two others',
};

export const PERIOD_NAMES: Record<Period, string> = {
  day: 'A day',
  week: 'A week',
  month: 'A month',
  quarter: 'A quarter',
  year: 'A year',
};

/** By metric, the labels of each of its dimensions. */
export type Strata = ReadonlyMap<string, readonly { readonly column: string; readonly values: readonly string[] }[]>;

interface LabelsProps {
  readonly columns: ReturnType<Strata['get']>;
  readonly labels: Labels;
  /** Of the menu for one dimension. */
  readonly labelOf: (column: string) => string;
  readonly none: string;
  readonly onChange: (labels: Labels) => void;
}

/** At most one label of each dimension. */
export function LabelsFields({ columns = [], labels, labelOf, none, onChange }: LabelsProps): JSX.Element {
  const choose = (column: string, label: string | undefined): void => {
    const others = Object.entries(labels).filter(([name]) => name !== column);
    onChange(Object.fromEntries(label === undefined ? others : [...others, [column, label]]));
  };
  return (
    <>
      {columns.map(({ column, values }) => (
        <Picker
          key={column}
          label={labelOf(column)}
          none={none}
          options={values}
          value={Object.hasOwn(labels, column) ? labels[column] : undefined}
          onChange={(label) => choose(column, label)}
        />
      ))}
    </>
  );
}

interface OperandProps {
  readonly label: string;
  readonly operand: Operand | undefined;
  readonly strata: Strata;
  readonly none?: string;
  readonly onChange: (operand: Operand | undefined) => void;
}

function OperandFields({ label, operand, strata, none, onChange }: OperandProps): JSX.Element {
  return (
    <>
      <Menu
        label={label}
        none={none}
        choices={asChoices([...strata.keys()])}
        value={operand?.metric}
        onChange={(metric) => onChange(metric === undefined ? undefined : { metric })}
      />
      {operand && (
        <LabelsFields
          columns={strata.get(operand.metric)}
          labels={operand.where ?? {}}
          labelOf={(column) => `${label}: ${column}`}
          none="The same as its own"
          onChange={(where) => onChange({ metric: operand.metric, ...(Object.keys(where).length > 0 && { where }) })}
        />
      )}
    </>
  );
}

interface Props {
  /** The metric whose figures, or some of them, have the meaning. */
  readonly metric: string;
  readonly meaning: FigureMeaning;
  readonly strata: Strata;
  readonly onChange: (meaning: FigureMeaning) => void;
}

/** A control for each part of what a series means. */
export function MeaningFields({ metric, meaning, strata, onChange }: Props): JSX.Element {
  const { measure, period, cumulative, ratio, perHead } = meaning;
  const set = (change: Partial<FigureMeaning>): void => onChange({ ...meaning, ...change });
  const others = [...strata.keys()].filter((name) => name !== metric);
  const operands = others.length > 0 ? others : [metric];
  const canRatio = measure === 'ratio' || others.length > 0 || !!strata.get(metric)?.length;
  const { ratio: ratioName, ...plainMeasures } = MEASURE_NAMES;
  return (
    <>
      <div class="controls">
        <Menu
          label="Each figure is"
          choices={choicesOf<Measure>(canRatio ? MEASURE_NAMES : plainMeasures)}
          value={measure}
          onChange={(chosen) => onChange(withMeasure(meaning, chosen!, operands))}
        />
        <Menu
          label="It covers"
          choices={choicesOf(PERIOD_NAMES)}
          value={period}
          onChange={(chosen) => set({ period: chosen!, weekEnds: undefined })}
        />
        {period === 'week' && (
          <Menu
            label="Weeks end on"
            none="As the dates show"
            choices={[...WEEKDAYS.map((day) => [day, capitalise(day)] as const), ['varies', 'Various days']]}
            value={meaning.weekEnds}
            onChange={(weekEnds) => set({ weekEnds })}
          />
        )}
        <TextField
          label="Name for readers"
          placeholder={metric}
          value={meaning.title}
          onChange={(title) => set({ title })}
        />
        <TextField label="Unit" placeholder="such as %" value={meaning.unit} onChange={(unit) => set({ unit })} />
      </div>
      {measure === 'ratio' && ratio && (
        <div class="controls">
          {(['numerator', 'denominator'] as const).map((side) => (
            <OperandFields
              key={side}
              label={capitalise(side)}
              operand={ratio[side]}
              strata={strata}
              onChange={(operand) => set({ ratio: { ...ratio, [side]: operand } })}
            />
          ))}
          <NumberField
            label="Times"
            value={ratio.scale}
            onChange={(scale) => set({ ratio: { ...ratio, scale: scale || 1 } })}
          />
        </div>
      )}
      {measure === 'rate' && (
        <div class="controls">
          <NumberField
            label="Per how many people"
            placeholder="not per head"
            value={perHead?.people}
            onChange={(people) => set({ perHead: people ? { ...perHead, people } : undefined })}
          />
          {perHead && (
            <OperandFields
              label="The count behind it"
              none="None is given"
              operand={perHead.count}
              strata={strata}
              onChange={(count) => set({ perHead: { ...perHead, count } })}
            />
          )}
        </div>
      )}
      <div class="controls">
        {(cumulative || measure === 'count' || measure === 'rate') && (
          <Check
            label="It is a running total"
            value={cumulative || undefined}
            onChange={(is) => set({ cumulative: !!is, restarts: undefined, mayBe: undefined })}
          />
        )}
        {cumulative && (
          <TextField
            label="It starts again each year on"
            placeholder="never, or MM-DD"
            pattern="(0[1-9]|1[0-2])-[0-3][0-9]"
            title="A month and a day, such as 01-01"
            value={meaning.restarts}
            onChange={(restarts) => set({ restarts })}
          />
        )}
        {period === 'day' && (
          <Check
            label="Its publisher has smoothed it"
            value={meaning.smoothed}
            onChange={(smoothed) => set({ smoothed })}
          />
        )}
        {(meaning.mayBe ?? meaning.undeclared) && (
          <button type="button" onClick={() => set({ mayBe: undefined, undeclared: undefined })}>
            This was a guess: confirm it
          </button>
        )}
      </div>
    </>
  );
}
