import { compareText, groupBy, sumOf } from '@epistream/model';
import type { Rows } from '../figures/ask';
import { type Choices, worded } from '../figures/controls';
import { figure, type Table, tableOf } from '../figures/figure';
import { capitalise, dayFrom, showNumber } from '../figures/format';
import { magnitudeHeat } from '../figures/heat';
import type { Page, View } from '../figures/page';
import { areaLevel, largestLocations, only, type Scope } from '../figures/scope';
import { nounOf, valuesOf, wordsOf } from '../figures/wording';

const HEAT_ROWS = 30;
const COMPARED = 5;
/** With more locations than this, only the largest and the chosen ones are fetched. */
const MAX_FETCHED = 500;
const POPULATION = 'population';
/** Incidence is read per this many people, and not as a fraction of one. */
const PEOPLE = 100_000;

interface Means {
  readonly by: string;
  readonly of: string;
  readonly per: string | undefined;
  /** What one figure is, such as "mean daily new cases". */
  readonly measure: string;
  /** What one area is, such as "country". */
  readonly area: string;
}

/** Chosen areas' monthly means as lines, and the largest areas' as a heat map. */
export async function monthlyPage(scope: Scope, { by, of, per, measure, area }: Means): Promise<Page> {
  const { settings, places, ask } = scope;
  const named = by === 'location' ? settings.params.getAll('area').filter((name) => places.has(name)) : [];
  const crowded = by === 'location' && places.size > MAX_FETCHED;
  const answer = await ask('monthly-means', {
    by,
    of,
    per,
    ...(crowded && only([...(await largestLocations(scope, HEAT_ROWS)), ...named])),
  });
  const areas = groupBy(
    answer.data.filter(({ mean }) => mean !== null),
    (row) => row.area,
  );
  const largest = [...areas]
    .map(([name, rows]) => ({ name, size: sumOf(rows, ({ sum, mean }) => sum ?? mean!) }))
    .sort((a, b) => b.size - a.size || compareText(a.name, b.name))
    .map(({ name }) => name);
  const names = crowded ? [...places.keys()] : [...areas.keys()];
  const chosen = settings.places(
    'area',
    `Add a ${area}`,
    scope.directory.optionsFor(names, by),
    largest.slice(0, COMPARED),
  );
  const compared = chosen.values.filter((name) => areas.has(name));
  const missing = chosen.values.filter((name) => !areas.has(name));
  const scale = settings.scale();
  const drawn = ({ mean }: Rows['monthly-means']): number => mean! * (per === POPULATION ? PEOPLE : 1);
  const tableFor = (rows: readonly Rows['monthly-means'][]): Table => {
    const table = tableOf(answer, rows);
    if (per !== POPULATION) return table;
    return {
      columns: [...table.columns, `mean per ${PEOPLE}`],
      rows: table.rows.map((cells, i) => [...cells, drawn(rows[i]!)]),
    };
  };

  const lines = figure(
    { id: 'means', title: `${capitalise(measure)}, month by month`, width: 'full', controls: [chosen, scale] },
    () => ({
      subtitle: `Each month’s sum, divided by the days on which the ${area} has a value${per ? ` and by its ${wordsOf(per)}` : ''}.`,
      drawing: {
        kind: 'time',
        step: 'month',
        labelled: true,
        log: scale.value === 'log',
        lines: compared.map((name, colour) => ({
          name,
          colour,
          points: areas.get(name)!.map((row) => [dayFrom(row.month), drawn(row)]),
        })),
      },
      note: missing.length > 0 ? `Nothing to draw for ${missing.join('; ')}.` : undefined,
      whenEmpty: areas.size > 0 ? `Add a ${area} to compare.` : undefined,
      table: tableFor(compared.flatMap((name) => areas.get(name)!)),
      from: [answer],
    }),
  );
  const heat = figure({ id: 'heat', title: `${capitalise(measure)} by ${area} and month`, width: 'full' }, () => {
    const shown = largest.filter((name, i) => i < HEAT_ROWS || compared.includes(name));
    const rows = shown.flatMap((name) => areas.get(name)!);
    const which =
      shown.length < names.length
        ? `The ${HEAT_ROWS} with the largest sums, and any chosen above`
        : 'Largest sum first';
    return {
      subtitle: `${which}. Colours step by ratio, not by equal amounts.`,
      drawing: magnitudeHeat(
        shown,
        rows.map((row) => ({ row: row.area, month: row.month, value: drawn(row) })),
        capitalise(measure),
      ),
      table: tableFor(rows),
      from: [answer],
    };
  });
  return { controls: [], figures: await Promise.all([lines, heat]) };
}

export const monthly: View = {
  id: 'monthly',
  title: 'Monthly means',
  definitions: [
    [
      'Monthly mean',
      'The sum of an area’s daily values in the month, divided by the days on which it has one. A month that has ' +
        'just begun is thus comparable with whole ones. A country’s provinces are added up day by day.',
    ],
  ],

  async compose(scope) {
    const { settings, metric, dataset } = scope;
    const level = areaLevel(scope, true);
    const by = level.value;
    const of = settings.choice('switch', 'of', 'Mean of', Object.entries({ value: 'Daily value', total: 'Total' }));
    const divisors: Choices = [['', 'Nothing'], ...worded(dataset.attributes)];
    const per = settings.choice('menu', 'per', 'Divide by', divisors);
    const cumulative = metric.kind === 'cumulative';
    const ofTotals = cumulative && of.value === 'total';
    const measure = ofTotals ? `mean total ${nounOf(metric)}` : `mean daily ${valuesOf(metric)}`;

    const divided = per.value === POPULATION ? `per ${showNumber(PEOPLE)} people` : `÷ ${wordsOf(per.value)}`;

    const page = await monthlyPage(scope, {
      by,
      of: ofTotals ? 'total' : 'value',
      per: per.value || undefined,
      measure: per.value ? `${measure} ${divided}` : measure,
      area: by.toLowerCase(),
    });
    const controls = [
      { ...level, resets: ['area'] },
      ...(cumulative ? [of] : []),
      ...(divisors.length > 1 ? [per] : []),
    ];
    return { ...page, controls };
  },
};
