// The options of the commands themselves. Those of queries and files come from their catalogues.
import { MAIN_QUERIES } from '@epistream/analysis';
import { READ_OPTIONS } from '@epistream/files';
import {
  APPLY_OPTIONS,
  DESCRIBING_OPTIONS,
  PUBLISHED_OPTIONS,
  DRY_RUN_OPTIONS,
  UNDO_OPTIONS,
} from '@epistream/ingestion';
import { choiceOption, listOption, numberOption, type OptionSet, switchOption, textOption } from '@epistream/model';
import { findQuery, PAGE_OPTIONS, SUMMARY_OPTIONS } from '@epistream/queries';

const dataset = textOption(
  "the dataset's name; by default that of the first source's layout, or else of its file",
  'ID',
);
const server = textOption('a running gateway; also EPISTREAM_SERVER', 'URL');
const { replace } = APPLY_OPTIONS;

/** The agency's own files, which go with a dataset's figures. */
export const AGENCY_OPTIONS = {
  places: textOption('a table or GeoJSON of your own places: their higher levels, populations and shapes', 'FILE'),
  rules: textOption('your own rules for the watchlist, as JSON or YAML', 'FILE'),
};

export const SCHEMA_OPTIONS = {
  schema: textOption('read by this saved schema, as inspect --format json gives it, or by any part of one', 'FILE'),
};

/** How a command reads its files. A server is sent the schema itself, and never a path. */
export const READING_OPTIONS = { ...SCHEMA_OPTIONS, ...READ_OPTIONS };

export const QUERY_COMMAND_OPTIONS = {
  format: choiceOption(
    'by default a table on a terminal, and CSV when piped',
    ['csv', 'json', 'parquet', 'table'],
    undefined,
  ),
  server,
  dataset: textOption("which of a server's datasets; by default its only one, or else jhu", 'ID'),
  replace,
  ...AGENCY_OPTIONS,
  ...DESCRIBING_OPTIONS,
  ...PUBLISHED_OPTIONS,
};

export const ANALYZE_OPTIONS = {
  out: textOption('the folder to write to (required)', 'DIR'),
  report: switchOption('also write report.html, which opens offline'),
  tables: choiceOption('every table that suits the data, or only the three main ones', ['all', 'main'], 'all'),
  dataset,
  replace,
  ...AGENCY_OPTIONS,
  ...DESCRIBING_OPTIONS,
  ...PUBLISHED_OPTIONS,
};

/** The query options of `analyze`. Each is passed to the tables whose query takes it. */
export function analysisOptions(): OptionSet {
  const options = Object.assign({}, ...MAIN_QUERIES.map((name) => findQuery(name).options)) as OptionSet;
  const top = textOption('how many locations weekly-stats (default: 100) and clusters (default: 50) take', 'N|all');
  const unpaged = Object.entries(options).filter(([name]) => !(name in PAGE_OPTIONS));
  return { ...Object.fromEntries(unpaged), top };
}

export const BULLETIN_OPTIONS = {
  out: textOption('the file to write; by default bulletin.html', 'FILE'),
  server,
  dataset: listOption(
    "one of a server's datasets, by default all; or the one dataset that all the sources are loaded into",
    'ID',
  ),
  replace,
  ...AGENCY_OPTIONS,
  ...DESCRIBING_OPTIONS,
  ...PUBLISHED_OPTIONS,
  title: textOption("the bulletin's heading; by default it names the diseases", 'TEXT'),
};

/** The query options of `bulletin`. Each is passed to the queries that take it. */
export function bulletinQueryOptions(): OptionSet {
  const shared = [
    'metric',
    'where',
    'to',
    'as-of',
    'location',
    'country',
    'continent',
    'exclude',
    'season',
    'skip-season',
  ];
  const { options } = findQuery('activity');
  return {
    ...Object.fromEntries(shared.map((name) => [name, options[name]!])),
    metric: textOption('report on this metric alone; by default on all', 'NAME'),
    suppress: numberOption(
      'withhold counts from 1 to N−1, and whatever would give them away',
      { min: 2, max: 1000, whole: true },
      undefined,
    ),
  };
}

export const LISTEN_OPTIONS = {
  port: numberOption(
    'also EPISTREAM_PORT; 3000 by default, and 0 for any that is free',
    { min: 0, max: 65535, whole: true },
    undefined,
  ),
  host: textOption('the address to listen on; also EPISTREAM_HOST; 127.0.0.1 by default', 'ADDRESS'),
  data: textOption('where state is kept; also EPISTREAM_DATA; .epistream by default', 'DIR'),
};

export const SERVE_OPTIONS = {
  ...LISTEN_OPTIONS,
  'if-empty': listOption('load this source when no other is given and nothing is stored', 'SOURCE'),
  'sample-if-empty': switchOption('the same as --if-empty sample'),
  dataset,
  ...AGENCY_OPTIONS,
  ...APPLY_OPTIONS,
  ...PUBLISHED_OPTIONS,
};

export const REMOTE_OPTIONS = { server };

const format = choiceOption('how each ingestion is reported', ['text', 'json'], 'text');

export const UNDO_COMMAND_OPTIONS = { server, format, ...UNDO_OPTIONS };

export const SCHEMA_COMMAND_OPTIONS = {
  server,
  set: textOption('correct it to this one, for the whole history; - is standard input', 'FILE'),
  format,
  ...SUMMARY_OPTIONS,
};

const data = textOption('a data folder that no server has open, in place of a server', 'DIR');

export const RULES_COMMAND_OPTIONS = {
  set: textOption('replace them with this JSON or YAML document', 'FILE'),
  server,
};

export const EXPORT_OPTIONS = {
  out: textOption('the file to write; by default standard output', 'FILE'),
  server,
  data,
};

export const IMPORT_OPTIONS = {
  server,
  data,
  dataset: textOption("the new dataset's name; by default the one that was exported", 'ID'),
  verify: switchOption('only check that the archive is whole and sound'),
};

export const INSPECT_OPTIONS = {
  format: choiceOption('how the reading is shown', ['text', 'json'], 'text'),
  server: textOption('read it as this gateway would, with the readings that it has stored', 'URL'),
  dataset: textOption("read it as it would be read into this one of a gateway's datasets", 'ID'),
};

export const INGEST_OPTIONS = {
  server,
  format,
  dataset,
  ...DRY_RUN_OPTIONS,
  ...AGENCY_OPTIONS,
  ...APPLY_OPTIONS,
  ...PUBLISHED_OPTIONS,
};

export const REBUILD_OPTIONS = {
  clear: switchOption("first remove this namespace's state from every Redis node, unless Kafka has lost records"),
};

export const DOCTOR_OPTIONS = {
  data: textOption("a data folder to examine; by default the settings' Kafka and Redis, or else their folder", 'DIR'),
  quick: switchOption('do not read every record in Kafka and every value in Redis'),
  format: choiceOption('how findings are reported', ['text', 'json'], 'text'),
};
