// Finds the places and the labels that repeat the figures of others, although no word in their names says "total".
import { type Doubt, groupBy, listSome, type LocationFacts, noteOf, pathOf, range } from '@epistream/model';
import {
  ageBandsOf,
  countryNamed,
  explainPlaces,
  groupingsAmong,
  hasWordForAll,
  isTotalLabel,
  type Place,
  subdivisionNamed,
  sumKindOf,
} from '@epistream/places';
import { doubtOf } from '../doubt';
import { matchOfSum, sumOfAll, totalOf } from '../profile/arithmetic';
import { panelOfLabels, type Sample, spreadOver } from '../profile/sample';
import { quote } from '../wording';
import { traitIn } from './dimensions';
import { type Choice, choose, type Evidence, ramp } from './evidence';
import { columnsIn, type Finding, type Settled, wasRecalled } from './findings';
import { PLACE, ROW, wordsOf } from './vocabulary';

const RESIDENTS = / (residents|population)$/i;
const CODE = /^[A-Z\d_-]+$/;
/** Some offices fill a region's code up with zeros to the length of its districts'. */
const PADDING = /(?<=^\d\d)000+$/;
/** So many periods are compared, of so many slices, and at least so many cells. */
const COMPARED = { periods: 60, slices: 4, cells: 12 };
/** No more than so many places are tried as one tier of regions, or as the sums of the rows next to them. */
const MAX_REGIONS = 40;

interface Row {
  readonly facts: LocationFacts;
  readonly figures: Float64Array;
  readonly size: number;
}

/** Some rows that may be the sums of others. */
interface Tier {
  readonly wholes: readonly Row[];
  readonly parts: readonly Row[];
  /** Their names or codes say that they could hold those. */
  readonly isNamed: boolean;
}

const headOf = ({ facts }: Row): string => pathOf(facts)[0]!;
const figuresOf = (rows: readonly Row[]): Float64Array[] => rows.map(({ figures }) => figures);

function weighWhole(whole: Float64Array, parts: readonly Float64Array[], more: Evidence): Choice<boolean> | undefined {
  const match = matchOfSum(whole, parts);
  if (match === undefined) return undefined;
  const many = ramp(parts.filter((part) => totalOf(part) > 0).length, 2, 8);
  return choose([
    { value: false, evidence: { 'whole.usual': true } },
    {
      value: true,
      evidence: {
        'whole.exact': match === 'exact',
        'whole.near': match === 'near',
        'whole.ofMany': many,
        'whole.isSteady': new Set(whole.filter((value) => value > 0)).size < 3,
        ...more,
      },
    },
  ]);
}

/** Whether it is the country's own row, written as `US/All` or `US residents`. */
function isNation({ facts }: Row, country: Place): boolean {
  const [head, ...rest] = pathOf(facts);
  const name = head!.replace(RESIDENTS, '');
  return (
    (rest.length > 0 || name !== head) &&
    countryNamed(name) === country &&
    rest.every((part) => sumKindOf(part) === 'total')
  );
}

/** A country's name may have a remark after it, as in `Portugal Continental`. */
function mayHoldAll({ facts: { id } }: Row, country: Place | undefined): boolean {
  const leading = id.split(/[ ,]/)[0]!;
  const named = leading.length > 3 ? countryNamed(leading) : undefined;
  const { level, form } = explainPlaces([id]);
  return (
    hasWordForAll(id) || (country ? named === country : named !== undefined || (level !== undefined && form === 'name'))
  );
}

/** The tiers that names and codes suggest. A district has its region's code with more digits, as ITC4 lies in ITC. */
function namedTiers(rows: readonly Row[], country: Place | undefined): Tier[] {
  const codeOf = ({ facts }: Row): string => (facts.code ?? facts.id).replace(PADDING, '');
  const byCode = new Map(rows.map((row) => [codeOf(row), row]));
  const byId = new Map(rows.map((row) => [row.facts.id, row]));
  const known = ({ facts }: Row): Place | undefined => country && subdivisionNamed(country.code, facts.id);
  const byPlace = new Map(rows.map((row) => [known(row), row]));
  const holders = [
    (row: Row) =>
      CODE.test(codeOf(row))
        ? range(1, codeOf(row).length)
            .map((length) => byCode.get(codeOf(row).slice(0, length)))
            .findLast(Boolean)
        : undefined,
    (row: Row) => known(row)?.parent && byPlace.get(known(row)!.parent),
    (row: Row) => byId.get(pathOf(row.facts).slice(0, -1).join('/')),
  ];
  return holders.flatMap((holderOf) =>
    [...groupBy(rows, holderOf)].flatMap(([whole, parts]) => (whole ? { wholes: [whole], parts, isNamed: true } : [])),
  );
}

