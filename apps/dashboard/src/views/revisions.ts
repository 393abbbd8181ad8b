import { addsOverPlaces, type Cell, countOf, formatDay, InputError, periodOf, type RawOptions } from '@epistream/model';
import type { Answer, Rows } from '../figures/ask';
import type { Choices } from '../figures/controls';
import { type Figure, figure, type RefusedFigure, type FigureTable, tableOf } from '../figures/figure';
import { capitalise, dayFrom, showDate, showNumber, showPrecise } from '../figures/format';
import type { Fact, DashboardView } from '../figures/view';
import { periodName, seriesLine, STEPS } from '../figures/periods';
import type { Scope } from '../figures/scope';
import { labelsIn } from '../figures/strata';
import { figuresOf, nounOf, wordsOf } from '../figures/wording';
import { findSubject, placeSubject, type Subject, subjectsOf, wholeSubject } from './subjects';

type Summary = Rows['revision-summary'];

/** More changes than this are not listed one by one. */
const MAX_LISTED = 5000;
const LOOKS_BACK = { '': ['a month', 30], week: ['a week', 7], quarter: ['three months', 91] } as const;
/** The chart reaches this many days back from the earlier publication's last figure, and twice as many forward. */
const CONTEXT = { day: 45, week: 12 * 7, month: 730 };

/** Two publications of the dataset, and what to call each. */
interface Pair {
  readonly then: Summary;
  readonly now: Summary;
  readonly names: readonly [then: string, now: string];
  readonly note?: string;
}

/** By its day, and by its number too where it shares that day. */
function publicationName({ ingestion, published }: Summary, all: readonly Summary[]): string {
  const isShared = all.some((other) => other.published === published && other.ingestion !== ingestion);
  return `${showDate(published!)}${isShared ? ` (ingestion ${ingestion})` : ''}`;
}

/** Time is counted back from the latest publication, so that an archive has a month ago too. */
function pairFor(choice: string, all: readonly Summary[]): Pair {
  const named = (then: Summary, now: Summary, note?: string): Pair => ({
    then,
    now,
    names: [publicationName(then, all), publicationName(now, all)],
    note,
  });
  const own = all.findIndex(({ ingestion }) => String(ingestion) === choice);
  if (own > 0) return named(all[own - 1]!, all[own]!);
  const latest = all.at(-1)!;
  if (!Object.hasOwn(LOOKS_BACK, choice)) return named(all[0]!, latest);
  const [words, days] = LOOKS_BACK[choice as keyof typeof LOOKS_BACK];
  const then = all.findLast(({ published }) => dayFrom(published!) <= dayFrom(latest.published!) - days);
  return named(
    then ?? all[0]!,
    latest,
    then ? undefined : `Nothing had been published ${words} before, so this starts from the first ingestion.`,
  );
}

function changeText({ old, new: now }: Pick<Summary, 'old' | 'new'>): string {
  if (old === null) return '';
  if (now === null) return `${showPrecise(old)} → withdrawn`;
  // Rounding must not hide a change.
  return [old, now].map(showPrecise(old) === showPrecise(now) ? String : showPrecise).join(' → ');
}

/** `cases[age=0-4]` as `age: 0-4`. Empty where the page has only one stratum to count. */
function stratumOf(scope: Scope, metric: string | null): string {
  if (openColumns(scope).length === 0) return '';
  return (/\[(.*)\]$/s.exec(metric ?? '')?.[1] ?? '').replace(/(?<=^|,)([^=,]+)=/g, '$1: ');
}

/** The link's conditions, and the indicator that the page is named for. */
function conditionsOf({ settings, metric: { label, labelColumn } }: Scope): string[] {
  const own = label === undefined ? [] : [`${labelColumn}=${label}`];
  return [...new Set([...settings.params.getAll('where'), ...own])];
}

/** The stratum columns of which several labels are counted. */
function openColumns(scope: Scope): string[] {
  return (scope.metric.strata ?? [])
    .filter(({ column, values }) => (labelsIn(conditionsOf(scope), column).length || values.length) > 1)
    .map(({ column }) => column);
}

