import { type DatasetSummary, givenTexts, type Rule } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Select } from '../components/controls';
import type { Choices } from '../figures/controls';
import { capitalise, spaced } from '../figures/format';
import { dimensionOf, inReadingOrder, isAbout, labelsIn, labelText } from '../figures/strata';
import { Firings } from './firings';

const PER_PEOPLE = 100_000;
/** Stand in a stratum's menu for no condition, and for a split. No label holds a control character. */
const [USUAL, EACH] = ['\u0001', '\u0002'];

interface Props {
  readonly dataset: DatasetSummary;
  readonly rule: Rule;
  readonly channels: readonly string[];
  readonly onSave: (rule: Rule) => void;
  readonly onCancel: () => void;
}

/** Some choices, and the present value too where a document has set one that the form does not offer. */
function including(choices: Choices, value: string): Choices {
  return choices.some(([choice]) => choice === value) ? choices : [...choices, [value, value]];
}

function levelChoices({ schema: { places } }: DatasetSummary): Choices {
  const [lowest, ...higher] = places.levels;
  return [
    ['location', `Each ${lowest?.singular ?? lowest?.name ?? 'place'}`],
    ...higher.map(({ name, singular }) => [name, `Each ${singular ?? name}`] as const),
    ['world', 'All places together'],
  ];
}

/** It changes only the fields that it shows, so a rule's other options are kept. */
export function RuleForm({ dataset, rule: given, channels, onSave, onCancel }: Props): JSX.Element {
  const [rule, setRule] = useState(given);
  const change = (fields: Partial<Rule>): void => setRule({ ...rule, ...fields });
  const metric = dataset.metrics.find(({ name }) => name === rule.metric) ?? dataset.metrics[0]!;
  const [where, split, notify] = [givenTexts(rule.where), givenTexts(rule.split), rule.notify ?? []];
  const chooseLabel = (column: string, label: string): void =>
    change({
      where: [
        ...where.filter((text) => !isAbout(text, column)),
        ...([USUAL, EACH].includes(label) ? [] : [`${column}=${label}`]),
      ],
      split: [...split.filter((other) => other !== column), ...(label === EACH ? [column] : [])],
    });
  const labelMenus = (metric.strata ?? []).map(({ column, values }) => {
    const dimension = dimensionOf(dataset, column);
    const usual = dimension.kind === 'parts' ? 'All together' : `The default (${dimension.default ?? values[0]})`;
    const labels = inReadingOrder(dimension, values).map((label) => [label, labelText(label)] as const);
    const named = labelsIn(where, column);
    const value = split.includes(column) ? EACH : named.length > 0 ? named.join(' + ') : USUAL;
    const choices = including([[USUAL, usual], [EACH, 'Each by itself'], ...labels], value);
    return (
      <Select
        key={column}
        label={capitalise(spaced(column))}
        value={value}
        choices={choices}
        onChoose={(label) => chooseLabel(column, label)}
      />
    );
  });
  const metrics = dataset.schema.metrics.map(({ name, title }) => [name, title ?? name] as const);
  const [by, per] = [String(rule.by ?? 'location'), String(rule.per ?? '')];
  const perHead = [
    'population',
    `Per ${Number(rule.per ? (rule.scale ?? 1) : PER_PEOPLE).toLocaleString('en')} people`,
  ] as const;
  const submit = (event: Event): void => {
    event.preventDefault();
    onSave(rule);
  };
  return (
    <form class="rule-form" onSubmit={submit}>
      <div class="row fields">
        <label class="field">
          Name
          <input
            required
            value={rule.name}
            maxLength={300}
            onInput={({ currentTarget }) => change({ name: currentTarget.value })}
          />
        </label>
        {metrics.length > 1 && (
          <Select
            label="Metric"
            value={metric.name}
            choices={metrics}
            onChoose={(name) => change({ metric: name, where: [], split: [] })}
          />
        )}
        {labelMenus}
        <Select
          label="In"
          value={by}
          choices={including(levelChoices(dataset), by)}
          onChoose={(level) => change({ by: level })}
        />
        {(metric.measure === 'count' || metric.measure === 'level') && (
          <Select
            label="Figure"
            value={per}
            choices={including([['', 'As reported'], perHead], per)}
            onChoose={(choice) => change({ per: choice || undefined, scale: choice ? PER_PEOPLE : undefined })}
          />
        )}
        <label class="field">
          {capitalise(`${String(rule.every ?? metric.period)}s together`)}
          <input
            type="number"
            required
            min={1}
            max={366}
            defaultValue={rule.over ?? 1}
            onInput={({ currentTarget }) => change({ over: currentTarget.valueAsNumber || 1 })}
          />
        </label>
        <label class="field">
          At least
          <input
            type="number"
            required
            step="any"
            defaultValue={rule['at-least']}
            onInput={({ currentTarget }) => change({ 'at-least': currentTarget.valueAsNumber || 0 })}
          />
        </label>
      </div>
      {channels.length > 0 && (
        <div class="row" role="group" aria-label="Channels">
          Tell
          {[...new Set([...channels, ...notify])].map((name) => (
            <label key={name} class="check">
              <input
                type="checkbox"
                checked={notify.includes(name)}
                onChange={({ currentTarget }) =>
                  change({
                    notify: currentTarget.checked ? [...notify, name] : notify.filter((other) => other !== name),
                  })
                }
              />
              {name}
            </label>
          ))}
        </div>
      )}
      <p role="status">
        <Firings dataset={dataset.id} ingestion={dataset.ingestion} rule={rule} />
      </p>
      <div class="row">
        <button class="primary">Save the rule</button>
        <button type="button" onClick={onCancel}>
          Cancel
        </button>
      </div>
    </form>
  );
}
