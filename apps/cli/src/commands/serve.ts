import { READ_OPTIONS } from '@epistream/files';
import { APPLY_OPTIONS, parseSource, parseSources, PUBLISHED_OPTIONS, statSource } from '@epistream/ingestion';
import { countOf, InputError, readOptions } from '@epistream/model';
import { feedsOf, runProcess } from '@epistream/service';
import type { Command } from 'commander';
import type { Started } from '../embedded/embedded-ingestor';
import { runEmbedded } from '../embedded/embedded.module';
import { givenFlags } from '../flags';
import { SERVE_OPTIONS } from '../options';
import { listenFlags } from './listen-flags';
import { givenRules } from './rules-flag';
import { givenSchema } from './schema-flag';

function banner({ url, folder, datasets }: Started): string {
  const start = process.env.npm_lifecycle_event === 'start' ? 'npm start --' : 'epistream serve';
  const held = datasets.map(({ id, generated, locations, lastDate }) => {
    const extent = lastDate ? `${countOf(locations, 'location')}, up to ${lastDate}` : 'loading';
    return `  ${id}: ${extent}${generated ? ' (generated, not real)' : ''}`;
  });
  const howToLoad = [
    'To load real data, drop a file on the Data page, or start with a source:',
    `  ${start} flusight    follows US influenza admissions; --help lists the others`,
    `  ${start} jhu         downloads the Johns Hopkins file`,
    `  ${start} FILE        reads one of your own`,
    '',
  ];
  return [
    '',
    `epistream is serving on ${url}`,
    `  API: ${url}/docs`,
    `  state: ${folder}`,
    ...held,
    '',
    ...(datasets.every(({ generated }) => generated) ? howToLoad : []),
    'Ctrl-C stops it.\n',
  ].join('\n');
}

export async function serve(given: readonly string[], command: Command): Promise<void> {
  const own = readOptions(SERVE_OPTIONS, givenFlags(command, SERVE_OPTIONS));
  const options = givenFlags(command, { ...APPLY_OPTIONS, ...READ_OPTIONS });
  readOptions({ ...APPLY_OPTIONS, ...PUBLISHED_OPTIONS, ...READ_OPTIONS }, options);
  const sources = parseSources(given, options.published);
  const ifEmpty = [...new Set([...own['if-empty'], ...(own['sample-if-empty'] ? ['sample'] : [])])].map(parseSource);
  const places = own.places === undefined ? undefined : parseSource(own.places);
  for (const source of [...sources, places]) if (source?.kind === 'path') statSource(source.path);
  if (places && sources.length === 0 && !own.dataset) throw new InputError('--places needs a source, or --dataset');
  const schema = await givenSchema(command);
  const rules = await givenRules(command);
  if (rules && sources.length === 0 && !own.dataset) throw new InputError('--rules needs a source, or --dataset');

  const environment = {
    ...process.env,
    ...listenFlags(command),
    ...(own.dataset && { EPISTREAM_DATASET: own.dataset }),
  };
  await runProcess('embedded', environment, (context) => {
    const configured = feedsOf(context.settings);
    const named = sources.length > 0 && { sources, ownDatasets: [], fromCommandLine: true };
    return runEmbedded(context, {
      feeds: { ...configured, options: { ...configured.options, ...options }, schema, places, ...named },
      ifEmpty,
      rules,
      onStarted: (started) => process.stdout.write(banner(started)),
    });
  });
}
