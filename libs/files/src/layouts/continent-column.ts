import { type Continent, CONTINENTS, FileError } from '@epistream/model';
import { EXPORTED_BLANK } from '../table/numbers';
import type { Table } from '../table/table';
import { quote } from '../wording';

/** A reader of the current row's continent, which is undefined where the cell or the column is missing. */
export async function continentReader({ row }: Table, column: number): Promise<() => Continent | undefined> {
  if (column < 0) return () => undefined;
  const { parseContinent } = await import('@epistream/places');
  return () => {
    const text = row.text(column);
    if (text === '' || EXPORTED_BLANK.test(text)) return undefined;
    const continent = parseContinent(text);
    if (continent) return continent;
    throw new FileError(`${quote(text)} is not a continent; use one of ${CONTINENTS.join(', ')}`, row.at(column));
  };
}
