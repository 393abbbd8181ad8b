// The bulletin that `epistream bulletin` writes, of the server's datasets, to print or to save as the same file.
import { type DatasetSummary, messageOf } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Entry } from '../components/controls';
import { save } from '../components/downloads';
import { useNavigation } from '../components/surroundings';
import { localToday } from '../figures/format';
import { titleOf } from '../figures/wording';
import { composeReport, usualDatasets } from '../report/compose-report';
import type { Report } from '../report/report';
import { reportHtml } from '../report/report-html';
import { Sheet } from '../report/sheet';
import { queriesOf, readAtlas, readReportTemplate } from './api';
import { loadAtlases } from './load-atlases';
import { Failure, Message, Skeleton } from './states';
import { useLoad } from './use-load';

export const BULLETIN_TAB = { id: 'bulletin', title: 'Bulletin' };

/** The parameters of the link that are options of the bulletin. The rest belong to the other views. */
const OPTIONS = ['to', 'suppress', 'season', 'skip-season'];

async function compose(
  datasets: readonly DatasetSummary[],
  params: URLSearchParams,
  title: string | undefined,
): Promise<Report | undefined> {
  if (datasets.length === 0) return undefined;
  const sources = datasets.map((dataset) => ({ dataset, files: [], run: queriesOf(dataset.id) }));
  const report = await composeReport({ kind: 'bulletin', sources, params, title, today: localToday() });
  await loadAtlases({ figures: report.sections.flatMap(({ figures }) => figures) });
  return report;
}

function Choices({ offered, chosen }: Readonly<Record<'offered' | 'chosen', readonly DatasetSummary[]>>): JSX.Element {
  const { params, change } = useNavigation();
  const toggle = (dataset: DatasetSummary): void => {
    const ids = offered.filter((other) => chosen.includes(other) !== (other === dataset)).map(({ id }) => id);
    change({ include: ids.length > 0 ? ids : '' });
  };
  const entry = (param: string): { value: string; onEnter: (text: string | undefined, amends: boolean) => void } => ({
    value: params.get(param) ?? '',
    onEnter: (text, amends) => change({ [param]: text }, amends),
  });
  return (
    <div class="controls">
      <Entry type="text" label="Heading" placeholder="the diseases" {...entry('heading')} />
      <Entry type="date" label="To" {...entry('to')} />
      <Entry type="number" label="Withhold counts under" min="2" max="1000" {...entry('suppress')} />
      {offered.length > 1 &&
        offered.map((dataset) => (
          <label class="check" key={dataset.id}>
            <input type="checkbox" checked={chosen.includes(dataset)} onChange={() => toggle(dataset)} />
            {titleOf(dataset)}
          </label>
        ))}
    </div>
  );
}

export function BulletinPage({ datasets }: { readonly datasets: readonly DatasetSummary[] }): JSX.Element {
  const { params } = useNavigation();
  const [failure, setFailure] = useState('');
  const offered = datasets.filter(({ metrics }) => metrics.length > 0);
  const chosen = params.has('include')
    ? offered.filter(({ id }) => params.getAll('include').includes(id))
    : usualDatasets(offered);
  const options = new URLSearchParams([...params].filter(([name, value]) => OPTIONS.includes(name) && value !== ''));
  const title = params.get('heading') || undefined;
  const key = JSON.stringify([chosen.map(({ id }) => id), options.toString(), title]);
  const revision = chosen.map(({ ingestion, updatedAt }) => `${ingestion} ${updatedAt}`).join();
  const { value: report, error, busy } = useLoad(key, revision, () => compose(chosen, options, title));

  // What is on show while a new bulletin loads may have counts that the new one withholds.
  const isReady = report !== undefined && !busy && !error;
  const download = (): void => {
    reportHtml(report!, { template: readReportTemplate, atlas: readAtlas }).then(
      (html) => save(`bulletin_${report!.date ?? report!.written}.html`, new Blob([html], { type: 'text/html' })),
      (cause: unknown) => setFailure(`The bulletin was not saved: ${messageOf(cause)}`),
    );
  };
  return (
    <>
      <div class="bulletin-tools">
        <Choices offered={offered} chosen={chosen} />
        <div class="row">
          <button type="button" disabled={!isReady} onClick={() => print()}>
            Print
          </button>
          <button type="button" class="primary" disabled={!isReady} onClick={download}>
            Download as one file
          </button>
        </div>
        {failure && (
          <p class="problem" role="alert">
            {failure}
          </p>
        )}
      </div>
      <div class="results" aria-busy={busy}>
        {error ? (
          <Failure error={error} />
        ) : isReady ? (
          <Sheet report={report} />
        ) : busy ? (
          <Skeleton />
        ) : (
          <Message title="There is nothing to report on">
            <p>Choose a dataset above, or load one in the Data view.</p>
          </Message>
        )}
      </div>
    </>
  );
}
