// A control for each reading option that is no column's role and no part of the schema.
import type { Flags, Inspection } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Corrections, setFlag } from './corrections';
import { Check, Chips, choicesOf, Fold, ListField, Menu, Picker, TextField } from './fields';
import { PERIOD_NAMES } from './schema/meaning-fields';

const ENCODINGS = {
  'utf-8': 'Unicode (UTF-8)',
  'windows-1252': 'Western European',
  'windows-1250': 'Central European',
  'windows-1251': 'Cyrillic',
  'koi8-r': 'Cyrillic (KOI8-R)',
  'windows-1253': 'Greek',
  'windows-1254': 'Turkish',
  'windows-1255': 'Hebrew',
  'windows-1256': 'Arabic',
  'windows-1257': 'Baltic',
  'windows-1258': 'Vietnamese',
  'windows-874': 'Thai',
  gb18030: 'Simplified Chinese',
  big5: 'Traditional Chinese',
  shift_jis: 'Japanese (Shift JIS)',
  'euc-jp': 'Japanese (EUC)',
  'euc-kr': 'Korean',
};

/** By option, its label and the names of its values. */
const MENUS = {
  across: ['Columns of figures are named by', { dates: 'Dates', places: 'Places' }],
  period: ['Each figure covers', PERIOD_NAMES],
  'week-system': ['Weeks are numbered', { iso: 'ISO, from Monday', mmwr: 'MMWR, from Sunday' }],
  dated: ['A week’s date is', { start: 'Its first day', end: 'Its last day' }],
  missing: [
    'A missing row means',
    { unreported: 'Not reported', zero: 'Zero', sparse: 'Zero, until a place stops reporting' },
  ],
  repeats: [
    'Rows for the same place and date',
    { agree: 'Must agree', add: 'Are added up', last: 'The last one stands' },
  ],
  'stray-dates': ['Missing or far-off dates', { keep: 'Are kept', drop: 'Are left out' }],
  'date-order': ['Dates start with', { 'day-first': 'The day', 'month-first': 'The month', 'year-first': 'The year' }],
  decimal: ['Decimal mark', { point: 'Point', comma: 'Comma' }],
  delimiter: ['Fields are separated by', { comma: 'Commas', semicolon: 'Semicolons', tab: 'Tabs', pipe: 'Bars' }],
  encoding: ['Encoding', ENCODINGS],
} as const;

/** By option, its label and what stands in its empty field. */
const TEXTS = {
  in: ['The places lie in', 'as their names show'],
  place: ['Rows with no place are of', 'a country or region'],
  sheet: ['Sheet of a workbook', 'its name or number'],
  entry: ['File in an archive', 'its name'],
  as: ['The figures are called', 'as the file’s name says'],
} as const;

interface Props {
  readonly corrections: Corrections;
  readonly onChange: (corrections: Corrections) => void;
}

type FlagProps<Flag> = Props & { readonly flag: Flag; readonly read?: Flags };

/** It shows what inference chose until the user chooses. */
function FlagMenu({ flag, read = {}, corrections, onChange }: FlagProps<keyof typeof MENUS>): JSX.Element {
  const [label, names] = MENUS[flag];
  const choices = choicesOf<string>(names);
  const inferred = flag in corrections.flags ? undefined : choices.find(([value]) => value === read[flag]?.[0]);
  return (
    <Menu
      label={label}
      choices={choices}
      none={inferred ? `${inferred[1]} (as read)` : 'As the file shows'}
      value={corrections.flags[flag]?.[0]}
      onChange={(value) => onChange(setFlag(corrections, flag, value))}
    />
  );
}

function FlagText({ flag, read = {}, corrections, onChange }: FlagProps<keyof typeof TEXTS>): JSX.Element {
  const [label, placeholder] = TEXTS[flag];
  return (
    <TextField
      label={label}
      placeholder={read[flag]?.[0] ?? placeholder}
      value={corrections.flags[flag]?.[0]}
      onChange={(value) => onChange(setFlag(corrections, flag, value))}
    />
  );
}

interface PairProps extends FlagProps<string> {
  readonly labels: readonly [first: string, second: string];
  readonly firsts: readonly string[];
  readonly isOpen?: boolean;
  readonly secondsOf: (first: string) => readonly string[];
}

