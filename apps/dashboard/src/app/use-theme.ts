import { useLayoutEffect, useState } from 'preact/hooks';
import { usePrefersDark } from '../components/surroundings';

const KEY = 'epistream-theme';

/** Undefined where the browser forbids storage, and the choice then lasts for this visit. */
function storage(): Storage | undefined {
  try {
    return localStorage;
  } catch {
    return undefined;
  }
}

/** Whether the page is dark, and a way to flip that. It follows the system until it is flipped away from it. */
export function useDarkTheme(): [boolean, () => void] {
  const systemDark = usePrefersDark();
  const [chosen, setChosen] = useState(() => storage()?.getItem(KEY) ?? '');
  const dark = chosen ? chosen === 'dark' : systemDark;
  useLayoutEffect(() => void (document.documentElement.dataset.theme = dark ? 'dark' : 'light'), [dark]);
  const flip = (): void => {
    const next = dark === systemDark ? (dark ? 'light' : 'dark') : '';
    storage()?.setItem(KEY, next);
    setChosen(next);
  };
  return [dark, flip];
}
