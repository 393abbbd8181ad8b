import { groupBy, type RawOptions } from '@epistream/model';

/** Reads options written as a refusal names them, such as `--sheet 2 --date-column "Day of report"`, or one a line. */
export function parseReadingOptions(text: string): RawOptions {
  const pairs = text
    .split(/\n|(?:^|\s)--(?=[a-z])/)
    .map((option) => /^([^\s=]+)[\s=]*(.*)$/.exec(option.trim()))
    .flatMap((parts) => (parts ? { name: parts[1]!, value: parts[2]!.replace(/^(["'])(.*)\1$/, '$2') } : []));
  return Object.fromEntries(
    [...groupBy(pairs, ({ name }) => name)].map(([name, given]) => [name, given.map(({ value }) => value)]),
  );
}
