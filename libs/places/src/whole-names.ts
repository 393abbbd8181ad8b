import { type Location, pathOf } from '@epistream/model';
import { territoryCode } from './gazetteer';
import { sumKindOf } from './special-names';

/** Whether an aggregate's name says that it sums all that lies beside it, as `Total` does and `High income` does not. */
export function namesTheWhole(aggregate: Pick<Location, 'id' | 'country'>): boolean {
  const { id, country } = aggregate;
  if (id === country) return sumKindOf(id) === 'total';
  const name = pathOf(aggregate).at(-1)!;
  return (territoryCode(name) ?? name) === territoryCode(country) || sumKindOf(name, () => true) !== undefined;
}
