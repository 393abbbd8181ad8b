// Works out the population of each of the dataset's strata from a table's own parts, adding them where it must.
import {
  type AgeBand,
  type DatasetOutline,
  type Dimension,
  FileError,
  formatCount,
  getOrCreate,
  groupBy,
  nameKey,
  type Population,
  strataColumnsOf,
  sumOf,
} from '@epistream/model';
import { ageBandsOf, isTotalLabel, isUnknownLabel } from '@epistream/places';
import { quote } from '../wording';
import { ALL, divisionOf, type HeadCount } from './head-counts';
import { sexOf } from './headings';

const ROUNDING = 1e-6;
/** Where the oldest band ends at this age or later, it is taken to hold everyone above too. */
const OLDEST = 85;

/** One of the dataset's labels, or `ALL`, and each set of the table's labels that would add up to it. */
interface Target {
  readonly label: string;
  readonly sums: readonly (readonly string[])[];
}

/** One way in which the table divides its people, such as by age. */
interface Division {
  readonly name: string;
  /** The dataset's dimension for it, if it has one. */
  readonly dimension: string | undefined;
  readonly targets: readonly Target[];
}

/** Labels that have no counterpart, each as `COLUMN=LABEL`. */
export interface UnmatchedLabels {
  readonly inFile: string[];
  readonly inDataset: string[];
}

/** The fewest bands that make up exactly the wanted ages, or undefined when none do. */
function tile(wanted: AgeBand, bands: readonly (readonly [string, AgeBand])[]): string[] | undefined {
  const last = Math.max(...bands.map(([, { below = Infinity }]) => below));
  const end = wanted.below ?? (last > OLDEST ? last : Infinity);
  const isAt = (age: number, other: number): boolean => age === other || Math.abs(age - other) < ROUNDING;
  const byAge = bands.toSorted(([, a], [, b]) => a.from - b.from);
  const reached = [{ age: wanted.from, labels: [] as string[] }];
  const fewestTo = (to: number): string[] | undefined =>
    reached.filter(({ age }) => isAt(age, to)).sort((a, b) => a.labels.length - b.labels.length)[0]?.labels;
  for (const [label, { from, below = Infinity }] of byAge) {
    const before = fewestTo(from);
    if (before) reached.push({ age: below, labels: [...before, label] });
  }
  const labels = fewestTo(end);
  return labels?.length ? labels : undefined;
}

/** The table's labels that make up one of the dataset's, or with `ALL` everyone. */
function matcherFor(
  name: string,
  own: readonly string[],
  theirs: readonly string[],
  dimension?: Dimension,
): (label: string) => string[] | undefined {
  const known = own.filter((label) => !isUnknownLabel(label));
  const bands = name === 'age' ? Object.entries(ageBandsOf(known)) : [];
  const wanted = new Map(Object.entries({ ...(name === 'age' && ageBandsOf(theirs)), ...dimension?.bands }));
  return (label: string): string[] | undefined => {
    if (label === ALL && name === 'age') return tile({ from: 0 }, bands);
    if (label === ALL) {
      // The labels of any other division may be alternatives, such as a low and a high estimate.
      const isWhole = name === 'sex' ? known.length > 1 : dimension && theirs.every((one) => own.some(isLike(one)));
      return isWhole ? known : undefined;
    }
    const band = wanted.get(label);
    if (band && bands.length > 0) return tile(band, bands);
    const sex = name === 'sex' ? sexOf(label, theirs) : undefined;
    const same = own.find((one) => (sex ? sexOf(one, own) === sex : isLike(label)(one)));
    return same === undefined ? undefined : [same];
  };
}

const isLike =
  (label: string) =>
  (other: string): boolean =>
    nameKey(other) === nameKey(label);

