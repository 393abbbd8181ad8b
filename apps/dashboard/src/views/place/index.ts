import { isLonger, measureOf, periodOf } from '@epistream/model';
import { ACTIVITY_DEFINITION, askActivity } from '../../figures/activity';
import type { Rows } from '../../figures/ask';
import { selecting } from '../../figures/directory';
import { capitalise, showAbout, showDate, showNumber, showPercent, withUnit } from '../../figures/format';
import { notesOf } from '../../figures/reader-notes';
import type { Fact, DashboardView } from '../../figures/view';
import { askSituation, hasLoneTotal, largestLocations, type Scope } from '../../figures/scope';
import { directionText, growthInterval, isQuiet } from '../../figures/area-status';
import { LONE_TOTAL, ratioText, SPREAD_CAUTION } from '../../figures/wording';
import { coverOf, findPlace } from '../find-place';
import { courseFigure } from './course';
import { historyFigures } from './history';
import { reproductionFigure } from './reproduction';
import { trackRecordFigure } from './track-record';

function factsOf(week: Rows['situation'], activity: Rows['activity'] | undefined, unit: string | undefined): Fact[] {
  const { date, value, estimate, rate, growth, alarm, next } = week;
  const isRevised = estimate !== null && value !== null && showAbout(estimate) !== showAbout(value);
  const facts = [
    {
      label: `Week to ${showDate(date)}`,
      value: value === null ? 'No figure' : withUnit(showNumber(value), unit),
      detail: isRevised ? `should settle near ${withUnit(showAbout(estimate), unit)}` : 'as reported',
    },
    rate !== null && {
      label: 'Per 100,000 people',
      value: showNumber(rate),
      detail: isRevised ? 'by the nowcast' : 'that week',
    },
    activity !== undefined && {
      label: 'Level',
      value: capitalise(activity.level),
      detail: `by ${activity.seasons} earlier seasons, whose epidemics began near ${withUnit(showAbout(activity.onset), unit)}`,
    },
    {
      label: 'Direction',
      value: capitalise(directionText(week)),
      detail:
        growth === null
          ? isQuiet(week)
            ? 'nothing in the last weeks'
            : 'no growth can be given'
          : `${showPercent(growth)} a week (${growthInterval(week) ?? 'no interval'})`,
    },
    alarm !== null && {
      label: 'Alarm',
      value: alarm ? 'Yes' : 'No',
      detail: `${alarm ? 'above' : 'not above'} the alert threshold`,
    },
    next !== null && {
      label: 'Next week',
      value: `About ${withUnit(showAbout(next), unit)}`,
      detail: 'the middle of the forecast',
    },
  ];
  return facts.filter((fact) => fact !== false);
}

/** The largest location that still reports, or else the largest. */
async function usualPlace(scope: Scope): Promise<string | undefined> {
  const { metric } = scope;
  const [largest, situation] = await Promise.all([
    largestLocations(scope, 'all'),
    isLonger(periodOf(metric), 'week') || metric.spread ? undefined : askSituation(scope, {}),
  ]);
  const silent = new Set(
    situation?.data.filter(({ direction }) => direction === 'not reporting').map(({ area }) => area),
  );
  return largest.find((id) => !silent.has(id)) ?? largest[0];
}

export const place: DashboardView = {
  id: 'place',
  title: 'Place',
  definitions: [
    [
      'Provisional figures',
      'Shaded periods are still open to late reports. The nowcast is what they should become, going by how earlier ' +
        'ones were revised.',
    ],
    ACTIVITY_DEFINITION,
    [
      'Forecasts',
      'Half of the weeks should fall in the darker band, and 19 in 20 in the lighter. Move “As of” back, or “To” where ' +
        'there are no earlier publications, to see a past forecast against what happened.',
    ],
    [
      'Anomalies',
      'Flags that alter no figure. A spike is at least 100, and five times any other value near it. Negative marks a ' +
        'value or total below 0. Stalled marks the start of a long silence in a busy place. A place of several ' +
        'locations is marked for any of them.',
    ],
  ],

  async compose(scope) {
    const { settings, metric, directory } = scope;
    const named = settings.params.get('place') || (await usualPlace(scope));
    if (named === undefined) return { controls: [], figures: [] };
    const entry = findPlace(scope, named);
    const { name, key } = entry;
    const options = selecting(entry);
    const controls =
      directory.entries.length > 1
        ? [{ ...settings.place('place', 'Place', directory.entries, key), values: [key] }]
        : [];
    const situation = isLonger(periodOf(metric), 'week') ? undefined : await askSituation(scope, options);
    const week = situation?.data[0];
    if (!situation || !week) {
      const summary = [
        `${name} has no direction, alarm or forecast.`,
        hasLoneTotal(scope) ? LONE_TOTAL : 'They need a full week of daily or weekly figures.',
      ];
      return { controls, summary, figures: await historyFigures(scope, entry) };
    }
    if (week.direction === 'not reporting') {
      const summary = [
        `${name} is not reporting.`,
        `The week to ${showDate(week.date)} has ${week.value === null ? 'no figure' : 'nothing new where there should have been some'}. Move “To” back for an earlier direction and forecast.`,
      ];
      return { controls, summary, figures: await historyFigures(scope, entry) };
    }
    const [history, activity, ...signals] = await Promise.all([
      historyFigures(scope, entry),
      askActivity(scope, options, week.date),
      courseFigure(scope, {
        id: 'course',
        name,
        options,
        width: 'full',
        isAhead: true,
        showsOutcome: true,
        note: coverOf(entry),
      }),
      ...(measureOf(metric) === 'count' ? [reproductionFigure(scope, name, options, situation)] : []),
      trackRecordFigure(scope, name, options, situation),
    ]);
    // Without R beside it, the track record has the row to itself.
    const shown = signals.map((one) => (signals.length === 2 ? { ...one, width: 'full' as const } : one));
    const underCharts = shown.flatMap((one) => ('notes' in one ? one.notes : []));
    return {
      controls,
      summary: metric.spread ? [SPREAD_CAUTION] : [],
      facts: factsOf(week, activity?.data[0], metric.unit),
      // The forecast has its own note on the lack of a nowcast.
      notes: [
        ...[ratioText(metric, scope.metrics) ?? []].flat(),
        ...notesOf(situation.meta).flatMap(({ code, text }) =>
          code === 'no-nowcast' || underCharts.includes(text) ? [] : text,
        ),
        ...(activity?.data[0] ? activity.meta.notes.filter((note) => !situation.meta.notes.includes(note)) : []),
      ],
      figures: [...shown, ...history],
    };
  },
};
