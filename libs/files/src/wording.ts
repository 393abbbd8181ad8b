import { formatCount } from '@epistream/model';

const LONGEST_QUOTE = 60;

export const LONG_TABLE_ADVICE = 'name its columns with --location-column, --date-column, and --cumulative or --daily';

/** A user's text as it stands in a message: short, and with control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

/** A message without the texts that `quote` put into it. */
export function withoutQuotes(message: string): string {
  return message.replace(/"(?:[^"\\]|\\.)*"/g, 'the cell');
}

export function mebibytes(bytes: number): string {
  return `${formatCount(bytes / 2 ** 20)} MiB`;
}
