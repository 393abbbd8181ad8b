// Runs in Node: nothing here, or in what it imports, may touch the DOM.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { DatasetSummary, QueryResult, RawOptions } from '@epistream/model';
import type { UsTopology } from '../charts/atlases';
import { asking, remembering, searchOf } from '../figures/ask';
import { Directory } from '../figures/directory';
import { composeView, usAtlasesOf, type DashboardView } from '../figures/view';
import { creditOf } from '../figures/wording';
import { isOffered, viewsFor } from '../views';
import { familiesOf } from '../views/forecasts';
import { type Report, REPORT_DATA_ID, type Section } from './report';

export interface ReportInput {
  /** As of the ingestion that the options name, if they name one. */
  readonly dataset: DatasetSummary;
  readonly sources: readonly string[];
  /** Those that the user gave. */
  readonly options: RawOptions;
  /** Holds report.js, report.css and the US atlases. */
  readonly assetsFolder: string;
  /** Adds those of the user's options that the query takes. The options passed here win, even when undefined. */
  readonly query: (name: string, options: RawOptions) => Promise<QueryResult>;
}

interface ReportView extends DashboardView {
  /** The family of metrics to forecast. */
  readonly series?: string;
}

/** Vaccination data is about regions and age bands, where continents and clusters have nothing to say. */
function viewsOfReport(dataset: DatasetSummary, directory: Directory, options: RawOptions): ReportView[] {
  const families = familiesOf(dataset);
  const hasCentres = dataset.attributes.includes('centres');
  const wanted =
    hasCentres || families.length > 0 || dataset.id === 'italy-vaccines'
      ? ['situation', hasCentres ? 'centres' : 'monthly', 'forecasts']
      : ['situation', 'monthly', 'weekly', 'clusters', 'compare', 'thresholds'];
  return viewsFor(dataset)
    .filter((view) => wanted.includes(view.id) && isOffered(view, dataset, directory))
    .flatMap((view) => {
      if (view.id !== 'forecasts' || families.length === 0 || options.metric !== undefined) return view;
      return families.map((series, i) => ({
        ...view,
        series,
        id: `${view.id}-${i + 1}`,
        title: `${view.title}: ${series.slice(0, -2)}`,
        definitions: i === 0 ? view.definitions : [],
      }));
    });
}

function escapeText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
}

function hashOf(inline: string): string {
  return `'sha256-${createHash('sha256').update(inline).digest('base64')}'`;
}

/** The whole of report.html, which loads nothing from anywhere. */
export async function renderReport({ dataset, sources, options, assetsFolder, query }: ReportInput): Promise<string> {
  const run = remembering(query);
  const sections: Section[] = [];
  const directory = new Directory((await asking(run, {})('places')).data);
  for (const view of viewsOfReport(dataset, directory, options)) {
    const { id, title, definitions, series } = view;
    // The user's `top` sizes the weekly and cluster cohorts, not the forecast rankings.
    const params = searchOf({ ...options, series, ...(id.startsWith('forecasts') && { top: undefined }) });
    const { summary, facts, notes, strata, figures, notYet } = await composeView(
      view,
      { dataset, latest: dataset },
      params,
      run,
    );
    if (notYet) continue;
    sections.push({
      id,
      title,
      definitions,
      summary,
      facts,
      notes,
      strata,
      figures: figures.map((figure) => ({ ...figure, controls: [] })),
    });
  }
  const readAsset = (name: string): Promise<string> => readFile(join(assetsFolder, name), 'utf8');
  const atlases = await Promise.all(
    usAtlasesOf(sections.flatMap(({ figures }) => figures)).map(
      async (name) => [name, JSON.parse(await readAsset(`${name}.json`)) as UsTopology] as const,
    ),
  );
  const title = dataset.title ?? creditOf(dataset);
  const report: Report = { title, dataset, sources, options: [...searchOf(options)], sections, atlases };

  const [script, styles] = await Promise.all([readAsset('report.js'), readAsset('report.css')]);
  const policy = `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(styles)}; img-src data: blob:; base-uri 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeText(report.title)}: epistream report</title>
<style>${styles}</style>
</head>
<body>
<noscript>This report needs JavaScript to draw its charts. The CSV files beside it hold the figures.</noscript>
<div id="app"></div>
<script type="application/json" id="${REPORT_DATA_ID}">${JSON.stringify(report).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
}
