import { rankPlaces } from '@epistream/model';
import type { JSX } from 'preact';
import { useId, useMemo, useState } from 'preact/hooks';
import type { PlaceOption } from '../figures/directory';

const MAX_MATCHES = 8;

interface Props {
  readonly id?: string;
  readonly label: string;
  /** Shown while nothing is being typed. */
  readonly value?: string;
  readonly options: readonly PlaceOption[];
  readonly onChoose: (key: string) => void;
}

/** The one search for places. It knows them by every name and code, and ranks them as the query `places` does. */
export function PlaceSearch({ id, label, value = '', options, onChoose }: Props): JSX.Element {
  const listId = useId();
  const [text, setText] = useState<string>();
  const [active, setActive] = useState(0);
  const matches = useMemo(
    () => (text === undefined ? [] : rankPlaces(options, text).slice(0, MAX_MATCHES)),
    [options, text],
  );
  const choose = (option: PlaceOption | undefined): void => {
    if (!option) return;
    setText(undefined);
    onChoose(option.key);
  };
  const type = (typed: string): void => {
    setText(typed);
    setActive(0);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const move = Number(event.key === 'ArrowDown') - Number(event.key === 'ArrowUp');
    if (move !== 0 && text === undefined) type('');
    else if (move !== 0) setActive((active + move + matches.length) % Math.max(1, matches.length));
    else if (event.key === 'Enter') choose(matches[active]);
    else if (event.key === 'Escape') setText(undefined);
    else return;
    event.preventDefault();
  };

  return (
    <div class="search">
      <input
        id={id}
        type="text"
        role="combobox"
        autocomplete="off"
        spellcheck={false}
        placeholder={value || label}
        value={text ?? value}
        aria-label={label}
        aria-autocomplete="list"
        aria-controls={listId}
        aria-expanded={matches.length > 0}
        aria-activedescendant={matches.length > 0 ? `${listId}-${active}` : undefined}
        onFocus={({ currentTarget }) => currentTarget.select()}
        onClick={() => text ?? type('')}
        onInput={({ currentTarget }) => type(currentTarget.value)}
        onBlur={() => setText(undefined)}
        onKeyDown={onKeyDown}
      />
      {/* Pressing an option must not take the focus, or the list would close before the click. */}
      <ul
        id={listId}
        class="matches"
        role="listbox"
        aria-label={label}
        hidden={matches.length === 0}
        onMouseDown={(event) => event.preventDefault()}
      >
        {matches.map((option, i) => (
          <li
            key={option.key}
            id={`${listId}-${i}`}
            role="option"
            aria-selected={i === active}
            onClick={() => choose(option)}
          >
            {option.name}
          </li>
        ))}
      </ul>
      {!!text && matches.length === 0 && (
        <p class="matches" role="status">
          No place matches.
        </p>
      )}
    </div>
  );
}
