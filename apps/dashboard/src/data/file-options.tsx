import type { JSX } from 'preact';
import type { FileOptions } from './drafts';
import { Check, TextField } from './fields';
import { REPLACE } from './wording';

interface Props {
  readonly options: FileOptions;
  /** The file makes its dataset, whose title is asked for beside its name. */
  readonly isFirst: boolean;
  readonly onChange: (options: FileOptions) => void;
}

export function FileOptionFields({ options, isFirst, onChange }: Props): JSX.Element {
  const text = (
    name: Exclude<keyof FileOptions, 'replace'>,
  ): Pick<Parameters<typeof TextField>[0], 'value' | 'onChange'> => ({
    value: options[name],
    onChange: (value) => onChange({ ...options, [name]: value }),
  });
  return (
    <div class="controls">
      {!isFirst && <TextField label="Title, for charts" placeholder="as it is" {...text('title')} />}
      <TextField label="Credit" placeholder="who published it" {...text('credit')} />
      <TextField label="Published on, if not today" type="date" {...text('published')} />
      <TextField label="Replay, days a second" type="number" placeholder="all at once" {...text('pace')} />
      {!isFirst && (
        <Check label={REPLACE} value={options.replace} onChange={(replace) => onChange({ ...options, replace })} />
      )}
    </div>
  );
}