function divisionFor(
  name: string,
  own: readonly string[],
  outline: DatasetOutline,
  unmatched: UnmatchedLabels,
): Division {
  const stratum = strataColumnsOf(outline.metrics).find(({ column }) => divisionOf(column) === name);
  const dimension = outline.schema?.dimensions.find((other) => other.name === stratum?.column);
  const hasPeople = (label: string): boolean =>
    !(dimension?.totals?.includes(label) ?? isTotalLabel(stratum!.column, label)) &&
    !(dimension?.unknown?.includes(label) ?? isUnknownLabel(label));
  const theirs = stratum?.values.filter(hasPeople) ?? [];
  const match = matcherFor(name, own, theirs, dimension);

  const everyone = match(ALL);
  const unknown = own.filter(isUnknownLabel);
  const targets: Target[] = [{ label: ALL, sums: [[ALL], ...(everyone ? [[...everyone, ...unknown], everyone] : [])] }];
  for (const label of theirs) {
    const labels = match(label);
    if (labels) targets.push({ label, sums: [labels] });
    else unmatched.inDataset.push(`${stratum!.column}=${label}`);
  }
  const used = new Set([...unknown, ...targets.slice(stratum ? 1 : 0).flatMap(({ sums }) => sums.flat())]);
  const isNeeded = !stratum || targets.length <= theirs.length;
  if (isNeeded) unmatched.inFile.push(...own.filter((label) => !used.has(label)).map((label) => `${name}=${label}`));
  return { name, dimension: stratum?.column, targets };
}

/** Every way to take one item from each list. */
function product<Item>(lists: readonly (readonly Item[])[]): Item[][] {
  return lists.reduce<Item[][]>((ways, list) => ways.flatMap((way) => list.map((item) => [...way, item])), [[]]);
}

export class PopulationMatcher {
  readonly unmatched: UnmatchedLabels = { inFile: [], inDataset: [] };
  private readonly divisions: readonly Division[];
  /** For each stratum, and for all the people: its labels, and each list of the table's cells that would add up to it. */
  private readonly strata: readonly { readonly labels: Population['labels']; readonly sums: readonly string[][] }[];

  constructor(counts: Iterable<HeadCount>, outline: DatasetOutline) {
    const labels = new Map<string, Set<string>>();
    for (const { parts } of counts)
      for (const [name, label] of parts) getOrCreate(labels, name, () => new Set()).add(label);
    this.divisions = [...labels].map(([name, own]) => divisionFor(name, [...own], outline, this.unmatched));
    this.strata = product(this.divisions.map(({ targets }) => targets)).map((targets) => {
      const named = targets.flatMap(({ label }, i) =>
        label === ALL ? [] : [[this.divisions[i]!.dimension!, label] as const],
      );
      return {
        labels: named.length > 0 ? Object.fromEntries(named) : undefined,
        sums: product(targets.map(({ sums }) => sums)).map((sum) => product(sum).map((cell) => cell.join('\0'))),
      };
    });
  }

  /** The populations that one place's counts give. `place` names it in a refusal. */
  populationsOf(counts: readonly HeadCount[], place: string): Population[] {
    return [...groupBy(counts, ({ year }) => year)].flatMap(([year, ofYear]) => {
      const sizes = this.sizesOf(ofYear, place);
      return this.strata.flatMap(({ labels, sums }) => {
        const cells = sums.find((sum) => sum.every((cell) => sizes.has(cell)));
        if (cells === undefined) return [];
        const size = sumOf(cells, (cell) => sizes.get(cell)!.size);
        return { size, ...(year !== undefined && { year }), ...(labels && { labels }) };
      });
    });
  }

  private sizesOf(counts: readonly HeadCount[], place: string): Map<string, HeadCount> {
    const sizes = new Map<string, HeadCount>();
    for (const count of counts) {
      const cell = this.divisions.map(({ name }) => count.parts.get(name) ?? ALL).join('\0');
      const earlier = getOrCreate(sizes, cell, () => count);
      if (earlier.size === count.size) continue;
      const both = `${formatCount(earlier.size)} on line ${earlier.line} and ${formatCount(count.size)} here`;
      throw new FileError(`${quote(place)} has two populations, ${both}; keep one`, { line: count.line });
    }
    return sizes;
  }
}

/** The populations of several small places together. One that any of them lacks is left out. */
export function addPopulations(lists: readonly (readonly Population[])[]): Population[] {
  const alike = groupBy(lists.flat(), ({ year, labels }) => JSON.stringify([year, labels]));
  return [...alike.values()]
    .filter(({ length }) => length === lists.length)
    .map((group) => ({ ...group[0]!, size: sumOf(group, ({ size }) => size) }));
}
