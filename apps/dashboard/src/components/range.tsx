import { formatDay, parseDay } from '@epistream/model';
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { RangeControl } from '../figures/controls';
import { showDate } from '../figures/format';
import { useNavigation } from './surroundings';

type Ends = readonly [first: number, last: number];

/** Two handles on one track, and presets. A handle's dates show as it moves, and the page follows when it is let go. */
export function Range({ control }: { readonly control: RangeControl }): JSX.Element {
  const { edges, firstDay, lastDay, presets, label } = control;
  const { params, change } = useNavigation();
  const [from, to] = [params.get('from') ?? '', params.get('to') ?? ''];
  const [dragged, setDragged] = useState<Ends>();
  // Several presses of an arrow key make one step in the browser's history.
  const amends = useRef(false);
  useEffect(() => setDragged(undefined), [from, to]);

  const most = edges.length - 2;
  const periodAt = (day: number): number =>
    Math.min(
      most,
      Math.max(
        0,
        edges.findLastIndex((edge) => edge < day),
      ),
    );
  const days = [parseDay(from) ?? firstDay, parseDay(to) ?? lastDay] as const;
  const ends = dragged ?? [periodAt(days[0]), periodAt(days[1])];
  const daysOf = ([first, last]: Ends): Ends => [
    Math.max(edges[first]! + 1, firstDay),
    Math.min(edges[last + 1]!, lastDay),
  ];
  const shown = dragged ? daysOf(dragged) : days;

  const handle = (end: 0 | 1): JSX.Element => {
    const moved = (input: HTMLInputElement): Ends => {
      const at = end === 0 ? Math.min(input.valueAsNumber, ends[1]) : Math.max(input.valueAsNumber, ends[0]);
      input.valueAsNumber = at;
      return end === 0 ? [at, ends[1]] : [ends[0], at];
    };
    const commit = (now: Ends): void => {
      const day = now[end] === (end === 0 ? 0 : most) ? undefined : formatDay(daysOf(now)[end]);
      change({ [end === 0 ? 'from' : 'to']: day }, amends.current);
    };
    return (
      <input
        type="range"
        min={0}
        max={most}
        value={ends[end]}
        // Where the handles meet, the one that still has room to move must be on top.
        class={end === 0 && ends[0] > most / 2 ? 'above' : undefined}
        aria-label={end === 0 ? 'Start of the range' : 'End of the range'}
        aria-valuetext={showDate(shown[end])}
        onInput={({ currentTarget }) => setDragged(moved(currentTarget))}
        onChange={({ currentTarget }) => commit(moved(currentTarget))}
        onKeyUp={({ key }) => void (amends.current ||= key !== 'Tab' && key !== 'Shift')}
        onPointerDown={() => void (amends.current = false)}
        onBlur={() => void (amends.current = false)}
      />
    );
  };
  return (
    <div class="range" role="group" aria-label={label}>
      <div class="span">
        <span>{showDate(shown[0])}</span>
        <div class="track" style={{ '--from': ends[0] / most, '--to': ends[1] / most }}>
          {handle(0)}
          {handle(1)}
        </div>
        <span>{showDate(shown[1])}</span>
      </div>
      <div class="tools">
        {presets.map(([start, name]) => (
          <button
            type="button"
            key={name}
            aria-pressed={from === start && to === ''}
            onClick={() => change({ from: start || undefined, to: undefined })}
          >
            {name}
          </button>
        ))}
      </div>
    </div>
  );
}
