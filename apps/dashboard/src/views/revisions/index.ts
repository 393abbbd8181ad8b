import { type Cell, countOf, labelsOfSeries } from '@epistream/model';
import type { Choices } from '../../figures/controls';
import { figure, type FigureTable, tableOf } from '../../figures/figure';
import { capitalise, showDate, showNumber, showPrecise, spaced } from '../../figures/format';
import type { Scope } from '../../figures/scope';
import { conditionsOf, labelsIn } from '../../figures/strata';
import type { DashboardView, Fact } from '../../figures/view';
import { nounOf, poolsOverPlaces } from '../../figures/wording';
import { findSubject, placeSubject, subjectsOf, wholeSubject } from '../subjects';
import { LOOKS_BACK, type Pair, pairFor, publicationName, type Summary } from './publications';
import { thenAndNow } from './then-and-now';

/** More changes than this are not listed one by one. */
const MAX_LISTED = 5000;

function changeText({ old, new: now }: Pick<Summary, 'old' | 'new'>): string {
  if (old === null) return '';
  if (now === null) return `${showPrecise(old)} → withdrawn`;
  // Rounding must not hide a change.
  return [old, now].map(showPrecise(old) === showPrecise(now) ? String : showPrecise).join(' → ');
}

/** A stored series' labels, such as `age: 0-4`. Empty where the page has only one stratum to count. */
function stratumOf(scope: Scope, name: string | null): string {
  const series = openColumns(scope).length > 0 && scope.metric.stored?.find((one) => one.name === name);
  const labels = Object.entries(series ? labelsOfSeries(series) : {});
  return labels.map(([column, label]) => `${spaced(column)}: ${label}`).join(', ');
}

/** The link's conditions, and the indicator that the page is named for. */
function countedConditions({ settings, metric }: Scope): string[] {
  return [...new Set([...settings.params.getAll('where'), ...conditionsOf(metric.titled)])];
}

/** The stratum columns of which several labels are counted. */
function openColumns(scope: Scope): string[] {
  return (scope.metric.strata ?? [])
    .filter(({ column, values }) => (labelsIn(countedConditions(scope), column).length || values.length) > 1)
    .map(({ column }) => column);
}

/** The tables and the facts count every stratum that the conditions keep, and not just the one that the chart draws. */
function countedStrata(scope: Scope): string {
  const given = scope.settings.params.getAll('where');
  const chosen = given.map((condition) => spaced(condition).replace('=', ': '));
  const all = openColumns(scope).filter((column) => labelsIn(given, column).length === 0);
  return [...chosen, ...all.map((column) => `every ${spaced(column)}`)].join(', ');
}

function factsOf(scope: Scope, { names }: Pair, total: Summary): Fact[] {
  const { changes, up, down, withdrawn, locations, first, last, location, date, metric } = total;
  const ways = Object.entries({ up, down, withdrawn }).filter(([, count]) => count > 0);
  const period = { label: 'Publications', value: names[0], detail: `against ${names[1]}` };
  if (changes === 0) return [period, { label: 'Revisions', value: 'None', detail: 'No earlier figure was changed' }];
  return [
    period,
    {
      label: 'Revisions',
      value: showNumber(changes),
      detail: `${ways.map(([way, count]) => `${showNumber(count)} ${way}`).join(', ')}, in ${countOf(locations, 'location')}`,
    },
    { label: 'Earliest date revised', value: showDate(first!), detail: `The latest is ${showDate(last!)}` },
    {
      label: 'Largest change',
      value: changeText(total),
      detail: [
        scope.directory.nameOf(location!),
        stratumOf(scope, metric),
        `${scope.metric.kind === 'cumulative' ? 'the total of ' : ''}${showDate(date!)}`,
      ]
        .filter(Boolean)
        .join(', '),
    },
  ];
}

/** An ingestion may have revised another metric than the one on show. */
function elsewhere({ changes, metric }: Summary): string[] {
  if (metric === null) return [];
  return [
    `These figures were not revised, but others were: ${countOf(changes, 'revision')}, the largest in “${metric}”.`,
  ];
}

function summaryTable(scope: Scope, rows: readonly Summary[], by: 'location' | 'ingestion'): FigureTable {
  const hasStrata = rows.some(({ metric }) => stratumOf(scope, metric));
  const own = by === 'location' ? (['location'] as const) : (['ingestion', 'published'] as const);
  const counts = (['up', 'down', 'withdrawn'] as const).filter((way) => rows.some((row) => row[way] > 0));
  const about = by === 'location' ? [] : (['location'] as const);
  const pairs = rows.flatMap(({ ingestion, location, changes }): [Cell, string][] => {
    const key = by === 'ingestion' ? String(ingestion) : scope.directory.ofArea(location!, 'location')?.key;
    return key === undefined || changes === 0 ? [] : [[by === 'ingestion' ? ingestion : location, key]];
  });
  return {
    links: { param: by === 'location' ? 'place' : 'ingestion', pairs },
    columns: [...own, ...counts, 'back to', 'largest change', 'date', ...about, ...(hasStrata ? ['stratum'] : [])],
    rows: rows.map((row) => [
      ...[...own, ...counts].map((column) => row[column]),
      row.first,
      changeText(row),
      row.date,
      ...about.map((column) => row[column]),
      ...(hasStrata ? [stratumOf(scope, row.metric)] : []),
    ]),
  };
}