/** The tiers that could add up to the rest: the places whose names share a word such as `Zone`, or the few largest. */
function tiersOver(rows: readonly Row[], country: Place | undefined): Tier[] {
  const bySize = rows.toSorted((a, b) => b.size - a.size);
  const others = (wholes: readonly Row[]): Row[] => rows.filter((row) => !wholes.includes(row));
  const families = groupBy(rows, ({ facts }) => PLACE.grouping.exec(wordsOf(facts.id))?.[0]);
  const named = [...families].flatMap(([word, own]) =>
    word && own.length > 1 && own.length <= rows.length / 2 ? [own] : [],
  );
  const largest = range(2, Math.min(MAX_REGIONS, rows.length / 3)).map((count) => bySize.slice(0, count));
  return [
    { wholes: bySize.slice(0, 1), parts: bySize.slice(1), isNamed: mayHoldAll(bySize[0]!, country) },
    ...named.map((wholes) => ({ wholes, parts: others(named.flat()), isNamed: true })),
    ...largest.map((wholes) => ({ wholes, parts: others(wholes), isNamed: false })),
  ];
}

/** The rows that equal those just above or just below them, as the subtotals of a printed table do. */
function subtotalsAmong(rows: readonly Row[]): Tier[] {
  return rows.flatMap((whole, at) =>
    [1, -1].flatMap((step) => {
      const parts: Row[] = [];
      let size = 0;
      for (let i = at + step; rows[i] && size < whole.size; i += step) size += rows[parts.push(rows[i]!) && i]!.size;
      return size === whole.size && parts.length > 1
        ? { wholes: [whole], parts, isNamed: PLACE.grouping.test(wordsOf(whole.facts.id)) }
        : [];
    }),
  );
}

/** Whether all the names are alike but for a number or a letter, as `Board A` and `Board D` are. */
function areSiblings(rows: readonly Row[]): boolean {
  const [stem, other] = new Set(rows.map(({ facts }) => facts.id.replace(/\d+$|(?<=[ _-])[A-Z]$/, '')));
  return stem !== '' && other === undefined;
}

