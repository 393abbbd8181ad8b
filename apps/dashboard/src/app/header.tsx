import type { DatasetSummary } from '@epistream/model';
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { Link } from '../components/link';
import { PlaceSearch } from '../components/place-search';
import { useNavigation } from '../components/surroundings';
import type { PlaceOption } from '../figures/directory';
import { keeping, toView } from './route';
import { SignOut } from './sign-in';

interface Tab {
  readonly id: string;
  readonly title: string;
}

interface Props {
  readonly datasets: readonly DatasetSummary[];
  readonly dataset: DatasetSummary | undefined;
  readonly tabs: readonly Tab[];
  /** They follow the tabs, in smaller type. */
  readonly analyses: readonly Tab[];
  readonly current: string;
  readonly places: readonly PlaceOption[];
  readonly dark: boolean;
  readonly onFlipTheme: () => void;
}

export function Header({ datasets, dataset, tabs, analyses, current, places, dark, onFlipTheme }: Props): JSX.Element {
  const { params, change, toPlace } = useNavigation();
  const nav = useRef<HTMLElement>(null);
  // On a phone the tabs scroll sideways. `scrollIntoView` would also move where the Tab key starts.
  useEffect(() => {
    const tab = nav.current!.querySelector<HTMLElement>('[aria-current]');
    if (tab) nav.current!.scrollLeft = tab.offsetLeft - (nav.current!.clientWidth - tab.offsetWidth) / 2;
  }, [current, tabs.length, analyses.length]);

  return (
    <header class="top">
      <a class="skip" href="#content">
        Skip to the content
      </a>
      <div class="top-row">
        <Link class="brand" to={keeping(params, ['dataset'])}>
          epistream
        </Link>
        {datasets.length > 0 && (
          <select
            aria-label="Dataset"
            value={dataset?.id ?? ''}
            onChange={({ currentTarget }) => change({ ...keeping(params, ['view']), dataset: currentTarget.value })}
          >
            {!dataset && <option value="">Choose a dataset</option>}
            {datasets.map(({ id, generated }) => (
              <option key={id} value={id}>
                {generated ? `${id} (generated)` : id}
              </option>
            ))}
          </select>
        )}
        {places.length > 1 && (
          <PlaceSearch label="Find a place" options={places} onChoose={(name) => change(toPlace(name))} />
        )}
        <div class="top-end">
          <a href="docs">API</a>
          <SignOut />
          <button type="button" aria-label={`Use the ${dark ? 'light' : 'dark'} theme`} onClick={onFlipTheme}>
            {dark ? 'Light' : 'Dark'}
          </button>
        </div>
      </div>
      <nav ref={nav} class="tabs" aria-label="Views">
        {[...tabs, ...analyses].map(({ id, title }, i) => (
          <Link key={id} class={i < tabs.length ? undefined : 'minor'} to={toView(params, id)} current={id === current}>
            {title}
          </Link>
        ))}
      </nav>
    </header>
  );
}
