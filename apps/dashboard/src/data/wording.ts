// The server's warnings and refusals in this view's words. Advice on a flag gives way to advice on a control.
import { CodedRefusal, type Ingestion, messageOf, type Note } from '@epistream/model';
import { sentenceOf } from '../figures/format';

/** A warning, a doubt or a refusal. Some refusals have no code. */
export type Message = Pick<Note, 'text'> & Partial<Note>;

export const READING = 'How the file is read';
export const MEANING = 'What the figures mean';
export const REPLACE = 'Withdraw what the file lacks';

const under = (control: string, section = READING): string => `“${control}”, under “${section}”`;
const MERGE = `If they are one place, merge them with ${under('Two spellings of one place')}.`;
const NAME_DATES = `If a column holds the dates, give it the role “Date”, under “${READING}”.`;
const KEEP_FEWER = `Choose fewer rows with ${under('Read only rows where')}.`;

/** By code, what to do about a file that is under review. */
const ADVICE: Readonly<Record<string, string>> = {
  'places-lacking': 'Their stored figures stay as they are.',
  'export-overlaps': `If the file is the whole list, tick ${under(REPLACE, 'More options')}.`,
  'places-alike': MERGE,
  'places-respelt': MERGE,
  'place-may-be-total': `If it is their total, add it to ${under('Totals of other places', MEANING)}.`,
  'country-assumed': `If that is wrong, fill in ${under('The places lie in')}.`,
  'encoding-guessed': `If its names look wrong, choose its ${under('Encoding')}.`,
  'day-needed': `Give it in ${under('The day of the report')}.`,
  'metric-needed': `Say which it is in ${under('The figures are called')}.`,
  'may-be-deaths': `If they are deaths, say so in ${under('The figures are called')}.`,
  'no-dates': NAME_DATES,
  'header-changed': `If the figures still mean the same, give its columns their roles, under “${READING}”. Otherwise choose another dataset.`,
  'too-many-cells': KEEP_FEWER,
  'too-many-strata': KEEP_FEWER,
  'period-assumed': `If that is wrong, choose ${under('Each figure covers')}.`,
};

/** What it says, without advice. */
export function statementOf({ text, params }: Message): string {
  return sentenceOf(params?.advice ? text.replace(String(params.advice), '') : text);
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