/** `--aggregate` for each place that is a sum. `names` are columns of counts, and `slices` are those to compare. */
export function findPlaceSums(
  { options, constraints }: Settled,
  sample: Sample,
  places: readonly LocationFacts[],
  names: readonly string[],
  slices: readonly number[],
): Finding {
  if (places.length < 3) return {};
  // A table of few periods makes up for them with its other columns.
  const columns = names.slice(0, Math.ceil(COMPARED.cells / sample.periods.length));
  const compared = columns.flatMap((name) => spreadOver(slices, COMPARED.slices).map((slice) => ({ name, slice })));
  const periods = spreadOver(range(0, sample.periods.length), COMPARED.periods);
  const rows = places.map((facts, place): Row => {
    const figures = Float64Array.from(
      compared
        .map(({ name, slice }) => sample.figures(name, place, slice))
        .flatMap((own) => periods.map((i) => own[i]!)),
    );
    return { facts, figures, size: totalOf(figures) };
  });
  const heads = [...new Set(rows.map(headOf))];
  const { level, country } = explainPlaces(heads, options['location-column'][0]);
  const groupings = country ? groupingsAmong(country.code, heads) : [];
  const byName = country ? rows.filter((row) => isNation(row, country) || groupings.includes(headOf(row))) : [];
  const found = new Set(byName.length < rows.length ? byName : []);
  const isTold = (row: Row): boolean =>
    options.aggregate.includes(row.facts.id) ||
    pathOf(row.facts).some((part) => sumKindOf(part) === 'total') ||
    (!!country && countryNamed(row.facts.id) === country) ||
    (level === 'country' && !!sumKindOf(row.facts.id));
  const left = (): Row[] =>
    rows.filter(
      (row) => !found.has(row) && !isTold(row) && constraints.document.places?.aggregates?.[row.facts.id] !== false,
    );
  const isKnown = ({ facts: { id } }: Row): boolean =>
    !!(country ? subdivisionNamed(country.code, id) : level && countryNamed(id));
  // Where the file's own total is the sum of all that are left, none of them can be a sum too.
  const areAllParts = (): boolean => rows.some((row) => isTold(row) && matchOfSum(row.figures, figuresOf(left())));
  const doubts: Doubt[] = [];
  const weigh = ({ wholes, parts, isNamed }: Tier): boolean => {
    const isLone = wholes.length === 1;
    const choice =
      parts.length > Number(!isNamed) &&
      weighWhole(sumOfAll(figuresOf(wholes)), figuresOf(parts), {
        'whole.isNamed': isNamed,
        'whole.isSibling': !isNamed && areSiblings([...wholes, ...parts]),
        'whole.isKnown': !isNamed && wholes.every(isKnown),
      });
    // Among the many ways to pick a few places, some come near to the rest by chance.
    if (!choice || (!isNamed && !isLone && matchOfSum(sumOfAll(figuresOf(wholes)), figuresOf(parts)) !== 'exact'))
      return false;
    if (choice.value && (!choice.isEven || !isLone)) for (const whole of wholes) found.add(whole);
    else if (choice.rivals.length > 0 && isLone && !constraints.recalled && doubts.length === 0) {
      const { id } = wholes[0]!.facts;
      const note = noteOf(
        'may-be-sum',
        { id },
        `${quote(id)} was read as a place like the others, though its figures are about their sum`,
      );
      doubts.push(
        doubtOf(false, note, [
          { label: 'it is a place of its own', flags: {} },
          { label: 'it is their total', flags: { aggregate: [id] } },
        ]),
      );
    }
    return found.has(wholes[0]!);
  };
  namedTiers(rows, country).forEach(weigh);
  // Each round takes one tier off, as the districts leave their regions to be compared with the nation.
  for (let before = -1; found.size > before && left().length > 2 && !areAllParts();) {
    before = found.size;
    subtotalsAmong(left()).forEach(weigh);
    if (found.size === before) tiersOver(left(), country).some(weigh);
  }
  const ids = [...found]
    .filter((row) => !isTold(row) || byName.includes(row))
    .map(({ facts }) => facts.id)
    .filter((id) => !options.aggregate.includes(id));
  const verdict =
    ids.length === 1
      ? 'was taken for a sum of other locations, and is'
      : 'were taken for sums of other locations, and are';
  const note = noteOf(
    'sums-found',
    { ids: ids.slice(0, 100) },
    `${listSome(ids.map(quote))} ${verdict} in a result only by name`,
  );
  return {
    adds: { aggregate: ids },
    doubts: doubts.filter(({ params }) => !ids.includes(params.id as string)),
    warnings: ids.length > 0 && !constraints.recalled ? [note] : [],
  };
}

/** `--total` for each label that is the sum of the others in its column, as a sex coded 0 may be. */
export function findTotals(settled: Settled, sample: Sample, name: string): Finding[] {
  return columnsIn(settled, 'stratum').flatMap((column) => {
    const labels = column.values.map(({ text }) => text);
    const isSettled =
      settled.options.total.some((text) => text.startsWith(`${column.name}=`)) || wasRecalled(settled, column);
    if (
      isSettled ||
      labels.length < 3 ||
      labels.length > 200 ||
      ROW.measured.test(column.words) ||
      labels.some((label) => label === '' || isTotalLabel(column.name, label))
    )
      return [];
    const [largest, ...others] = [...panelOfLabels(sample, name, column.name)].sort(
      ([, a], [, b]) => totalOf(b) - totalOf(a),
    );
    if (others.length < 2) return [];
    const [label, whole] = largest!;
    const bands = traitIn(column.name, labels) === 'age' && column.numberShare < 1 ? ageBandsOf(labels) : {};
    const isBand =
      Object.hasOwn(bands, label) &&
      Object.values(bands).some(({ from }) => from < bands[label]!.from || from >= (bands[label]!.below ?? Infinity));
    const choice = weighWhole(
      whole,
      others.map(([, figures]) => figures),
      { 'whole.isBand': isBand, 'whole.isNamed': /^(0+|9+|[tT]|tot)$/.test(label) },
    );
    if (!choice?.value) return [];
    const text = `${quote(label)} in ${quote(column.name)} equals the sum of the other strata, and was taken for their total`;
    return {
      adds: { total: [`${column.name}=${label}`] },
      warnings: [noteOf('total-found', { column: column.name, label }, text)],
    };
  });
}
