import { compareText, type Doubt, type Inspection } from '@epistream/model';
import type { JSX } from 'preact';
import { capitalise } from '../figures/format';
import { answer, type Answered, type Corrections, keyOfDoubt, toggled } from './corrections';
import { statementOf, withAdvice } from './wording';

/** The doubts of which several choices may be taken at once, as both confirmed and probable cases may count. */
const OF_SEVERAL_CHOICES = ['case-status'];

interface Props {
  readonly inspection: Inspection;
  readonly corrections: Corrections;
  readonly onChange: (corrections: Corrections) => void;
}

function questionOf({ question, code, params, blocking }: Doubt): string {
  return (blocking ? withAdvice : statementOf)({ text: question, code, params });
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
      <span>{questionOf(doubt)}</span>
      <select value={chosen[0] ?? -1} onChange={({ currentTarget }) => onChoose([Number(currentTarget.value)])}>
        {chosen.length === 0 && (
          <option value={-1} disabled>
            Choose…
          </option>
        )}
        {doubt.choices.map((one, i) => (
          <option key={i} value={i}>
            {choiceText(one)}
          </option>
        ))}
      </select>
    </label>
  );
}

function SeveralChoices({ answered, onChoose }: DoubtProps): JSX.Element {
  const { doubt, chosen } = answered;
  return (
    <div class={classOf(answered)} role="group" aria-label={questionOf(doubt)}>
      <span>{questionOf(doubt)} Tick all that count.</span>
      {doubt.choices.map((one, i) => (
        <label key={i} class="check">
          <input type="checkbox" checked={chosen.includes(i)} onChange={() => onChoose(toggled(answered, i))} />
          {choiceText(one)}
        </label>
      ))}
    </div>
  );
}

/** Each thing that the file does not settle. Those that the user has settled stay, to be changed. */
export function Doubts({ inspection, corrections, onChange }: Props): JSX.Element {
  const open = inspection.doubts.filter(
    (doubt) => !corrections.answers.some((given) => keyOfDoubt(given.doubt) === keyOfDoubt(doubt)),
  );
  const all = [...corrections.answers, ...open.map((doubt) => ({ doubt, chosen: doubt.blocking ? [] : [0] }))];
  // An answer must not move its question from under the pointer.
  all.sort((a, b) => compareText(keyOfDoubt(a.doubt), keyOfDoubt(b.doubt)));
  return (
    <>
      {all.map(({ doubt, chosen }) => {
        const Choices = OF_SEVERAL_CHOICES.includes(doubt.code) ? SeveralChoices : OneChoice;
        return (
          <Choices
            key={keyOfDoubt(doubt)}
            answered={{ doubt, chosen }}
            onChoose={(next) => onChange(answer(corrections, { doubt, chosen: next }))}
          />
        );
      })}
    </>
  );
}
