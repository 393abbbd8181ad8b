import { FileError } from '@epistream/model';
import type { Collector, CollectedLocation } from '../collector';
import type { Table } from '../table/table';
import { quote } from '../wording';

/** Each column has had a long name, in 2021, and a short one since. */
export const ITALY_DATE = ['data', 'data_somministrazione'];
export const ITALY_UNREAD =
  /^(forn(itore)?|m|f|sesso.+|d[b\d]?[a-z\d]?|dpi|n[12]|istat|reg|codice.+|nomearea|categoria.+|.*dose.*|pregressainfezione|tipologia|provincia|comune)$/;

/** The code under which some files give the whole country beside its regions. */
const WHOLE_COUNTRY = 'ITA';

/** A reader of the current row's region. */
export function regionReader(table: Table, collector: Collector): () => CollectedLocation {
  const column = table.header.find('area');
  return () => {
    const region = table.place([column])[0]!.toUpperCase();
    if (/^[A-Z]{3}$/.test(region))
      return collector.place(['Italy', region], () => (region === WHOLE_COUNTRY ? { aggregate: true } : {}));
    throw new FileError(`${quote(region)} is not a region's three-letter code, such as LOM`, table.row.at(column));
  };
}
