import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { DARK, LIGHT } from '../charts/theme';
import { Link } from '../components/link';
import { type Navigation, SurroundingsContext, useNavigation } from '../components/surroundings';
import { DataPage } from '../data/data-page';
import { titleOf } from '../figures/wording';
import { isAnalysis } from '../views';
import { opensWatchlist, WATCHLIST_TAB } from '../watchlist/first-page';
import { WatchlistPage } from '../watchlist/watchlist-page';
import { readCsv } from './api';
import { BULLETIN_TAB, BulletinPage } from './bulletin-page';
import { Freshness } from './freshness';
import { Header } from './header';
import { type Live, useLive } from './live';
import { Notices } from './notices';
import { hrefOf, keeping, toView, useRoute } from './route';
import { needsSignIn, SignIn } from './sign-in';
import { Failure, Message, Skeleton } from './states';
import { type Dashboard, useDashboard } from './use-dashboard';
import { useDarkTheme } from './use-theme';
import { ViewPage } from './view-page';

const DATA_TAB = { id: 'data', title: 'Data' };
/** The pages that are no view of one dataset's figures. */
const OTHER_TABS = [BULLETIN_TAB, DATA_TAB];

function Content({ dashboard, live }: { readonly dashboard: Dashboard; readonly live: Live }): JSX.Element {
  const { params } = useNavigation();
  const { datasets, dataset, shown, view, ingestions, page } = dashboard;
  if (needsSignIn(datasets.error, page.error)) return <SignIn />;
  if (!datasets.value) return datasets.error ? <Failure error={datasets.error} /> : <Skeleton />;
  if (params.get('view') === BULLETIN_TAB.id) return <BulletinPage datasets={datasets.value} />;
  if (opensWatchlist(params, datasets.value)) return <WatchlistPage datasets={datasets.value} live={live} />;
  if (dataset && shown && view) {
    return (
      <>
        <Notices dataset={dataset} ingestions={ingestions} />
        <ViewPage
          key={view.id}
          view={view}
          dataset={shown}
          ingestions={ingestions}
          loaded={page}
          preview={dashboard.preview}
        />
      </>
    );
  }
  if (!dataset && params.has('dataset') && params.get('view') !== DATA_TAB.id) {
    return (
      <Message alert title={`There is no dataset “${params.get('dataset')}”`}>
        <p>It may have been deleted, or not be loaded yet. It will show here as soon as it exists.</p>
        <Link to={{ ...keeping(params, []), view: DATA_TAB.id }}>See the datasets</Link>
      </Message>
    );
  }
  return <DataPage datasets={datasets.value} dataset={dataset} ingestions={ingestions} live={live} />;
}

export function App(): JSX.Element {
  const [params, change] = useRoute();
  const [dark, flipTheme] = useDarkTheme();
  const live = useLive();
  const otherTab = OTHER_TABS.find(({ id }) => id === params.get('view'));
  const dashboard = useDashboard(params, live, otherTab === undefined);
  const { datasets, dataset, shown, view, views, directory, ingestions, page } = dashboard;
  const isWatchlist = opensWatchlist(params, datasets.value ?? []);
  const { id: current, title } = isWatchlist ? WATCHLIST_TAB : (view ?? otherTab ?? DATA_TAB);

  useEffect(
    () => void (document.title = [title, !isWatchlist && dataset?.id, 'epistream'].filter(Boolean).join(' · ')),
    [title, dataset?.id],
  );
  // A copied URL must keep showing this dataset when others are added.
  useEffect(() => {
    if (dataset && view && !params.has('dataset')) change({ dataset: dataset.id }, true);
  }, [params, dataset?.id, view]);

  const navigation: Navigation = {
    params,
    change,
    busy: page.busy,
    hrefOf: (changes) => hrefOf(params, changes),
    readCsv: (query, options) => readCsv(dataset!.id, query, options),
    toPlace: (place) => ({ ...toView(params, 'place'), place }),
  };
  const origin = dataset ? { ...dataset, subject: params.get('title') || undefined } : { id: '', generated: false };
  const running = ingestions.find(({ status }) => status === 'running');
  return (
    <SurroundingsContext.Provider value={{ theme: dark ? DARK : LIGHT, origin, navigation }}>
      <Header
        datasets={datasets.value ?? []}
        dataset={dataset}
        tabs={
          views.length > 0 ? [WATCHLIST_TAB, ...views.filter((other) => !isAnalysis(other)), ...OTHER_TABS] : [DATA_TAB]
        }
        analyses={views.filter(isAnalysis)}
        current={current}
        places={directory?.entries ?? []}
        dark={dark}
        onFlipTheme={flipTheme}
      />
      <main id="content" tabIndex={-1}>
        <div class="heading">
          <div>
            <h1>{datasets.value ? title : 'epistream'}</h1>
            {view && dataset && <p class="dataset-title">{titleOf(origin)}</p>}
          </div>
          {isWatchlist && live.connection === 'lost' && (
            <p class="problem" role="status">
              The connection is lost, so this list may be out of date.
            </p>
          )}
          {dataset && !isWatchlist && (
            <Freshness
              dataset={(view && shown) ?? dataset}
              complete={dataset.complete}
              connection={live.connection}
              running={running}
            />
          )}
        </div>
        <Content dashboard={dashboard} live={live} />
      </main>
    </SurroundingsContext.Provider>
  );
}
