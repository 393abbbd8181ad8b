import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Changes } from '../components/surroundings';

/** The parameters that every view shares. The rest belong to one view. */
const SHARED = ['dataset', 'metric', 'where', 'from', 'to', 'as-of', 'disease', 'title'];

export function hrefOf(params: URLSearchParams, changes: Changes): string {
  const next = new URLSearchParams(params);
  for (const [name, values] of Object.entries(changes)) {
    next.delete(name);
    for (const value of [values ?? []].flat()) next.append(name, value);
  }
  return `?${next.toString()}`;
}

/** The changes that remove all parameters but some. */
export function keeping(params: URLSearchParams, kept: readonly string[]): Changes {
  return Object.fromEntries([...params.keys()].filter((name) => !kept.includes(name)).map((name) => [name, undefined]));
}

export function toView(params: URLSearchParams, view: string): Changes {
  return { ...keeping(params, SHARED), view };
}

/** The URL's query string, which is all the state of a view. */
export function useRoute(): [URLSearchParams, (changes: Changes, replace?: boolean) => void] {
  const [search, setSearch] = useState(location.search);
  useEffect(() => addEventListener('popstate', () => setSearch(location.search)), []);
  const change = (changes: Changes, replace = false): void => {
    const before = new URLSearchParams(location.search);
    history[replace ? 'replaceState' : 'pushState'](null, '', hrefOf(before, changes));
    if ('view' in changes && !replace) scrollTo(0, 0);
    setSearch(location.search);
  };
  return [useMemo(() => new URLSearchParams(search), [search]), change];
}
