import { getOrCreate, stratumName } from '@epistream/model';
import { isTotalLabel } from '@epistream/places';
import { namesPopulation, populationUnit } from '../inference/vocabulary';
import type { Attribute, Cells, Slice, TablePlace } from './cells';

const POPULATION = 'population';

const latestOf = (held: ReadonlyMap<Slice, Attribute>): number =>
  [...held.values()].reduce((best, other) => (other.day >= best.day ? other : best)).value;

/**
 * The places' attributes. A population column is also kept as `population`, whatever its language. Where it differs
 * between strata, each stratum gets an attribute of its own, and only that of the total is the place's.
 */
export class Attributes {
  private readonly column: string | undefined;
  /** The stratum columns whose labels change the population, as ages do and pathogens seldom. */
  private readonly dividing: readonly string[];
  private readonly populated = new Set<Slice>();

  constructor({ places }: Cells, names: readonly string[]) {
    this.column = names.find((name) => name === POPULATION) ?? names.find(namesPopulation);
    const held = [...places.values()].flatMap(({ attributes }) => attributes.get(this.column!) ?? []);
    for (const bySlice of held) for (const slice of bySlice.keys()) this.populated.add(slice);
    const columns = new Set([...this.populated].flatMap(({ labels }) => Object.keys(labels)));
    this.dividing = [...columns].filter((column) => held.some((bySlice) => variesWith(column, bySlice)));
  }

  /** The attribute that holds the slice's own population, if it has one. */
  populationOf(slice: Slice): string | undefined {
    const pairs = Object.entries(slice.labels).filter(([column]) => this.dividing.includes(column));
    if (pairs.length === 0 || !this.populated.has(slice)) return undefined;
    return stratumName({ metric: POPULATION, labels: Object.fromEntries(pairs) });
  }

  of({ attributes }: TablePlace): Record<string, number> {
    const values = new Map<string, number>();
    for (const [name, bySlice] of attributes) {
      if (name !== this.column) {
        values.set(name, latestOf(bySlice));
        continue;
      }
      const unit = populationUnit(name);
      const whole = new Map([...bySlice].filter(([slice]) => this.isWhole(slice)));
      if (whole.size > 0) values.set(name, latestOf(whole)).set(POPULATION, unit * latestOf(whole));
      for (const [slice, { value }] of bySlice) {
        const own = this.populationOf(slice);
        if (own !== undefined) values.set(own, unit * value);
      }
    }
    return Object.fromEntries(values);
  }

  private isWhole({ labels }: Slice): boolean {
    return this.dividing.every((column) => labels[column] === undefined || isTotalLabel(column, labels[column]));
  }
}

/** Whether two slices that differ in that column alone have different populations on one day. */
function variesWith(column: string, bySlice: ReadonlyMap<Slice, Attribute>): boolean {
  const seen = new Map<string, number>();
  return [...bySlice].some(([{ labels }, { day, value }]) => {
    const others = `${day} ${stratumName({ metric: '', labels: { ...labels, [column]: '' } })}`;
    return getOrCreate(seen, others, () => value) !== value;
  });
}
