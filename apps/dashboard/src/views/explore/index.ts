import { addsOverTime, groupBy, isLonger, measureOf, periodOf, PERIODS, range } from '@epistream/model';
import { ACTIVITY_DEFINITION } from '../../figures/activity';
import { type ChoiceControl, type Choices, type PlacesControl, worded } from '../../figures/controls';
import { plainOption } from '../../figures/directory';
import { dayFrom, showMonthName, spaced } from '../../figures/format';
import { usualLevel } from '../../figures/levels';
import type { DashboardView } from '../../figures/view';
import type { Every } from '../../figures/periods';
import { rangeControl } from '../../figures/range';
import { hasLoneTotal, largestLocations, type Scope, smoothing } from '../../figures/scope';
import { usualFirstMonth } from '../../figures/seasons';
import {
  type ChosenLabels,
  dimensionOf,
  inReadingOrder,
  labelsIn,
  labelsToName,
  labelText,
} from '../../figures/strata';
import { isRelative } from '../../figures/wording';
import { findSubject, headlineSubject, placeSubject, type Subject, subjectsOf, wholeSubject } from '../subjects';
import { askCurves, type Curves, hasValues, type Showing, type Wanted } from './curves';
import { seasonsOverlaid } from './overlay';
import { timeline } from './timeline';

const SUGGESTED = 5;
const USUAL_STRATA = 8;
/** Daily figures that span more days than these open by the week, or by the year. */
const LONG = { week: 180, year: 20 * 365 };

function spanInDays({ metric: { firstDate, lastDate } }: Scope): number {
  return firstDate && lastDate ? dayFrom(lastDate) - dayFrom(firstDate) : 0;
}

/** No period is finer than the metric's own, which would only spread its reports out. */
function periodControl(scope: Scope, overlaid: boolean): ChoiceControl {
  const own = periodOf(scope.metric);
  const hasYears = !overlaid && spanInDays(scope) > 3 * 365;
  const periods = PERIODS.slice(PERIODS.indexOf(own)).filter(
    (period) => period === own || hasYears || !isLonger(period, 'month'),
  );
  const coarser = hasYears && spanInDays(scope) > LONG.year ? 'year' : 'week';
  const usual = own === 'day' && spanInDays(scope) > LONG.week ? coarser : own;
  return scope.settings.choice('switch', 'every', 'By', worded(periods), usual);
}

/** Where the reader has chosen no place: the largest few, or for a chart of one place the whole. */
async function suggestions(scope: Scope, count: number): Promise<Subject[]> {
  const { directory, metric } = scope;
  if (directory.locations.length <= 1) return [wholeSubject(scope)];
  const whole = count === 1 && (await headlineSubject(scope));
  if (whole) return [whole];
  const level = isRelative(metric) ? 'location' : usualLevel(scope);
  const entries = (await largestLocations(scope, 4 * count)).flatMap((id) => {
    const own = directory.ofArea(id, 'location');
    const area = level === 'country' ? own?.country : level === 'province' ? own?.province : undefined;
    return (area ? directory.ofArea(area, level) : own) ?? [];
  });
  return entries.length > 0 ? [...new Set(entries)].slice(0, count).map(placeSubject) : [wholeSubject(scope)];
}

/** A line for each chosen label of the column. The other columns stay as they are chosen for the whole. */
function splitBy(
  { dataset, metric, settings }: Scope,
  column: string,
  subjects: readonly Subject[],
): { control: PlacesControl; wanted: Wanted[]; others: ChosenLabels } {
  const labels = inReadingOrder(
    dimensionOf(dataset, column),
    metric.strata!.find((one) => one.column === column)!.values,
  );
  const options = labels.map((label) => ({ ...plainOption(labelText(label)), key: `${column}=${label}` }));
  const usual = options.slice(0, USUAL_STRATA).map(({ key }) => key);
  const control = settings.places('stratum', `Add ${spaced(column)}`, options, usual);
  const shared = [...metric.chosen].flatMap(([other, some]) =>
    other === column ? [] : some.map((label) => `${other}=${label}`),
  );
  return {
    control,
    wanted: subjects.flatMap((subject) =>
      labelsIn(control.values, column).map((label) => ({
        subject,
        stratum: { label, where: [...shared, `${column}=${label}`] },
      })),
    ),
    others: new Map([...labelsToName(dataset, metric)].filter(([other]) => other !== column)),
  };
}

/** With `prefersPerHead`, the page opens per head if each line has a population. Without any, there is no choice. */
async function askInUnit(
  scope: Scope,
  wanted: readonly Wanted[],
  showing: Showing,
  prefersPerHead: boolean,
): Promise<{ found: Curves; perHead: boolean; control?: ChoiceControl }> {
  const ask = (perHead: boolean): Promise<Curves> => askCurves(scope, wanted, { ...showing, perHead });
  if (isRelative(scope.metric) || scope.metric.mayBe === 'rate') return { found: await ask(false), perHead: false };
  const choices = Object.entries({ number: 'Number', 'per-head': 'Per 100,000' });
  const control = scope.settings.choice('switch', 'unit', 'Unit', choices, '');
  if (control.value)
    return { found: await ask(control.value === 'per-head'), perHead: control.value === 'per-head', control };

  const [plain, divided] = await Promise.all([ask(false), ask(true)]);
  const [all, some] = [plain, divided].map(({ curves }) => curves.filter(hasValues).length);
  if (some === 0) return { found: plain, perHead: false };
  const perHead = prefersPerHead && some === all;
  return { found: perHead ? divided : plain, perHead, control: { ...control, value: perHead ? 'per-head' : 'number' } };
}