/** The tables and the facts count every stratum that the conditions keep, and not just the one that the chart draws. */
function countedStrata(scope: Scope): string {
  const given = scope.settings.params.getAll('where');
  const chosen = given.map((condition) => wordsOf(condition).replace('=', ': '));
  const all = openColumns(scope).filter((column) => labelsIn(given, column).length === 0);
  return [...chosen, ...all.map((column) => `every ${wordsOf(column)}`)].join(', ');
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

/** Years of later figures would leave no room for those that were revised. */
function daysAround({ metric, settings }: Scope, end: string): { from?: string; to?: string } {
  const days = CONTEXT[periodOf(metric)];
  const to = formatDay(dayFrom(end) + 2 * days);
  const last = settings.params.get('to') || metric.lastDate;
  return { from: formatDay(dayFrom(end) - days), ...(last && to < last && { to }) };
}

function thenAndNow(scope: Scope, subject: Subject, pair: Pair, total: Summary): Promise<Figure | RefusedFigure> {
  const { metric, ask, settings } = scope;
  const every = periodOf(metric);
  const shows = Object.entries({ new: 'New', total: 'Running total' });
  const show = metric.kind === 'cumulative' ? [settings.choice('switch', 'show', 'Show', shows)] : [];
  const reach = settings.choice('switch', 'dates', 'Dates', Object.entries({ recent: 'Recent', all: 'All' }));
  const column = show[0]?.value === 'total' ? 'total' : 'value';
  const unit = column === 'total' ? `total ${nounOf(metric)}` : figuresOf(metric);
  const title = `${capitalise(unit)}, as published then and later: ${subject.name}`;
  const controls = [...show, ...(settings.params.has('from') ? [] : [reach])];

  return figure({ id: 'then-and-now', title, width: 'full', controls }, async () => {
    const askAt = ({ ingestion }: Summary, more?: RawOptions): Promise<Answer<Rows['series']>> =>
      ask('series', { ...subject.options, 'as-of': ingestion!, ...more });
    // The place, or the metric, may have come with the later publication.
    const orNothing = (error: Error): undefined | Promise<never> =>
      error instanceof InputError ? undefined : Promise.reject(error);
    const whole = await askAt(pair.then).catch(orNothing);
    const last = whole?.data.at(-1);
    const end = last?.date ?? metric.lastDate;
    const isCut = controls.includes(reach) && reach.value === 'recent';
    const span = isCut && end ? daysAround(scope, end) : {};
    const [then, now] = await Promise.all([whole && askAt(pair.then, span), askAt(pair.now, span)]);
    const [before, after] = [then?.data ?? [], now.data];
    const values = [before, after].map((rows) => new Map(rows.map((row) => [row.date, row[column]])));
    const dates = [...new Set([...before, ...after].map(({ date }) => date))].sort().reverse();
    const names = pair.names.map((name) => `As of ${name}`);
    const [was, is] = values.map((own) => own.get(last?.date ?? '') ?? null);
    const later = typeof is === 'number' ? (is === was ? 'still did' : `stood at ${showPrecise(is)}`) : 'was withdrawn';
    const hindsight =
      last && typeof was === 'number'
        ? `On ${pair.names[0]}, the figure for ${periodName(last.date, every)} stood at ${showPrecise(was)}. On ${pair.names[1]} it ${later}. `
        : '';
    const isBeyond = span.from !== undefined && total.first !== null && total.first < span.from;
    return {
      subtitle: `${hindsight}Where the lines part, figures were revised or filled in.`,
      hasDisplayNames: true,
      drawing: {
        kind: 'time',
        step: STEPS[every],
        height: 340,
        lines: [
          { name: names[1]!, colour: 0, style: 'area', ...seriesLine(after, every, column) },
          { name: names[0]!, colour: 1, style: 'dashed', ...seriesLine(before, every, column) },
        ],
      },
      note: [
        pair.note,
        before.length === 0 && `There were no such figures on ${pair.names[0]}.`,
        isBeyond && `Revisions reach back to ${showDate(total.first!)}, before this chart starts.`,
      ]
        .filter(Boolean)
        .join(' '),
      table: {
        columns: ['date', ...names],
        rows: dates.map((date) => [date, ...values.map((own) => own.get(date) ?? null)]),
      },
      from: then ? [now, then] : [now],
    };
  });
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
    const filter = { ...(chosen.key !== whole.key && chosen.options), where: conditionsOf(scope) };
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
    const largest = !given && !addsOverPlaces(metric) && total.location && directory.ofArea(total.location, 'location');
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
