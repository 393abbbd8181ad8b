// A control sets one parameter of the URL, and carries the value in force.
import type { PlaceOption } from './directory';
import { capitalise, spaced } from './format';

export type Choices = readonly (readonly [value: string, label: string])[];

interface Named {
  readonly param: string;
  readonly label: string;
  /** Parameters that lose their meaning when this one changes. */
  readonly resets?: readonly string[];
}

export interface ChoiceControl extends Named {
  /** A `switch` shows all its choices at once; a `timeline` is a slider that can play. */
  readonly kind: 'menu' | 'switch' | 'timeline';
  readonly value: string;
  readonly choices: Choices;
}

export interface NumberControl extends Named {
  readonly kind: 'number';
  readonly value: string;
}

export interface PlacesControl extends Named {
  readonly kind: 'place' | 'places';
  /** The keys of the chosen places. */
  readonly values: readonly string[];
  readonly options: readonly PlaceOption[];
}

/** Sets both `from` and `to`. */
export interface RangeControl extends Named {
  readonly kind: 'range';
  /** The day before the first period, and then each period's last day. */
  readonly edges: readonly number[];
  /** The first and the last period may run past these. */
  readonly firstDay: number;
  readonly lastDay: number;
  /** Values for `from`. */
  readonly presets: Choices;
}

export type Control = ChoiceControl | NumberControl | PlacesControl | RangeControl;

/** Choices that are their own labels. */
export function plain(values: readonly (string | number)[]): Choices {
  return values.map((value) => [String(value), String(value)]);
}

/** Metrics or attributes as choices. */
export function worded(names: readonly string[]): Choices {
  return names.map((name) => [name, capitalise(spaced(name))]);
}

/** The queries take their choices in any case. */
function findChoice(choices: Choices, given: string | null): Choices[number] | undefined {
  return choices.find(([value]) => value === given) ?? choices.find(([value]) => value === given?.toLowerCase());
}

/** Reads controls' values from the URL. The first choice is the default unless another is given. */
export class Settings {
  constructor(readonly params: URLSearchParams) {}

  /** For an option of a query: a value that is not listed is kept, for the query to take or refuse. */
  option(kind: 'menu' | 'switch', param: string, label: string, choices: Choices, fallback?: string): ChoiceControl {
    const given = this.params.get(param) ?? fallback ?? choices[0]?.[0] ?? '';
    const listed = findChoice(choices, given);
    return {
      kind,
      param,
      label,
      value: listed?.[0] ?? given,
      choices: listed ? choices : [...choices, [given, given]],
    };
  }

  /** For what only the page understands: a value that is not listed gives way to the default. */
  choice(
    kind: ChoiceControl['kind'],
    param: string,
    label: string,
    choices: Choices,
    fallback?: string,
  ): ChoiceControl {
    const given = findChoice(choices, this.params.get(param));
    return { kind, param, label, choices, value: given?.[0] ?? fallback ?? choices[0]?.[0] ?? '' };
  }

  scale(param = 'scale', label = 'Scale', fallback = 'linear'): ChoiceControl {
    return this.choice('switch', param, label, Object.entries({ linear: 'Linear', log: 'Log' }), fallback);
  }

  number(param: string, label: string, fallback: number): NumberControl {
    return { kind: 'number', param, label, value: this.params.get(param) ?? String(fallback) };
  }

  /** An empty parameter says that none is chosen. */
  places(param: string, label: string, options: readonly PlaceOption[], fallback: readonly string[]): PlacesControl {
    const values = this.params.has(param) ? [...new Set(this.params.getAll(param))].filter(Boolean) : fallback;
    return { kind: 'places', param, label, options, values };
  }

  place(param: string, label: string, options: readonly PlaceOption[], fallback: string): PlacesControl {
    return { kind: 'place', param, label, options, values: [this.params.get(param) || fallback] };
  }
}

export function labelOf({ choices, value }: ChoiceControl): string {
  return choices.find(([choice]) => choice === value)?.[1] ?? value;
}
