import { createReadStream, statSync } from 'node:fs';
import { withScratch } from '@epistream/analysis';
import { formatFlags, READ_OPTIONS } from '@epistream/files';
import { type Content, contentsOf, inspectContent, obtain, parseSource } from '@epistream/ingestion';
import { countOf, InputError, type Fit, type Inspection, listSome, meaningOf, readOptions } from '@epistream/model';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { INSPECT_OPTIONS } from '../options';
import { exitingOnSignals } from '../signals';
import { print, printable } from '../terminal/output';
import { layOutTable } from '../terminal/table';
import { givenSchema } from './schema-flag';

const METRICS_SHOWN = 12;

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', `${title}:`, ...lines.map((line) => `  ${line}`)];
}

function describeExtent({ locations, firstDay, lastDay, vintages }: NonNullable<Inspection['extent']>): string {
  const parts = [countOf(locations, 'location'), firstDay && `${firstDay} to ${lastDay}`];
  return [...parts, vintages > 0 && countOf(vintages, 'vintage')].filter(Boolean).join(', ');
}

function describeDoubt({ question, blocking, choices }: Inspection['doubts'][number]): string[] {
  const lines = choices.map(({ label, flags }, i) => {
    return `  ${label}${i === 0 && !blocking ? ' (taken)' : ''}: ${formatFlags(flags)}`;
  });
  return [question, ...lines];
}

function describeFit({ dataset, places, agreement, suspect }: Fit): string {
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  const agrees = agreement === null ? 'no figure in common' : `${percent(agreement)} of the figures in common agree`;
  return `${dataset}: it has ${percent(places)} of the places, and ${agrees}${suspect ? '; there it looks like a mistake' : ''}`;
}

function describe(name: string, inspection: Inspection & { readonly fits?: readonly Fit[] }): string {
  const { summary, dataset, extent, columns, sample, metrics, doubts, warnings, flags, refusal } = inspection;
  const roles = columns.map((column) => [column.name, column.role, column.reason, listSome(column.examples, 3)]);
  const meanings = metrics.slice(0, METRICS_SHOWN).map((metric) => `${metric.name}: ${meaningOf(metric)}`);
  if (metrics.length > METRICS_SHOWN) meanings.push(`and ${metrics.length - METRICS_SHOWN} more`);
  const names = columns.map((column) => column.name);
  const lines = [
    `${name}: ${summary}`,
    ...(extent ? [`It has ${describeExtent(extent)}${dataset ? `, for the dataset ${dataset}` : ''}.`] : []),
    ...section('Columns', roles.length > 0 ? layOutTable(['column', 'role', 'why', 'examples'], roles) : []),
    ...section('First rows', sample.length > 0 ? layOutTable(names, sample) : []),
    ...section('Metrics', meanings),
    ...section('Stored datasets that it fits, best first', (inspection.fits ?? []).map(describeFit)),
    ...section('Warnings', warnings),
    ...section('Doubts', doubts.flatMap(describeDoubt)),
    // Those of a refused file would settle its doubts blindly.
    ...section('Flags that repeat this reading', refusal === null ? [formatFlags(flags)].filter(Boolean) : []),
    ...section('It would be refused', refusal === null ? [] : [refusal]),
  ];
  return `${lines.map(printable).join('\n')}\n`;
}

/** A file that would be refused is still inspected, so the command succeeds. */
export async function inspect(given: string, command: Command): Promise<void> {
  const { format, server, dataset } = readOptions(INSPECT_OPTIONS, givenFlags(command, INSPECT_OPTIONS));
  const options = givenFlags(command, READ_OPTIONS);
  readOptions(READ_OPTIONS, options);
  const source = parseSource(given);
  const schema = await givenSchema(command);
  const inspectOne = async (content: Content): Promise<Inspection> => {
    if (content.kind !== 'file') throw new InputError(`${source.label} is generated, so there is no file to inspect`);
    if (server === undefined && dataset === undefined) return inspectContent({ ...content, schema });
    const { connectTo } = await import('./connect');
    const file = { body: createReadStream(content.path), bytes: statSync(content.path).size };
    return connectTo(server).inspect({
      dataset,
      schema,
      options: { ...options, name: content.name || undefined },
      ...file,
    });
  };
  await exitingOnSignals(() =>
    withScratch(async (newPath) => {
      for (const content of contentsOf(await obtain(source, { options, newPath }))) {
        const inspection = await inspectOne(content);
        const name = content.name || source.label;
        await print([format === 'json' ? `${JSON.stringify(inspection)}\n` : describe(name, inspection)]);
      }
    }),
  );
}
