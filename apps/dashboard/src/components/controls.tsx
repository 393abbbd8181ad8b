import type { JSX } from 'preact';
import { useEffect, useId, useRef, useState } from 'preact/hooks';
import {
  type ChoiceControl,
  type Choices,
  type Control,
  labelOf,
  type NumberControl,
  type PlacesControl,
} from '../figures/controls';
import { PlaceSearch } from './place-search';
import { Range } from './range';
import { useNavigation } from './surroundings';

const FRAME_MS = 900;

/** The control's value, which follows the URL at once while the page that it asks for is still loading. */
function useChoice(control: ChoiceControl): [string, (value: string, replace?: boolean) => void] {
  const { params, change, busy } = useNavigation();
  const asked = busy ? control.choices.find(([value]) => value === params.get(control.param)) : undefined;
  const resets = Object.fromEntries((control.resets ?? []).map((param) => [param, undefined]));
  return [
    asked?.[0] ?? control.value,
    (value, replace) => change({ ...resets, [control.param]: value || undefined }, replace),
  ];
}

interface SelectProps {
  readonly label: string;
  readonly value: string;
  readonly choices: Choices;
  readonly onChoose: (value: string) => void;
}

export function Select({ label, value, choices, onChoose }: SelectProps): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select id={id} value={value} onChange={({ currentTarget }) => onChoose(currentTarget.value)}>
        {choices.map(([choice, text]) => (
          <option key={choice} value={choice}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

export function Menu({ control }: { readonly control: ChoiceControl }): JSX.Element {
  const [value, set] = useChoice(control);
  return <Select label={control.label} value={value} choices={control.choices} onChoose={set} />;
}

function Switch({ control }: { readonly control: ChoiceControl }): JSX.Element {
  const [value, set] = useChoice(control);
  const id = useId();
  return (
    <div class="field" role="radiogroup" aria-labelledby={id}>
      <span id={id}>{control.label}</span>
      <div class="switch">
        {control.choices.map(([choice, label]) => (
          <label key={choice}>
            <input type="radio" name={id} checked={choice === value} onChange={() => set(choice)} />
            {label}
          </label>
        ))}
      </div>
    </div>
  );
}

function Timeline({ control }: { readonly control: ChoiceControl }): JSX.Element {
  const [value, set] = useChoice(control);
  const { busy, params } = useNavigation();
  const [playing, setPlaying] = useState(false);
  const steps = control.choices.map(([step]) => step);
  const index = steps.indexOf(value);
  const next = steps[index + 1];

  // Each frame waits for the one before to be drawn.
  useEffect(() => {
    if (!playing || busy) return;
    if (next === undefined) return setPlaying(false);
    const timer = setTimeout(() => set(next, true), FRAME_MS);
    return () => clearTimeout(timer);
  }, [playing, busy, next]);

  const toggle = (): void => {
    // The page opens near the end, which is no place to play from unless the reader chose it.
    if (!playing && (next === undefined || !params.has(control.param))) set(steps[0]!, true);
    setPlaying(!playing);
  };
  const label = labelOf({ ...control, value });
  return (
    <div class="timeline">
      <button type="button" class="primary" onClick={toggle}>
        {playing ? 'Pause' : 'Play'}
      </button>
      <input
        type="range"
        min={0}
        max={steps.length - 1}
        value={index}
        aria-label={control.label}
        aria-valuetext={label}
        onInput={({ currentTarget }) => set(steps[currentTarget.valueAsNumber]!, true)}
      />
      <b>{label}</b>
    </div>
  );
}

interface EntryProps {
  readonly label: string;
  readonly type: 'number' | 'date' | 'text';
  readonly value: string;
  readonly placeholder?: string;
  readonly min?: string;
  readonly max?: string;
  /** `amends` is set when the field has had the focus since its last value, as when a date is typed digit by digit. */
  readonly onEnter: (value: string | undefined, amends: boolean) => void;
}

/** Keeps what is being typed while the page redraws, and passes it on only when it is valid. */
export function Entry({ label, value, onEnter, ...input }: EntryProps): JSX.Element {
  const [draft, setDraft] = useState<string>();
  const amends = useRef(false);
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        {...input}
        id={id}
        step="any"
        value={draft ?? value}
        onInput={({ currentTarget }) => setDraft(currentTarget.value)}
        onChange={({ currentTarget }) => {
          if (!currentTarget.validity.valid) return;
          onEnter(currentTarget.value || undefined, amends.current);
          amends.current = true;
        }}
        onBlur={() => {
          setDraft(undefined);
          amends.current = false;
        }}
      />
    </div>
  );
}

function NumberEntry({ control: { param, label, value } }: { readonly control: NumberControl }): JSX.Element {
  const { params, change } = useNavigation();
  return (
    <Entry
      type="number"
      label={label}
      value={params.get(param) ?? value}
      onEnter={(text) => change({ [param]: text })}
    />
  );
}

function Places({
  control: { kind, param, label, options, values },
}: {
  readonly control: PlacesControl;
}): JSX.Element {
  const { params, change } = useNavigation();
  const id = useId();
  const nameOf = (key: string): string => options.find((option) => option.key === key)?.name ?? key;
  if (kind === 'place') {
    return (
      <div class="field">
        <label for={id}>{label}</label>
        <PlaceSearch
          id={id}
          label={label}
          value={nameOf(values[0]!)}
          options={options}
          onChoose={(name) => change({ [param]: name })}
        />
      </div>
    );
  }
  const chosen = params.has(param) ? [...new Set(params.getAll(param))].filter(Boolean) : values;
  const set = (places: readonly string[]): void => change({ [param]: places.length > 0 ? places : '' });
  const remove = (name: string): void => {
    document.getElementById(id)?.focus();
    set(chosen.filter((other) => other !== name));
  };
  return (
    <div class="chips">
      <PlaceSearch
        id={id}
        label={label}
        options={options.filter(({ key }) => !chosen.includes(key))}
        onChoose={(name) => set([...chosen, name])}
      />
      {chosen.map((name) => (
        <button
          type="button"
          class="chip"
          key={name}
          aria-label={`Remove ${nameOf(name)}`}
          onClick={() => remove(name)}
        >
          {nameOf(name)}
        </button>
      ))}
    </div>
  );
}

function ControlField({ control }: { readonly control: Control }): JSX.Element {
  switch (control.kind) {
    case 'menu':
      return <Menu control={control} />;
    case 'switch':
      return <Switch control={control} />;
    case 'timeline':
      return <Timeline control={control} />;
    case 'number':
      return <NumberEntry control={control} />;
    case 'range':
      return <Range control={control} />;
    case 'place':
    case 'places':
      return <Places control={control} />;
  }
}

export function Controls({ controls }: { readonly controls: readonly Control[] }): JSX.Element {
  return (
    <div class="controls">
      {controls.map((control) => (
        <ControlField key={control.param} control={control} />
      ))}
    </div>
  );
}