export const explore: DashboardView = {
  id: 'explore',
  title: 'Explore',
  definitions: [
    ['Places', 'Until you add one, the page shows a few with large outbreaks, or all locations together.'],
    [
      'Partial periods',
      'A week, month or year with figures for only some of its days is dotted, and ends in a hollow point.',
    ],
    ['Per 100,000', 'Uses the file’s populations, or else bundled ones. A note under the chart says which.'],
    [
      'Seasons',
      'They start in July, so that a winter stays whole, or in January where most years peak around mid-year. Each week stands at the nearest week of the latest season.',
    ],
    ACTIVITY_DEFINITION,
  ],

  async compose(scope) {
    const { settings, metric } = scope;
    const layouts = Object.entries({ '': 'Timeline', 1: 'Seasons' }).sort();
    const layout = { ...settings.choice('switch', 'seasons', 'Chart', layouts), resets: ['from'] };
    const overlaid = layout.value === '1';
    const every = periodControl(scope, overlaid);
    const canTotal = metric.kind === 'cumulative' || (addsOverTime(metric) && measureOf(metric) === 'count');
    const show = settings.choice('switch', 'show', 'Show', Object.entries({ new: 'New', total: 'Running total' }));
    const totals = hasLoneTotal(scope) || (canTotal && show.value === 'total');
    const smooth = every.value === 'day' && !totals ? smoothing(scope) : undefined;
    const scale = settings.scale();
    const columns = (metric.strata ?? []).filter(({ values }) => values.length > 1).map(({ column }) => column);
    const splits: Choices = [['', 'Place'], ...worded(columns)];
    const lines = { ...settings.choice('menu', 'split', 'A line for each', splits), resets: ['stratum'] };
    const column = overlaid ? '' : lines.value;

    const offered = subjectsOf(scope);
    const places = settings.places('area', 'Add a place', offered, []);
    const chosen = places.values.map((key) => findSubject(scope, offered, key));
    const subjects = chosen.length > 0 ? chosen : await suggestions(scope, overlaid || column ? 1 : SUGGESTED);
    const asked = { every: every.value as Every, totals, perHead: false, smooth: Number(smooth?.value ?? 1) };
    const split = column ? splitBy(scope, column, subjects) : undefined;
    const wanted = split?.wanted ?? subjects.map((subject) => ({ subject }));
    // Lines that share a chart differ in size. But a state's cases over the people of just those counties that a
    // sparse file lists are no rate.
    const areAlike = !metric.missing || subjects.every(({ options }) => options.by === 'location');
    const {
      found,
      perHead,
      control: unit,
    } = await askInUnit(scope, wanted, asked, !overlaid && wanted.length > 1 && areAlike);
    const showing = { ...asked, perHead };

    const months = range(1, 13).map((month) => [String(month), showMonthName(month)] as const);
    const firstMonth = settings.choice('menu', 'season-start', 'Seasons start in', [
      ['', 'July or January'],
      ...months,
    ]);
    const log = scale.value === 'log';
    const frame = (i: number, count: number) =>
      ({ id: i === 0 ? 'series' : `series-${i + 1}`, width: count > 1 ? 'half' : 'full', log }) as const;
    const slider = [rangeControl(scope, showing.every) ?? []].flat();

    const ofPlace = (name: string): Curves => ({
      curves: found.curves.filter(({ subject }) => subject.name === name),
      refused: found.refused.filter(({ subject }) => subject.name === name),
    });
    const names = [...groupBy(subjects, ({ name }) => name).keys()];
    const figures = (overlaid || split ? names.map(ofPlace) : [found]).map((some, i, { length }) => {
      const [curve] = some.curves;
      if (overlaid && curve) {
        const month = Number(firstMonth.value) || usualFirstMonth(curve.answer.data);
        return seasonsOverlaid(scope, curve, showing, { ...frame(i, length), firstMonth: month });
      }
      const strata = split && { column, others: split.others };
      return timeline(scope, some, showing, {
        ...frame(i, length),
        controls: i === 0 ? slider : [],
        split: strata,
      });
    });
    return {
      controls: [
        layout,
        every.choices.length > 1 && every,
        unit,
        canTotal && !hasLoneTotal(scope) && show,
        smooth,
        scale,
        overlaid && firstMonth,
        !overlaid && columns.length > 0 && lines,
      ].filter((control) => !!control),
      pickers: [scope.places.size > 1 && places, split?.control].filter((control) => !!control),
      splitBy: column,
      figures: await Promise.all(figures),
    };
  },
};
