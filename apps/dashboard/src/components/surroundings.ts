import type { RawOptions } from '@epistream/model';
import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import type { Theme } from '../charts/theme';
import type { Origin } from '../figures/wording';

/** New values for parameters of the URL. An undefined one is removed. */
export type Changes = Readonly<Record<string, string | readonly string[] | undefined>>;

export interface Navigation {
  readonly params: URLSearchParams;
  /** `replace` keeps the step out of the browser's history. */
  readonly change: (changes: Changes, replace?: boolean) => void;
  /** What opens the view of one place. */
  readonly toPlace: (name: string) => Changes;
  readonly hrefOf: (changes: Changes) => string;
  /** A query's whole answer as CSV, from the dataset on show. */
  readonly readCsv: (query: string, options: RawOptions) => Promise<Blob>;
  /** The page still shows what came before the last change. */
  readonly busy: boolean;
}

/** What figures need to know of the page around them. */
export interface Surroundings {
  readonly theme: Theme;
  readonly origin: Origin;
  /** A report has none: it has no server and no other views. */
  readonly navigation?: Navigation;
}

export const SurroundingsContext = createContext<Surroundings | undefined>(undefined);

export function useSurroundings(): Surroundings {
  return useContext(SurroundingsContext)!;
}

/** For parts that only the dashboard has. */
export function useNavigation(): Navigation {
  return useSurroundings().navigation!;
}

export function usePrefersDark(): boolean {
  const [query] = useState(() => matchMedia('(prefers-color-scheme: dark)'));
  const [dark, setDark] = useState(query.matches);
  useEffect(() => {
    const follow = (): void => setDark(query.matches);
    query.addEventListener('change', follow);
    return () => query.removeEventListener('change', follow);
  }, [query]);
  return dark;
}
