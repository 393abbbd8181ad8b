import { compareText, type Doubt, type Inspection } from '@epistream/model';
import type { JSX } from 'preact';
import { capitalise } from '../figures/format';
import { answer, type Answered, type Corrections, isWhole, setFlag, takesSeveral, toggled } from './corrections';

/** What a reading says of the table as a whole. A menu is shown where the reading has its flag. */
const SETTINGS = [
  {
    flag: 'period',
    label: 'Each figure covers',
    choices: { day: 'A day', week: 'A week', month: 'A month', year: 'A year' },
  },
  { flag: 'week-system', label: 'Weeks are numbered', choices: { iso: 'ISO, from Monday', mmwr: 'MMWR, from Sunday' } },
  { flag: 'dated', label: 'A week’s date is', choices: { start: 'Its first day', end: 'Its last day' } },
  { flag: 'missing', label: 'A missing row means', choices: { unreported: 'Not reported', zero: 'Zero' } },
] as const;

interface Props {
  readonly inspection: Inspection;
  readonly corrections: Corrections;
  readonly onChange: (corrections: Corrections) => void;
}

/** A menu makes needless the advice on flags with which a question may end. */
function questionOf({ question }: Doubt): string {
  return capitalise(question.replace(/[;:,] (?:[^;:"]* )?--[a-z].*$/s, ''));
}

/** A choice of one flag's value is worded as that value, unless its label says more than a number does. */
function choiceText({ label, flags }: Doubt['choices'][number]): string {
  const kept = flags.keep?.at(-1);
  if (kept) return `Keep “${kept.slice(kept.indexOf('=') + 1)}” (${label})`;
  const [first] = Object.entries(flags);
  const isColumn = first?.[0].endsWith('-column') && !label.includes(first[1].at(-1) ?? '');
  return isColumn ? `${first![1].at(-1)}: ${label}` : capitalise(label);
}

interface DoubtProps {
  readonly answered: Answered;
  readonly onChoose: (chosen: readonly number[]) => void;
}

function classOf({ chosen }: Answered): string {
  return chosen.length === 0 ? 'doubt unsettled' : 'doubt';
}

function OneChoice({ answered, onChoose }: DoubtProps): JSX.Element {
  const { doubt, chosen } = answered;
  return (
    <label class={classOf(answered)}>
      <span>{questionOf(doubt)}.</span>
      <select value={chosen[0] ?? -1} onChange={({ currentTarget }) => onChoose([Number(currentTarget.value)])}>
        {chosen.length === 0 && (
          <option value={-1} disabled>
            Choose…
          </option>
        )}
        {doubt.choices.map(
          (one, i) =>
            isWhole(one) && (
              <option key={i} value={i}>
                {choiceText(one)}
              </option>
            ),
        )}
      </select>
    </label>
  );
}

function SeveralChoices({ answered, onChoose }: DoubtProps): JSX.Element {
  const { doubt, chosen } = answered;
  return (
    <div class={classOf(answered)} role="group" aria-label={questionOf(doubt)}>
      <span>{questionOf(doubt)}. Tick all that count.</span>
      {doubt.choices.map((one, i) => (
        <label key={i} class="check">
          <input type="checkbox" checked={chosen.includes(i)} onChange={() => onChoose(toggled(answered, i))} />
          {choiceText(one)}
        </label>
      ))}
    </div>
  );
}

/** Each thing that the file does not settle. Those that the reader has settled stay, to be changed. */
export function Doubts({ inspection, corrections, onChange }: Props): JSX.Element {
  const open = inspection.doubts.filter(
    ({ question, choices }) =>
      choices.some(isWhole) && !corrections.answers.some(({ doubt }) => doubt.question === question),
  );
  const all = [...corrections.answers, ...open.map((doubt) => ({ doubt, chosen: doubt.blocking ? [] : [0] }))];
  // An answer must not move its question from under the pointer.
  all.sort((a, b) => compareText(a.doubt.question, b.doubt.question));
  return (
    <>
      {all.map(({ doubt, chosen }) => {
        const Choices = takesSeveral(doubt) ? SeveralChoices : OneChoice;
        return (
          <Choices
            key={doubt.question}
            answered={{ doubt, chosen }}
            onChoose={(next) => onChange(answer(corrections, { doubt, chosen: next }))}
          />
        );
      })}
    </>
  );
}

export function TableSettings({ inspection, corrections, onChange }: Props): JSX.Element {
  const flags = { ...inspection.flags, ...corrections.flags };
  const isAsked = (flag: string): boolean =>
    [...inspection.doubts, ...corrections.answers.map(({ doubt }) => doubt)].some(({ choices }) =>
      choices.every((choice) => flag in choice.flags),
    );
  const hasPlaces =
    inspection.columns.some(({ role }) => role === 'location' || role === 'code') || flags.across?.[0] === 'places';
  const text = hasPlaces
    ? { flag: 'in', label: 'The places lie in', placeholder: 'as their names show' }
    : { flag: 'place', label: 'The figures are of', placeholder: 'a country or region' };
  return (
    <div class="controls">
      {SETTINGS.filter(({ flag }) => flag in flags && !isAsked(flag)).map(({ flag, label, choices }) => (
        <label key={flag} class="field">
          {label}
          <select
            value={flags[flag]![0]}
            onChange={({ currentTarget }) => onChange(setFlag(corrections, flag, currentTarget.value))}
          >
            {Object.entries(choices).map(([value, name]) => (
              <option key={value} value={value}>
                {name}
              </option>
            ))}
          </select>
        </label>
      ))}
      <label class="field">
        {text.label}
        <input
          key={`${text.flag}=${flags[text.flag]?.[0]}`}
          type="text"
          placeholder={text.placeholder}
          defaultValue={flags[text.flag]?.[0]}
          onChange={({ currentTarget }) => onChange(setFlag(corrections, text.flag, currentTarget.value.trim()))}
        />
      </label>
    </div>
  );
}
