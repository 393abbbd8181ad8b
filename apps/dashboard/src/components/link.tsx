import type { ComponentChildren, JSX } from 'preact';
import { type Changes, useNavigation } from './surroundings';

interface Props {
  readonly to: Changes;
  readonly current?: boolean;
  readonly label?: string;
  readonly class?: string;
  readonly children: ComponentChildren;
}

/** A real link, so that it opens in a new tab too, which a plain click follows without loading the page again. */
export function Link({ to, current, label, children, class: className }: Props): JSX.Element {
  const { hrefOf, change } = useNavigation();
  const follow = (event: MouseEvent): void => {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    change(to);
  };
  return (
    <a
      href={hrefOf(to)}
      class={className}
      aria-current={current ? 'page' : undefined}
      aria-label={label}
      onClick={follow}
    >
      {children}
    </a>
  );
}
