// Writes docs/queries.md from the query catalogue. Run it with `npx tsx scripts/generate-query-reference.ts`.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Option, OptionSet } from '@epistream/model';
import { COMMON_OPTIONS, PAGE_OPTIONS, QUERIES, type Query } from '@epistream/queries';

const INTRODUCTION = `<!-- Generated from the query catalogue by scripts/generate-query-reference.ts. -->

# Queries

A query takes the same options on the command line and over HTTP:

\`\`\`sh
epistream query trends sample --order sum --top 10
curl 'http://127.0.0.1:3000/v1/datasets/sample/trends?order=sum&top=10'
\`\`\`

[Definitions](definitions.md) says how each figure is worked out, and [Recipes](recipes.md) has a command for each common
analysis.`;

const code = (text: string): string => `\`${text}\``;

function table(header: readonly string[], rows: readonly string[][]): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  return [header, header.map(() => '---'), ...rows].map(line).join('\n');
}

function optionRow([name, { description, placeholder = '', repeats, schema }]: [string, Option]): string[] {
  const { minimum, maximum, default: fallback } = schema as { minimum?: number; maximum?: number; default?: string };
  const values = placeholder.split('|').map(code).join(', ');
  // A bound that only guards the arithmetic would be noise here.
  const bounds = maximum !== undefined && maximum < 1e6 ? `, ${minimum} to ${maximum}` : '';
  return [
    code(name),
    values + bounds + (repeats ? '; may repeat' : ''),
    fallback === undefined ? '' : code(fallback),
    description.charAt(0).toUpperCase() + description.slice(1),
  ];
}

function optionTable(options: OptionSet): string[] {
  const rows = Object.entries(options).map(optionRow);
  return rows.length > 0 ? [table(['Option', 'Value', 'Default', 'Meaning'], rows)] : [];
}

function section({ name, summary, definition, columns, processor, ownOptions }: Query): string[] {
  return [
    `## ${name}`,
    `${summary}. ${definition}`,
    `Columns: ${Object.keys(columns).map(code).join(', ')}. Answers are as recent as the ${code(processor)} service.`,
    ...optionTable(ownOptions),
  ];
}

export function queryReference(): string {
  const overview = QUERIES.map(({ name, summary }) => [`[${code(name)}](#${name})`, summary]);
  const blocks = [
    INTRODUCTION,
    table(['Query', 'Gives'], overview),
    '## Options of every query',
    ...optionTable({ ...COMMON_OPTIONS, ...PAGE_OPTIONS }),
    ...QUERIES.flatMap(section),
  ];
  return `${blocks.join('\n\n')}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(new URL('../docs/queries.md', import.meta.url), queryReference());
}
