import { useState } from 'preact/hooks';
import { useSurroundings } from './surroundings';

/** The parameters that keep how each figure's table is sorted, and which of its pages shows. */
export const TABLE_PARAMS = ['sort', 'page'] as const;
type TableState = Readonly<Record<(typeof TABLE_PARAMS)[number], string | undefined>>;

/**
 * The dashboard keeps a table's state in the link, as `sort=ID:VALUE`, so that Back and a copied link restore it.
 * It makes no step in the browser's history. A report, or a table with no id, keeps its state to itself.
 */
export function useTableState(id: string | undefined): [TableState, (state: TableState) => void] {
  const { navigation } = useSurroundings();
  const own = useState<TableState>({ sort: undefined, page: undefined });
  if (!navigation || id === undefined) return own;
  const { params, change } = navigation;
  const prefix = `${id}:`;
  const isOwn = (value: string): boolean => value.startsWith(prefix);
  const [sort, page] = TABLE_PARAMS.map((param) => params.getAll(param).find(isOwn)?.slice(prefix.length));
  const valuesOf = (param: string, value: string | undefined): string[] => [
    ...params.getAll(param).filter((other) => !isOwn(other)),
    ...(value === undefined ? [] : [prefix + value]),
  ];
  return [
    { sort, page },
    (state) => change(Object.fromEntries(TABLE_PARAMS.map((param) => [param, valuesOf(param, state[param])])), true),
  ];
}
