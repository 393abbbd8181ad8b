import type { Option, OptionSet, RawOptions } from '@epistream/model';
import { type Command, Option as Flag } from 'commander';

function describe({ description, schema, repeats }: Option): string {
  const fallback = schema.default;
  const notes = [
    repeats && 'may repeat',
    fallback !== undefined && fallback !== false && `default: ${JSON.stringify(fallback)}`,
  ];
  const note = notes.filter(Boolean).join('; ').replaceAll('"', '');
  return note ? `${description} (${note})` : description;
}

function gather(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

/** Values stay text, to be checked by the same code as HTTP parameters. */
function addFlags(command: Command, heading: string, options: OptionSet): void {
  for (const [name, option] of Object.entries(options)) {
    const flag = new Flag(option.placeholder ? `--${name} <${option.placeholder}>` : `--${name}`, describe(option));
    command.addOption((option.placeholder ? flag.argParser(gather) : flag).helpGroup(heading));
  }
}

/** Gives a subcommand its flags, by heading, once it is chosen. Declaring those of all would slow every start. */
export function withFlags(command: Command, byHeading: Readonly<Record<string, OptionSet>>): Command {
  command.parent!.hook('preSubcommand', (_parent, chosen) => {
    if (chosen !== command) return;
    for (const [heading, options] of Object.entries(byHeading)) addFlags(command, heading, options);
  });
  return command;
}

/** Those of the set's options that were given. */
export function givenFlags(command: Command, options: OptionSet): RawOptions {
  const given = command.options.flatMap((flag) => {
    const value = command.getOptionValue(flag.attributeName()) as string[] | true | undefined;
    return value !== undefined && Object.hasOwn(options, flag.name()) ? [[flag.name(), value] as const] : [];
  });
  return Object.fromEntries(given);
}
