import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';

interface Props {
  readonly title: string;
  readonly width?: 'full' | 'wide' | 'narrow';
  readonly children: ComponentChildren;
}

export function Panel({ title, width = 'full', children }: Props): JSX.Element {
  const id = useId();
  return (
    <section class={`card panel width-${width}`} aria-labelledby={id}>
      <h2 id={id}>{title}</h2>
      {children}
    </section>
  );
}
