import { addsOverTime, compareText, groupBy } from '@epistream/model';
import { type Choices, worded } from '../figures/controls';
import { figure, tableOf } from '../figures/figure';
import { capitalise, dayFrom, spaced } from '../figures/format';
import { magnitudeHeat } from '../figures/heat';
import { areaLevel, areaWords } from '../figures/levels';
import type { ViewContent, DashboardView } from '../figures/view';
import { AS_REPORTED, attributeValues, only, PER_HEAD, type Scope } from '../figures/scope';
import { inUnit, isRelative, nounOf, ratioText, valuesOf } from '../figures/wording';

const HEAT_ROWS = 30;
const COMPARED = 5;
/** With more locations than this, only the largest and the chosen ones are fetched. */
const MAX_FETCHED = 500;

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
export async function monthlyContent(scope: Scope, { by, of, per, measure, area }: Means): Promise<ViewContent> {
  const { settings, places, ask } = scope;
  const named = by === 'location' ? settings.params.getAll('area').filter((name) => places.has(name)) : [];
  const crowded = by === 'location' && places.size > MAX_FETCHED;
  const divided = per === PER_HEAD.per ? PER_HEAD : { per, scale: undefined };
  const overall = await ask('series', { by, every: 'all', ...AS_REPORTED, ...divided });
  const ranked = overall.data
    .filter(({ value }) => value !== null)
    .sort((a, b) => b.value! - a.value! || compareText(a.area, b.area))
    .map((row) => row.area);
  const answer = await ask('monthly-means', {
    by,
    of,
    ...divided,
    ...(crowded && only([...ranked.slice(0, HEAT_ROWS), ...named])),
  });
  const areas = groupBy(
    answer.data.filter(({ mean }) => mean !== null),
    (row) => row.area,
  );
  const largest = ranked.filter((name) => areas.has(name));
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

  const lines = figure(
    {
      id: 'means',
      title: `${capitalise(measure)}, month by month`,
      width: 'full',
      controls: places.size > 1 ? [chosen, scale] : [scale],
    },
    () => ({
      subtitle: `${ratioText(scope.metric, scope.metrics) ?? `Each month’s sum, divided by the days on which the ${area} has a value${per ? ` and by its ${spaced(per)}` : ''}.`}${compared.length < names.length ? ` The table and CSV have the ${compared.length} that are drawn; the chart below offers all.` : ''}`,
      drawing: {
        kind: 'time',
        step: 'month',
        labelled: places.size > 1,
        log: scale.value === 'log',
        lines: compared.map((name, colour) => ({
          name,
          colour,
          points: areas.get(name)!.map((row) => [dayFrom(row.month), row.mean!]),
        })),
      },
      note: missing.length > 0 ? `Nothing to draw for ${missing.join('; ')}.` : undefined,
      whenEmpty: areas.size > 0 ? `Add a ${area} to compare.` : undefined,
      table: tableOf(
        answer,
        compared.flatMap((name) => areas.get(name)!),
      ),
      from: [answer],
    }),
  );
  const heat = figure({ id: 'heat', title: `${capitalise(measure)} by ${area} and month`, width: 'full' }, () => {
    const shown = largest.filter((name, i) => i < HEAT_ROWS || compared.includes(name));
    const rows = shown.flatMap((name) => areas.get(name)!);
    const which =
      shown.length < names.length
        ? `The ${HEAT_ROWS} highest over the whole period, and any chosen above`
        : 'Highest over the whole period first';
    return {
      subtitle: `${which}. Colours step by ratio, not by equal amounts. The CSV has every ${area}.`,
      drawing: magnitudeHeat(
        shown,
        rows.map((row) => ({ row: row.area, month: row.month, value: row.mean! })),
        capitalise(measure),
      ),
      table: tableOf(answer, crowded ? rows : answer.data),
      ...(crowded && {
        exportedQuery: { query: 'monthly-means', options: { ...answer.options, location: undefined } },
      }),
      from: [answer],
    };
  });
  return { controls: [], figures: await Promise.all(places.size > 1 ? [lines, heat] : [lines]) };
}

export const monthly: DashboardView = {
  id: 'monthly',
  title: 'Monthly means',
  definitions: [
    [
      'Monthly mean',
      'The sum of an area’s daily values in the month, divided by the days on which it has one. A month that has ' +
        'just begun is thus comparable with whole ones. The places within an area are added up day by day.',
    ],
  ],

  async compose(scope) {
    const { settings, metric, dataset } = scope;
    const level = areaLevel(scope, true);
    const by = level.value;
    const of = settings.choice('switch', 'of', 'Mean of', Object.entries({ value: 'Daily value', total: 'Total' }));
    // Populations are bundled, so a dataset needs none of its own.
    // An attribute that counts people or things has whole numbers only. An age or a density is no divisor.
    const counted = dataset.attributes.filter((name) => attributeValues(scope, name).every(Number.isInteger));
    const sizes = new Set([PER_HEAD.per, ...counted]);
    const divisors: Choices = [['', 'Nothing'], ...(isRelative(metric) ? [] : worded([...sizes]))];
    const per = settings.option('menu', 'per', 'Divide by', divisors);
    const cumulative = metric.kind === 'cumulative';
    const ofTotals = cumulative && of.value === 'total';
    const measure = ofTotals
      ? `mean total ${nounOf(metric)}`
      : inUnit(`${metric.ratio ? '' : 'mean '}${addsOverTime(metric) ? 'daily ' : ''}${valuesOf(metric)}`, metric);

    const divided = per.value === PER_HEAD.per ? 'per 100,000 people' : `÷ ${spaced(per.value)}`;

    const page = await monthlyContent(scope, {
      by,
      of: ofTotals ? 'total' : 'value',
      per: per.value || undefined,
      measure: per.value ? `${measure} ${divided}` : measure,
      area: areaWords(scope, by).one,
    });
    const controls = [
      ...(level.choices.length > 1 ? [{ ...level, resets: ['area'] }] : []),
      ...(cumulative ? [of] : []),
      ...(per.choices.length > 1 ? [per] : []),
    ];
    return { ...page, controls };
  },
};