/** An option whose values each have two sides, such as a column and one of its values. */
function FlagPairs({ flag, labels, firsts, isOpen, secondsOf, corrections, onChange }: PairProps): JSX.Element {
  const [first, setFirst] = useState<string>();
  const values = corrections.flags[flag] ?? [];
  const set = (all: readonly string[]): void => onChange(setFlag(corrections, flag, [...new Set(all)]));
  return (
    <Chips label={labels[0]} values={values} onChange={set}>
      <Picker label={labels[0]} none="Choose…" options={firsts} isOpen={isOpen} value={first} onChange={setFirst} />
      {first !== undefined && (
        <TextField
          label={labels[1]}
          suggestions={secondsOf(first)}
          value={undefined}
          onChange={(second) => second && set([...values, `${first}=${second}`])}
        />
      )}
    </Chips>
  );
}

/** What it takes to open a file, whatever it holds. */
export function FormatSettings(props: Props & { readonly read?: Flags }): JSX.Element {
  return (
    <div class="controls">
      {(['encoding', 'delimiter', 'decimal'] as const).map((flag) => (
        <FlagMenu key={flag} flag={flag} {...props} />
      ))}
      <FlagText flag="sheet" {...props} />
      <FlagText flag="entry" {...props} />
    </div>
  );
}

export function ReadingSettings({ inspection, ...props }: Props & { readonly inspection: Inspection }): JSX.Element {
  const { corrections, onChange } = props;
  const { layout, columns, flags: read, places } = inspection;
  const menu = (flag: keyof typeof MENUS): JSX.Element => <FlagMenu flag={flag} read={read} {...props} />;
  const text = (flag: keyof typeof TEXTS): JSX.Element => <FlagText flag={flag} read={read} {...props} />;
  const list = (flag: string, label: string, options: readonly string[], isOpen: boolean): JSX.Element => (
    <ListField
      label={label}
      options={options}
      isOpen={isOpen}
      values={corrections.flags[flag] ?? []}
      onChange={(values) => onChange(setFlag(corrections, flag, values))}
    />
  );
  const flags = { ...read, ...corrections.flags };
  const names = columns.map(({ name }) => name).filter(Boolean);
  const ids = places?.ids ?? [];
  return (
    <>
      {layout === null ? (
        <div class="controls">
          {menu('across')}
          {menu('period')}
          {flags.period?.[0] === 'week' && menu(flags.dated ? 'dated' : 'week-system')}
          {menu('missing')}
          {text(flags['location-column'] || flags['code-column'] || flags.across ? 'in' : 'place')}
          <Check
            label="Each row is one case"
            value={'count-rows' in flags || undefined}
            onChange={(is) => onChange(setFlag(corrections, 'count-rows', is && 'true'))}
          />
        </div>
      ) : (
        <div class="controls">
          {text('as')}
          <TextField
            label="The day of the report"
            type="date"
            value={corrections.flags.date?.[0]}
            onChange={(day) => onChange(setFlag(corrections, 'date', day))}
          />
        </div>
      )}
      <Fold title="Rows, spellings and the file’s format">
        <div class="controls">
          {layout === null && (
            <>
              <FlagPairs
                {...props}
                flag="keep"
                labels={['Read only rows where', 'Has the value']}
                firsts={names}
                secondsOf={(column) => columns.find(({ name }) => name === column)?.examples ?? []}
              />
              <FlagPairs
                {...props}
                flag="bands"
                labels={['Make age bands from', 'Starting at the ages']}
                firsts={names}
                secondsOf={() => ['0,5,15,65', '0,18,65', '0,10,20,30,40,50,60,70,80']}
              />
              {menu('repeats')}
            </>
          )}
          {list('metrics', 'Read only the figures in', names, false)}
          {list('blank', 'Text for a missing figure', [], true)}
          <FlagPairs
            {...props}
            flag="alias"
            labels={['Two spellings of one place', 'Is the same as']}
            firsts={ids}
            isOpen
            secondsOf={() => ids}
          />
          {menu('date-order')}
          {menu('stray-dates')}
        </div>
        <FormatSettings read={read} {...props} />
      </Fold>
    </>
  );
}
