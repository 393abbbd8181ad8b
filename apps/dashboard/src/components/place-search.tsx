import { fold } from '@epistream/model';
import type { JSX } from 'preact';
import { useId, useMemo, useState } from 'preact/hooks';

const MAX_MATCHES = 8;

/** Names that hold every word typed, in any order: those that start with the text first, then the shortest. */
function matchNames(names: readonly string[], text: string): string[] {
  const typed = fold(text);
  const words = typed.split(/[\s,]+/);
  const distance = (name: string): number => name.length + (fold(name).startsWith(typed) ? 0 : 1000);
  const matches = names.filter((name) => words.every((word) => fold(name).includes(word)));
  return (typed ? matches.sort((a, b) => distance(a) - distance(b)) : matches).slice(0, MAX_MATCHES);
}

interface Props {
  readonly id?: string;
  readonly label: string;
  /** Shown while nothing is being typed. */
  readonly value?: string;
  readonly names: readonly string[];
  /** Text that matches no name is passed on as it is, for the server to read as a code or another name. */
  readonly takesAnyName?: boolean;
  readonly onChoose: (name: string) => void;
}

export function PlaceSearch({ id, label, value = '', names, takesAnyName, onChoose }: Props): JSX.Element {
  const listId = useId();
  const [text, setText] = useState<string>();
  const [active, setActive] = useState(0);
  const matches = useMemo(() => {
    if (text === undefined) return [];
    // Capitals are a code first: KR is not meant to find Ukraine.
    const code = takesAnyName && /^[A-Z]{2,3}$/.test(text) ? [text] : [];
    return [...new Set([...code, ...matchNames(names, text)])];
  }, [names, text, takesAnyName]);
  const choose = (name: string | undefined): void => {
    if (!name) return;
    setText(undefined);
    onChoose(name);
  };
  const type = (typed: string): void => {
    setText(typed);
    setActive(0);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const move = Number(event.key === 'ArrowDown') - Number(event.key === 'ArrowUp');
    if (move !== 0 && text === undefined) type('');
    else if (move !== 0) setActive((active + move + matches.length) % Math.max(1, matches.length));
    else if (event.key === 'Enter') choose(matches[active] ?? (takesAnyName ? text?.trim() : undefined));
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
        {matches.map((name, i) => (
          <li key={name} id={`${listId}-${i}`} role="option" aria-selected={i === active} onClick={() => choose(name)}>
            {name}
          </li>
        ))}
      </ul>
      {!!text && matches.length === 0 && (
        <p class="matches" role="status">
          No name matches.{takesAnyName && ' Press Enter to try it as a code or another name.'}
        </p>
      )}
    </div>
  );
}
