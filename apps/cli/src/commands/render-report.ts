// The one way in which `bulletin` and `analyze --report` reach the dashboard's code. Import it only when it is needed.
import { readFile } from 'node:fs/promises';
import type { Analysis } from '@epistream/analysis';
import { pickOptions, type RawOptions } from '@epistream/model';
import { SUMMARY_OPTIONS } from '@epistream/queries';
import type { UsTopology } from '../../../dashboard/src/charts/atlases';
import { searchOf } from '../../../dashboard/src/figures/ask';
import { localToday } from '../../../dashboard/src/figures/format';
import { composeReport, usualDatasets } from '../../../dashboard/src/report/compose-report';
import type { ReportRequest, ReportSource } from '../../../dashboard/src/report/report';
import { reportHtml } from '../../../dashboard/src/report/report-html';

export { type ReportSource, usualDatasets };

/** `optionsFor` gives those of the user's options that a query takes. */
export async function sourceOf(
  analysis: Analysis,
  options: RawOptions,
  optionsFor: (query: string) => RawOptions,
): Promise<ReportSource> {
  const dataset = await analysis.describe(pickOptions(SUMMARY_OPTIONS, options));
  return {
    dataset,
    files: analysis.ingestions.filter(({ ingestion }) => ingestion <= dataset.ingestion).map(({ source }) => source),
    run: async (name, own) => analysis.query(name, { ...optionsFor(name), ...own }),
  };
}

export async function renderReport(
  request: Omit<ReportRequest, 'params' | 'today'>,
  options: RawOptions,
): Promise<string> {
  const report = await composeReport({ ...request, params: searchOf(options), today: localToday() });
  const read = (name: string): Promise<string> => readFile(new URL(`report/${name}`, import.meta.url), 'utf8');
  return reportHtml(report, {
    template: () => read('report.html'),
    atlas: async (name) => JSON.parse(await read(`${name}.json`)) as UsTopology,
  });
}
