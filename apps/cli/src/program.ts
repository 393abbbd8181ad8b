import { NAMED_SOURCES } from '@epistream/ingestion';
import { type ServiceName, SERVICES, VERSION } from '@epistream/model';
import { QUERIES } from '@epistream/queries';
import { Argument, Command } from 'commander';
import { analyze } from './commands/analyze';
import { query } from './commands/query';
import { withFlags } from './flags';
import {
  analysisOptions,
  ANALYZE_OPTIONS,
  BULLETIN_OPTIONS,
  bulletinQueryOptions,
  DOCTOR_OPTIONS,
  EXPORT_OPTIONS,
  IMPORT_OPTIONS,
  INGEST_OPTIONS,
  INSPECT_OPTIONS,
  LISTEN_OPTIONS,
  QUERY_COMMAND_OPTIONS,
  READING_OPTIONS,
  REBUILD_OPTIONS,
  REMOTE_OPTIONS,
  RULES_COMMAND_OPTIONS,
  SCHEMA_COMMAND_OPTIONS,
  SERVE_OPTIONS,
  UNDO_COMMAND_OPTIONS,
} from './options';

const OPTIONS = 'Options:';
const READING = 'Reading files:';
const SOURCES = `a path, - for standard input, an http(s) URL, or one of ${NAMED_SOURCES.map(({ name }) => name).join(', ')}; sample:LOCATIONSxDAYS sets the sample's size`;

const EXAMPLES = `
Each command and each query has its own --help. Examples:
  epistream query monthly-means jhu --country France
  epistream query trends cases.csv --order sum --top 10
  epistream analyze cases.csv --out results --report
  epistream bulletin flu.csv covid.csv rsv.csv --out week.html
  epistream serve jhu
  epistream ingest newer.csv --server http://127.0.0.1:3000`;

function addQueries(program: Command): void {
  const parent = program
    .command('query')
    .description('answer one query, from sources or from a server')
    .helpCommand(false);
  parent.usage('NAME [SOURCE...] [options]').commandsGroup('Queries (each has its own --help):');
  for (const declared of QUERIES) {
    const command = parent
      .command(declared.name)
      .summary(declared.summary)
      .description(
        `${declared.summary}. ${declared.definition}\n\nColumns: ${Object.keys(declared.columns).join(', ')}`,
      )
      .argument('[SOURCE...]', SOURCES)
      .action((sources: string[]): Promise<void> => query(declared, sources, command));
    withFlags(command, {
      'Query:': { ...declared.ownOptions, ...declared.options },
      [OPTIONS]: QUERY_COMMAND_OPTIONS,
      [READING]: READING_OPTIONS,
    });
  }
}

