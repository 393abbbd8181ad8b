import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';

export function Panel({
  title,
  width,
  children,
}: {
  title: string;
  width: string;
  children: ComponentChildren;
}): JSX.Element {
  const id = useId();
  return (
    <section class={`card panel width-${width}`} aria-labelledby={id}>
      <h2 id={id}>{title}</h2>
      {children}
    </section>
  );
}

interface Props {
  readonly label: string;
  /** One that starts with `#` heads numbers. */
  readonly columns: readonly string[];
  readonly rows: readonly (readonly [key: string, ...cells: ComponentChildren[]])[];
}

/** A table whose cells may hold links and buttons. */
export function Listing({ label, columns, rows }: Props): JSX.Element {
  const classes = columns.map((column) => (column.startsWith('#') ? 'number' : undefined));
  return (
    <div class="scroller listing" role="group" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map((column, i) => (
              <th scope="col" class={classes[i]}>
                {column.replace('#', '')}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(([key, ...cells]) => (
            <tr key={key}>
              {cells.map((cell, i) => (
                <td class={classes[i]}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
