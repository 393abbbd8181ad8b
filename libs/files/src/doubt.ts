import {
  CodedRefusal,
  type Doubt,
  type FilePosition,
  type Flags,
  listSome,
  type Note,
  noteOf,
  noteWithAdvice,
} from '@epistream/model';

const MAX_CHOICES_SHOWN = 6;

/** Flags as they are typed in a POSIX shell. */
export function formatFlags(flags: Flags): string {
  const word = (text: string): string => {
    const printable = text.replace(/\p{Cc}/gu, ' ');
    return /^[\p{L}\p{N}_%+=:,./@][\p{L}\p{N}_%+=:,./@-]*$/u.test(text)
      ? text
      : `'${printable.replaceAll("'", `'\\''`)}'`;
  };
  const format = (name: string, value: string): string => {
    if (name === 'count-rows') return `--${name}`;
    return `--${name}${value.startsWith('-') ? '=' : ' '}${word(value)}`;
  };
  return Object.entries(flags)
    .flatMap(([name, values]) => values.map((value) => format(name, value)))
    .join(' ');
}

export function doubtOf(blocking: boolean, { code, params, text }: Note, choices: Doubt['choices']): Doubt {
  return { code, params, question: text, blocking, choices };
}

/** A doubt that refuses the file until a choice is made. */
export function question(note: Note, choices: Doubt['choices']): Doubt {
  return doubtOf(true, note, choices);
}

/** A doubt of which the first choice was taken. */
export function mention(note: Note, choices: Doubt['choices']): Doubt {
  return doubtOf(false, note, choices);
}

/** The question and its choices as one sentence. Of a doubt that does not block, the first choice was taken. */
export function formatDoubt({ question, blocking, choices }: Doubt): string {
  const offers = choices.slice(blocking ? 0 : 1).map(({ label, flags }) => `${formatFlags(flags)} (${label})`);
  if (offers.length === 0) return question;
  const lead = !blocking ? 'if that is wrong, pass' : offers.length > 1 ? 'pass one of:' : 'pass';
  return `${question}; ${lead} ${listSome(offers, MAX_CHOICES_SHOWN)}`;
}

/** A doubt that did not refuse the file, as a warning. */
export function warningOf(doubt: Doubt): Note {
  return noteWithAdvice(doubt.code, doubt.params, doubt.question, formatDoubt(doubt).slice(doubt.question.length));
}

/** A refusal that a choice of flags settles. */
export class DoubtError extends CodedRefusal {
  constructor(
    readonly doubts: readonly Doubt[],
    position?: FilePosition,
    reason = doubts.map(formatDoubt).join('. Also, '),
  ) {
    const questions = doubts.map(({ question, params }) => question.replace(String(params.advice ?? ''), ''));
    super(noteOf('choice-needed', { questions }, reason), position);
  }
}

/** A refusal whose reason already names its choices, which are the values of one flag. */
export function choiceError(
  note: Note,
  position: FilePosition,
  flag: string,
  labels: Readonly<Record<string, string>>,
): DoubtError {
  const choices = Object.entries(labels).map(([value, label]) => ({ label, flags: { [flag]: [value] } }));
  return new DoubtError([question(note, choices)], position, note.text);
}
