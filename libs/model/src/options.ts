import { type Day, parseDay } from './day';
import { InputError } from './errors';
import { LIMITS } from './limits';
import { suggestion } from './text';

/** One option, declared once. Flags, help, query parameters, OpenAPI and the manual all come from it. */
export interface Option<Value = unknown> {
  readonly description: string;
  /** Stands for the value in help, such as `N` or `sum|mean`. A switch has none. */
  readonly placeholder: string | undefined;
  readonly repeats: boolean;
  /** JSON Schema of the value, with its default. */
  readonly schema: Readonly<Record<string, unknown>>;
  /** `texts` is empty when the option was not given. */
  read(texts: readonly string[], name: string): Value;
}

export type OptionSet = Readonly<Record<string, Option>>;
export type OptionValues<Set extends OptionSet> = { readonly [Name in keyof Set]: ReturnType<Set[Name]['read']> };

type Scalar = string | number | boolean;
/** Options as the user gave them, by name. */
export type RawOptions = Readonly<Record<string, Scalar | readonly Scalar[] | undefined>>;

interface Syntax<Value> {
  readonly placeholder: string | undefined;
  readonly expected: string;
  readonly schema: Readonly<Record<string, unknown>>;
  parse(text: string): Value | undefined;
}

function single<Value, Fallback>(
  description: string,
  fallback: Fallback,
  syntax: Syntax<Value>,
): Option<Value | Fallback> {
  return {
    description,
    placeholder: syntax.placeholder,
    repeats: false,
    schema: fallback === undefined ? syntax.schema : { ...syntax.schema, default: fallback },
    read([text, ...more], name) {
      if (text === undefined) return fallback;
      if (more.length > 0) throw new InputError(`option ${name} was given more than once`);
      const value = syntax.parse(text);
      if (value !== undefined) return value;
      throw new InputError(`option ${name} must be ${syntax.expected}, not ${JSON.stringify(text)}`);
    },
  };
}

export function choiceOption<const Choice extends string, Fallback extends Choice | undefined>(
  description: string,
  choices: readonly Choice[],
  fallback: Fallback,
): Option<Choice | Fallback> {
  return single(description, fallback, {
    placeholder: choices.join('|'),
    expected: `one of ${choices.join(', ')}`,
    schema: { type: 'string', enum: choices },
    parse: (text) => choices.find((choice) => choice === text.toLowerCase()),
  });
}

export interface NumberRange {
  readonly min: number;
  readonly max: number;
  readonly whole?: boolean;
}

function numberSyntax({ min, max, whole }: NumberRange): Syntax<number> {
  return {
    placeholder: 'N',
    expected: `a ${whole ? 'whole ' : ''}number from ${min} to ${max}`,
    schema: { type: whole ? 'integer' : 'number', minimum: min, maximum: max },
    parse(text) {
      const value = /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
      return value >= min && value <= max && (!whole || Number.isInteger(value)) ? value : undefined;
    },
  };
}

export function numberOption<Fallback extends number | undefined>(
  description: string,
  range: NumberRange,
  fallback: Fallback,
): Option<number | Fallback> {
  return single(description, fallback, numberSyntax(range));
}

export type Top = number | 'all';

export function topOption(description: string, fallback: Top): Option<Top> {
  const count = numberSyntax({ min: 1, max: LIMITS.locations, whole: true });
  return single<Top, Top>(description, fallback, {
    placeholder: 'N|all',
    expected: `${count.expected}, or all`,
    schema: { oneOf: [count.schema, { type: 'string', enum: ['all'] }] },
    parse: (text) => (text.toLowerCase() === 'all' ? 'all' : count.parse(text)),
  });
}

/** An ingestion's number, or a day, which stays text so that the two can be told apart. */
export function ingestionOption(description: string): Option<number | string | undefined> {
  const number = numberSyntax({ min: 1, max: 1_000_000_000, whole: true });
  return single<number | string, undefined>(description, undefined, {
    placeholder: 'N|YYYY-MM-DD',
    expected: `${number.expected}, or a day written YYYY-MM-DD`,
    schema: { oneOf: [number.schema, { type: 'string', format: 'date' }] },
    parse: (text) => (parseDay(text) === undefined ? number.parse(text) : text),
  });
}

export function dayOption(description: string): Option<Day | undefined> {
  return single(description, undefined, {
    placeholder: 'YYYY-MM-DD',
    expected: 'a day written YYYY-MM-DD',
    schema: { type: 'string', format: 'date' },
    parse: parseDay,
  });
}

export function textOption(description: string, placeholder: string): Option<string | undefined> {
  return single(description, undefined, {
    placeholder,
    expected: 'some text',
    schema: { type: 'string' },
    parse: (text) => text || undefined,
  });
}

export function switchOption(description: string): Option<boolean> {
  const spellings = new Map(Object.entries({ '': true, true: true, 1: true, false: false, 0: false }));
  return single<boolean, boolean>(description, false, {
    placeholder: undefined,
    expected: 'true or false',
    schema: { type: 'boolean' },
    parse: (text) => spellings.get(text.toLowerCase()),
  });
}

/** An option that may repeat. */
export function listOption(description: string, placeholder: string): Option<readonly string[]> {
  const schema = { type: 'array', items: { type: 'string' } };
  return { description, placeholder, repeats: true, schema, read: (texts) => texts };
}

/** The values that an option was given, as texts. None when it was not given. */
export function givenTexts(given: RawOptions[string]): string[] {
  return [given ?? []].flat().map(String);
}

/** Checks every given option and fills in the defaults. An unknown option is an error. */
export function readOptions<Set extends OptionSet>(set: Set, raw: RawOptions): OptionValues<Set> {
  const unknown = Object.keys(raw).find((name) => raw[name] !== undefined && !Object.hasOwn(set, name));
  if (unknown !== undefined) {
    const shown = unknown.slice(0, LIMITS.optionLength);
    throw new InputError(`unknown option ${JSON.stringify(shown)}${suggestion(shown, Object.keys(set))}`);
  }
  const values = Object.entries(set).map(([name, option]) => {
    const texts = givenTexts(raw[name]);
    if (texts.length > LIMITS.optionRepeats) {
      throw new InputError(`option ${name} may be given at most ${LIMITS.optionRepeats} times`);
    }
    if (texts.some((text) => text.length > LIMITS.optionLength)) {
      throw new InputError(`option ${name} is longer than ${LIMITS.optionLength} characters`);
    }
    return [name, option.read(texts, name)];
  });
  return Object.fromEntries(values) as OptionValues<Set>;
}

/** Those of the given options that the set declares. */
export function pickOptions(set: OptionSet, raw: RawOptions): RawOptions {
  return Object.fromEntries(Object.entries(raw).filter(([name]) => Object.hasOwn(set, name)));
}