/** Commands that need Nest, Kafka or HTTP import them only when they run. */
export function createProgram(): Command {
  const program = new Command('epistream')
    .description('Live, exact answers from published outbreak counts.')
    .version(VERSION)
    .helpCommand(false)
    .exitOverride()
    .showHelpAfterError('(--help shows the usage)')
    .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'epistream:')) })
    .addHelpText('after', EXAMPLES);
  addQueries(program);

  const analyzing = program.command('analyze').description('write the tables that suit the data, and a report');
  withFlags(analyzing, { [OPTIONS]: ANALYZE_OPTIONS, 'Queries:': analysisOptions(), [READING]: READING_OPTIONS })
    .argument('<SOURCE...>', SOURCES)
    .action((sources: string[]) => analyze(sources, analyzing));

  const writing = program
    .command('bulletin')
    .description("write the week's bulletin, as one HTML file to print or send");
  withFlags(writing, { [OPTIONS]: BULLETIN_OPTIONS, 'Queries:': bulletinQueryOptions(), [READING]: READING_OPTIONS })
    .argument('[SOURCE...]', `${SOURCES}; each is a dataset of its own, unless --dataset joins them`)
    .action(async (sources: string[]) => (await import('./commands/bulletin')).bulletin(sources, writing));

  const inspecting = program.command('inspect').description('say how a file would be read, and store nothing');
  withFlags(inspecting, { [OPTIONS]: INSPECT_OPTIONS, [READING]: READING_OPTIONS })
    .argument('<SOURCE>', 'a path, - for standard input, an http(s) URL, or a built-in source')
    .action(async (source: string) => (await import('./commands/inspect')).inspect(source, inspecting));

  const serving = program.command('serve').description('run every service in one process, with the dashboard');
  withFlags(serving, { [OPTIONS]: SERVE_OPTIONS, [READING]: READING_OPTIONS })
    .argument('[SOURCE...]', `${SOURCES}; each is kept up to date`)
    .action(async (sources: string[]) => (await import('./commands/serve')).serve(sources, serving));

  const ingesting = program.command('ingest').description('send sources to a server, and wait until they are applied');
  withFlags(ingesting, { [OPTIONS]: INGEST_OPTIONS, [READING]: READING_OPTIONS })
    .argument('[SOURCE...]', `${SOURCES}; none is needed with --places and --dataset`)
    .addHelpText('after', '\nA server that has a write token needs it in EPISTREAM_TOKEN.')
    .action(async (sources: string[]) => (await import('./commands/ingest')).ingest(sources, ingesting));

  const undoing = program.command('undo').description('take an ingestion back, as if it had never come');
  withFlags(undoing, { [OPTIONS]: UNDO_COMMAND_OPTIONS })
    .argument('<DATASET>')
    .argument('[N]', "the ingestion's number; by default the last that was not refused")
    .action(async (dataset: string, n?: string) => (await import('./commands/undo')).undo(dataset, n, undoing));

  const describing = program.command('schema').description("print what a dataset's figures mean, or correct that");
  withFlags(describing, { [OPTIONS]: SCHEMA_COMMAND_OPTIONS })
    .argument('<DATASET>')
    .action(async (dataset: string) => (await import('./commands/schema')).schema(dataset, describing));

  const ruling = program.command('rules').description("print or replace a dataset's rules for the watchlist");
  withFlags(ruling, { [OPTIONS]: RULES_COMMAND_OPTIONS })
    .argument('<DATASET>')
    .action(async (dataset: string) => (await import('./commands/rules')).rules(dataset, ruling));

  const deleting = program.command('delete').description('delete a dataset from a server');
  withFlags(deleting, { [OPTIONS]: REMOTE_OPTIONS })
    .argument('<DATASET>')
    .action(async (dataset: string) => (await import('./commands/delete')).deleteDataset(dataset, deleting));

  const exporting = program.command('export').description('write a dataset with its whole history to an archive');
  withFlags(exporting, { [OPTIONS]: EXPORT_OPTIONS })
    .argument('<DATASET>')
    .action(async (dataset: string) => (await import('./commands/archives')).exportDataset(dataset, exporting));

  const importing = program.command('import').description('make a dataset from an archive, or verify one');
  withFlags(importing, { [OPTIONS]: IMPORT_OPTIONS })
    .argument('<ARCHIVE>', 'a path, - for standard input, or an http(s) URL')
    .action(async (archive: string) => (await import('./commands/archives')).importDataset(archive, importing));

  const service = program.command('service').description('run one service, on Kafka and Redis');
  withFlags(service, { [OPTIONS]: LISTEN_OPTIONS })
    .addArgument(new Argument('<NAME>', 'which service').choices(SERVICES))
    .addHelpText(
      'after',
      '\nSettings come from EPISTREAM_* variables, such as EPISTREAM_KAFKA_BROKERS and EPISTREAM_REDIS_URL.',
    )
    .action(async (name: ServiceName) => (await import('./commands/service')).service(name, service));

  const rebuilding = program
    .command('rebuild')
    .description('rebuild what Redis lacks from Kafka, and wait until it is whole');
  withFlags(rebuilding, { [OPTIONS]: REBUILD_OPTIONS }).action(async () =>
    (await import('./commands/rebuild')).rebuild(rebuilding),
  );

  const examining = program
    .command('doctor')
    .description('check a deployment or a data folder for damage and bad settings, and say what to do');
  withFlags(examining, { [OPTIONS]: DOCTOR_OPTIONS }).action(async () =>
    (await import('./commands/doctor')).doctor(examining),
  );

  program
    .command('inspect-store', { hidden: true })
    .argument('<FILE>')
    .action(async (path: string) => (await import('./commands/inspect-store')).inspectStore(path));
  return program;
}