export const revisions: DashboardView = {
  id: 'revisions',
  title: 'Revisions',
  definitions: [
    [
      'A revision',
      'A reported figure that a later ingestion changed or withdrew. One that was only added is none, and aggregates such as a national total count only when chosen. A figure that was revised three times counts three times, and for a running total the figures are totals.',
    ],
    [
      'A month ago',
      'The last publication at least 30 days before the latest, or before the date chosen under “As of”.',
    ],
  ],

  async compose(scope) {
    const { ask, settings, metric, directory } = scope;
    const offered = subjectsOf(scope);
    const whole = wholeSubject(scope);
    const given = settings.params.get('place');
    const chosen = given ? findSubject(scope, offered, given) : whole;
    const filter = { ...(chosen.key !== whole.key && chosen.options), where: countedConditions(scope) };
    const history = await ask('revision-summary', { ...filter, by: 'ingestion' });
    const all = history.data;
    if (all.length < 2) {
      const summary = [
        'Only one publication has been loaded, so nothing has been revised yet.',
        'Load a later file into this dataset, or one with a column of publication dates, and its changes will show here.',
      ];
      return { controls: [], summary, strata: '', figures: [] };
    }
    const choices: Choices = [
      ...(['week', '', 'quarter'] as const).map((key) => [key, `Since ${LOOKS_BACK[key][0]} ago`] as const),
      ['all', 'Since the first'],
      ...all
        .slice(1)
        .map((row) => [String(row.ingestion), `On ${publicationName(row, all)}`] as const)
        .reverse(),
    ];
    const period = settings.choice('menu', 'ingestion', 'Revised', choices, '');
    const pair = pairFor(period.value, all);
    const between = { ...filter, since: pair.then.ingestion!, 'as-of': pair.now.ingestion! };
    const [totals, byPlace, ofAll] = await Promise.all([
      ask('revision-summary', { ...between, by: 'dataset' }),
      ask('revision-summary', { ...between, by: 'location' }),
      ask('revision-summary', { ...between, by: 'dataset', metric: undefined, where: undefined }),
    ]);
    const total = totals.data[0]!;
    // The mean of all places' rates says little, so the chart is then of the place with the largest change.
    const largest =
      !given && !poolsOverPlaces(metric) && total.location && directory.ofArea(total.location, 'location');
    const during = `from ${pair.names[0]} to ${pair.names[1]}`;
    const of = `${nounOf(metric)}${chosen.key === whole.key ? '' : ` in ${chosen.name}`}`;
    const strata = countedStrata(scope);
    const whenEmpty = 'No figure was revised between these publications.';

    const figures = [
      thenAndNow(scope, largest ? placeSubject(largest) : chosen, pair, total),
      figure({ id: 'by-place', title: `Revisions of ${of} by place`, width: 'full' }, () => ({
        subtitle: `Revisions ${during}, largest change first.`,
        whenEmpty,
        table: summaryTable(scope, byPlace.data, 'location'),
        exported: tableOf(byPlace),
        from: [byPlace],
      })),
      figure({ id: 'by-publication', title: `Revisions of ${of} by publication`, width: 'full' }, () => ({
        subtitle: `All ${countOf(all.length, 'publication')}, newest first.`,
        table: summaryTable(scope, all.toReversed(), 'ingestion'),
        exported: tableOf(history),
        from: [history],
      })),
      figure({ id: 'changes', title: `Every revision of ${of}`, width: 'full', folded: 'Every revision' }, async () => {
        if (total.changes > MAX_LISTED) {
          const whenEmpty = `There are ${showNumber(total.changes)}. Choose a place, fewer days or one publication to list them.`;
          return { subtitle: `${capitalise(during)}.`, whenEmpty, table: { columns: [], rows: [] }, from: [totals] };
        }
        const changes = await ask('revisions', { ...between, by: undefined });
        return { subtitle: `${capitalise(during)}.`, whenEmpty, table: tableOf(changes), from: [changes] };
      }),
    ];
    return {
      controls: [
        period,
        ...(scope.places.size > 1
          ? [{ ...settings.place('place', 'Place', offered, whole.key), values: [chosen.key] }]
          : []),
      ],
      facts: factsOf(scope, pair, total),
      summary: total.changes === 0 ? elsewhere(ofAll.data[0]!) : [],
      strata,
      figures: (await Promise.all(figures)).map((one, i) => (i === 0 ? one : { ...one, strata })),
    };
  },
};
