// The server's warnings and refusals in this view's words. Advice on a flag gives way to advice on a control.
import { CodedRefusal, type Ingestion, messageOf, type Note, type NoteParameter } from '@epistream/model';
import { sentenceOf } from '../figures/format';

/** A warning, a doubt or a refusal. Some refusals have no code. */
export type Message = Pick<Note, 'text'> & Partial<Note>;

export const READING = 'How the file is read';
export const MEANING = 'What the figures mean';
export const REPLACE = 'Withdraw what the file lacks';

const under = (control: string, section = READING): string => `“${control}”, under “${section}”`;
const MERGE = `If they are one place, merge them with ${under('Two spellings of one place')}.`;
const NAME_COUNTRY = `If that is wrong, fill in ${under('The places lie in')}.`;
const NAME_ENCODING = `If its names look wrong, choose its ${under('Encoding')}.`;
const MAY_BE_PLACES = 'If it is a table of places, say so in “The file holds”, once their figures are in a dataset.';
const KEEP_FEWER = `Choose fewer rows with ${under('Read only rows where')}.`;

/** A line list's messages lose the parameters that a cell may have held. */
const quoted = (value: NoteParameter | undefined): string => (value === undefined ? 'a cell' : `“${String(value)}”`);
const listed = (values: NoteParameter | undefined): string[] => [values ?? []].flat().map(String);

/** By code, the messages that are about a flag, and so are worded afresh. */
const STATEMENTS: Readonly<Record<string, (params: Note['params']) => string>> = {
  'alias-unmatched': ({ name }) => `the spelling ${quoted(name)} matched no place`,
  'aliases-differ': ({ ids, date }) =>
    `${listed(ids).map(quoted).join(' and ')} were to be one place, but differ on ${String(date)}`,
  'blank-unmatched': ({ text }) => `${quoted(text)} was to mean “not reported”, but matched no figure in the file`,
  'choice-needed': ({ questions }) => `it needs a choice: ${listed(questions).join('; ')}`,
  'keep-unmatched': ({ text }) => `no row has ${quoted(text)}`,
  'metrics-unmatched': ({ pattern }) => `the file has no figures called ${quoted(pattern)}`,
  'option-misfit': ({ text, value }) =>
    `${quoted(text)} does not fit the way in which the file is read${value === undefined ? '' : ` (${String(value)})`}`,
  'part-unknown': ({ wanted, parts }) =>
    `the file has no ${quoted(wanted)}, only ${listed(parts).map(quoted).join(', ')}`,
  'only-table': ({ part }) => `of the file’s parts, only ${quoted(part)} is a table that can be read`,
};

/** By code, what to do about a file that is under review. */
const ADVICE: Readonly<Record<string, string>> = {
  'aliases-differ': `If each holds a part, have them added up with ${under('Rows for the same place and date')}.`,
  'country-in-doubt': NAME_COUNTRY,
  'date-order-inferred': `If that is wrong, choose ${under('Dates start with')}.`,
  'dates-own-vintages': `Clear ${under('Published on', 'More options')}.`,
  'day-needed': `Give it in ${under('The day of the report')}.`,
  'decimal-mark-assumed': `If that is wrong, choose the ${under('Decimal mark')}.`,
  'encoding-assumed': NAME_ENCODING,
  'encoding-guessed': NAME_ENCODING,
  'export-overlaps': `If the file is the whole list, tick ${under(REPLACE, 'More options')}.`,
  'header-changed': `If the figures still mean the same, tick ${under(REPLACE, 'More options')} to read it anew. Otherwise choose another dataset.`,
  'header-unknown': `Check that it has a column of dates, and its format, under “${READING}”. ${MAY_BE_PLACES}`,
  'may-be-counted-twice': `If it is their total, add it to ${under('Totals of other places', MEANING)}.`,
  'may-be-deaths': `If they are deaths, say so in ${under('The figures are called')}.`,
  'metric-needed': `Say which it holds in ${under('The figures are called')}.`,
  'negative-kept': `If it means that nothing was reported, add it to ${under('Text for a missing figure')}.`,
  'no-dates': `If a column holds the dates, give it the role “Date”, under “${READING}”. ${MAY_BE_PLACES}`,
  'no-figures': MAY_BE_PLACES,
  'period-assumed': `If that is wrong, choose ${under('Each figure covers')}.`,
  'places-alike': MERGE,
  'read-as-fips': NAME_COUNTRY,
  'restarts-irregular': `If it does so on one day of each year, make it a running total, under “${MEANING}”.`,
  'spellings-kept-apart': MERGE,
  'too-many-cells': KEEP_FEWER,
  'too-many-metrics': `Choose some with ${under('Read only the figures in')}.`,
  'too-many-strata': KEEP_FEWER,
  'total-added': `To tell the rows apart, give a column the role “Group”, under “${READING}”.`,
};

/** What it says, without advice. */
export function statementOf({ text, code = '', params = {} }: Message): string {
  if (Object.hasOwn(STATEMENTS, code)) return sentenceOf(STATEMENTS[code]!(params));
  return sentenceOf(text.replace(String(params.advice ?? ''), ''));
}

/** The same, with what the controls of a file under review can do about it. */
export function withAdvice(message: Message): string {
  const { code = '' } = message;
  return Object.hasOwn(ADVICE, code) ? `${statementOf(message)} ${ADVICE[code]}` : statementOf(message);
}

export function warningsOf({ warnings, warningCodes }: Pick<Ingestion, 'warnings' | 'warningCodes'>): Message[] {
  return warnings.map((text, i) => ({ ...warningCodes?.[i], text }));
}

export function messageFrom(error: unknown): Message {
  return error instanceof CodedRefusal ? error.note : { text: messageOf(error) };
}
