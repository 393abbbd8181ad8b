// The labelled inputs of this view's forms. Each reports a value once it is whole, since a change may send a file again.
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useId, useState } from 'preact/hooks';

/** More than this are typed, with suggestions, and not picked from a menu. */
const MAX_IN_MENU = 300;
const MAX_SUGGESTED = 2000;

/** Each a value and its name. */
export type Choices<Value extends string> = readonly (readonly [Value, string])[];

export function choicesOf<Value extends string>(names: Readonly<Partial<Record<Value, string>>>): Choices<Value> {
  return Object.entries(names) as [Value, string][];
}

export function showLabel(label: string): string {
  return label || '(blank)';
}

export function asChoices(labels: readonly string[]): Choices<string> {
  return labels.map((label) => [label, showLabel(label)]);
}

interface FieldProps<Value> {
  readonly label: string;
  readonly value: Value | undefined;
  readonly onChange: (value: Value | undefined) => void;
}

interface MenuProps<Value extends string> extends FieldProps<Value> {
  readonly choices: Choices<Value>;
  /** What having no value is called, where that is a choice. */
  readonly none?: string | undefined;
}

/** The options go by their index, since a label may be any text, the empty one included. */
export function Menu<Value extends string>({ label, value, choices, none, onChange }: MenuProps<Value>): JSX.Element {
  const id = useId();
  const chosen = choices.findIndex(([own]) => own === value);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select id={id} value={chosen} onChange={({ currentTarget }) => onChange(choices[+currentTarget.value]?.[0])}>
        {(none !== undefined || chosen < 0) && (
          <option value={-1} disabled={none === undefined}>
            {none ?? 'Choose…'}
          </option>
        )}
        {choices.map(([own, name], i) => (
          <option key={own} value={i}>
            {name}
          </option>
        ))}
      </select>
    </div>
  );
}

interface TextProps extends FieldProps<string> {
  readonly type?: 'text' | 'number' | 'date';
  readonly placeholder?: string;
  readonly pattern?: string;
  /** Says what the pattern asks for. */
  readonly title?: string;
  readonly suggestions?: readonly string[];
}

export function TextField({ label, value = '', onChange, suggestions, ...input }: TextProps): JSX.Element {
  const listId = useId();
  const [typed, setTyped] = useState<string>();
  useEffect(() => setTyped(undefined), [value]);
  const finish = (field: HTMLInputElement): void => {
    if (!field.reportValidity()) return;
    setTyped(undefined);
    onChange(field.value.trim() || undefined);
  };
  return (
    <label class="field">
      {label}
      <input
        {...{ type: 'text', ...input, ...(input.type === 'number' && { min: 0, step: 'any' }) }}
        list={suggestions && listId}
        value={typed ?? value}
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        onChange={({ currentTarget }) => finish(currentTarget)}
      />
      {suggestions && (
        <datalist id={listId}>
          {suggestions.slice(0, MAX_SUGGESTED).map((text) => (
            <option key={text} value={text} />
          ))}
        </datalist>
      )}
    </label>
  );
}

export function NumberField({ value, onChange, ...rest }: FieldProps<number> & { placeholder?: string }): JSX.Element {
  const change = (text: string | undefined): void => onChange(text === undefined ? undefined : Number(text));
  return <TextField {...rest} type="number" value={value?.toString()} onChange={change} />;
}

export function Check({ label, value, onChange }: FieldProps<true>): JSX.Element {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={value ?? false}
        onChange={({ currentTarget }) => onChange(currentTarget.checked || undefined)}
      />
      {label}
    </label>
  );
}

interface PickerProps extends FieldProps<string> {
  readonly options: readonly string[];
  /** There are others than the options. */
  readonly isOpen?: boolean | undefined;
  readonly none?: string;
}

/** One of some labels, however many there are. */
export function Picker({ options, isOpen, none, ...field }: PickerProps): JSX.Element {
  return isOpen || options.length > MAX_IN_MENU ? (
    <TextField {...field} placeholder={none} suggestions={options} />
  ) : (
    <Menu {...field} none={none} choices={asChoices(options)} />
  );
}

interface ChipsProps {
  readonly label: string;
  readonly values: readonly string[];
  readonly onChange: (values: string[]) => void;
}

/** Values that can each be removed, after the controls that add one. */
export function Chips({
  label,
  values,
  onChange,
  children,
}: ChipsProps & { children: ComponentChildren }): JSX.Element {
  return (
    <div class="controls list-field">
      {children}
      {values.map((value) => (
        <button
          key={value}
          type="button"
          class="chip"
          aria-label={`Remove ${showLabel(value)} from “${label}”`}
          onClick={() => onChange(values.filter((other) => other !== value))}
        >
          {showLabel(value)}
        </button>
      ))}
    </div>
  );
}

/** Any number of labels. */
export function ListField({
  options,
  isOpen,
  ...list
}: ChipsProps & Pick<PickerProps, 'options' | 'isOpen'>): JSX.Element {
  const { label, values, onChange } = list;
  const taken = new Set(values);
  return (
    <Chips {...list}>
      <Picker
        label={label}
        value={undefined}
        none="Add…"
        isOpen={isOpen}
        options={options.filter((option) => !taken.has(option))}
        onChange={(value) => value !== undefined && !taken.has(value) && onChange([...values, value])}
      />
    </Chips>
  );
}

interface FoldProps {
  readonly title: ComponentChildren;
  /** Opens it. The user may close it again. */
  readonly open?: boolean;
  readonly children: ComponentChildren;
}

/** What is folded away is not drawn, since a schema may have thousands of controls. */
export function Fold({ title, open = false, children }: FoldProps): JSX.Element {
  const [isOpen, setOpen] = useState(open);
  useEffect(() => void (open && setOpen(true)), [open]);
  return (
    <details class="folded-part" open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{title}</summary>
      {isOpen && <div class="stack">{children}</div>}
    </details>
  );
}
