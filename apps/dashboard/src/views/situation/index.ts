import { formatCount, periodOf } from '@epistream/model';
import { ACTIVITY_DEFINITION, askActivity } from '../../figures/activity';
import type { ChoiceControl, Choices } from '../../figures/controls';
import { type Figure, figure, type FigureTable, type RefusedFigure } from '../../figures/figure';
import { capitalise } from '../../figures/format';
import { areaLevel, areaWords } from '../../figures/levels';
import { strataOf } from '../../figures/open-scope';
import { askSituation, hasLoneTotal, type Scope, UNNAMED } from '../../figures/scope';
import type { DashboardView } from '../../figures/view';
import { inUnit, LONE_TOTAL, ratioText, SPREAD_CAUTION } from '../../figures/wording';
import { courseFigure } from '../place/course';
import { headlineSubject } from '../subjects';
import { sentencesOf } from './sentences';
import { type Shade, shading } from './shading';
import { goesByYears, MANY_AREAS, type Survey, surveyLatest, surveyPeriod, surveyRange, surveySignals } from './survey';

const MAX_MULTIPLES = 30;
const NO_SIGNALS =
  'Directions, alarms and forecasts need a full week of daily or weekly figures, so this shows what was reported.';

export const DIRECTION_DEFINITION = [
  'Direction',
  'From the growth over the last weeks, allowing for late reports. Rising and falling need a change of at least 5% ' +
    'a week, and a 95% interval that leaves out 0. Steady needs an interval within −20% and +25%, or weeks of ' +
    'zeros. Uncertain means that the figures cannot tell, so a rise is not ruled out.',
] as const;

export const ALARM_DEFINITION = [
  'Alarm',
  'The week has more than its history explains: the same season in earlier years, or with under five years of ' +
    'figures the weeks before it.',
] as const;

function spanControl(scope: Scope): ChoiceControl {
  const { settings, metric } = scope;
  const choices: Choices = [
    ...(goesByYears(scope) ? [['year', 'Latest year'] as const] : []),
    ['latest', `Latest ${periodOf(metric) === 'day' ? 'week' : periodOf(metric)}`],
    ...(hasLoneTotal(scope) ? [] : [['range', 'Whole period'] as const]),
  ];
  return settings.choice('switch', 'span', 'Period', choices);
}

/** The ways to colour the areas that most of them have a figure for. */
export function shadesOf({ rows, hasSignals }: Survey): (readonly [Shade, string])[] {
  const reporting = rows.filter(({ direction }) => direction !== 'not reporting').length;
  const haveMost = (key: 'rate' | 'level'): boolean =>
    rows.filter((row) => (row[key] ?? null) !== null).length * 2 >= Math.max(1, reporting);
  return [
    ...(hasSignals ? [['direction', 'Direction'] as const] : []),
    ...(haveMost('level') ? [['level', 'Level'] as const] : []),
    ...(haveMost('rate') ? [['rate', 'Per 100,000'] as const] : []),
    ['value', 'As reported'],
  ];
}

/** Under the columns of the query `situation`, or those of them that apply. */
function surveyTable({ rows, hasSignals }: Survey): FigureTable {
  const signals = ['estimate', 'rate', 'growth', 'growth_lower', 'growth_upper', 'direction', 'alarm', 'next'] as const;
  const level = rows.some((row) => row.level) ? (['level'] as const) : [];
  const columns = ['area', 'value', ...(hasSignals ? signals : (['rate'] as const)), ...level] as const;
  return { columns, rows: rows.map((row) => columns.map((column) => row[column] ?? null)) };
}

/** The server keeps the situation by location ready, and it is the same where each country is one location. */
export function groupingOf({ directory }: Scope, level: string): string {
  return level === 'country' && directory.locations.every(({ area, country }) => area === country) ? 'location' : level;
}

interface MapLayout extends Pick<Figure, 'width' | 'controls'> {
  readonly shade: Shade;
  readonly mostMultiples: number;
}

export function mapFigure(
  scope: Scope,
  survey: Survey,
  level: string,
  { shade, mostMultiples, ...frame }: MapLayout,
): Promise<Figure | RefusedFigure> {
  const { rows, values, when, from } = survey;
  const words = areaWords(scope, level);
  const measure = {
    direction: `direction of ${values}`,
    level: `level of ${values}`,
    rate: `${values} per 100,000 people`,
    value: inUnit(values, survey),
  };
  return figure({ ...frame, id: 'map', title: `${capitalise(measure[shade])} ${when}` }, async () => {
    const { drawing, legend } = await shading(scope, survey, { by: groupingOf(scope, level), shade, mostMultiples });
    const some = rows.length > mostMultiples ? `The first ${mostMultiples} of the table. ` : '';
    const subtitle =
      drawing.kind === 'shaded'
        ? `By ${words.one}.`
        : `${some}${survey.curveHeading}, each ${words.one} on its own scale.`;
    return { subtitle, namesItsTime: true, drawing, legend, table: surveyTable(survey), from };
  });
}

/** Shows the first `most` areas. Its CSV has them all. */
export function statusFigure(
  scope: Scope,
  survey: Survey,
  level: string,
  most = Infinity,
): Promise<Figure | RefusedFigure> {
  const { rows, values, when, from } = survey;
  const words = areaWords(scope, level);
  const order = survey.hasSignals ? 'most pressing' : 'highest';
  const which =
    rows.length > most
      ? `The ${most} ${order} of ${formatCount(rows.length)} ${words.many}.`
      : `${capitalise(order)} first.`;
  return figure({ id: 'standings', title: `${capitalise(values)} by ${words.one}, ${when}`, width: 'full' }, () => ({
    subtitle: `${which}${rows.some(({ curve }) => curve.length > 0) ? ' Each curve has its own scale.' : ''}`,
    namesItsTime: true,
    statuses: {
      rows: rows.slice(0, most),
      headings: { place: capitalise(words.one), curve: survey.curveHeading, value: survey.valueHeading },
    },
    table: surveyTable(survey),
    from,
  }));
}

export const situation: DashboardView = {
  id: 'situation',
  title: 'Situation',
  definitions: [
    DIRECTION_DEFINITION,
    ACTIVITY_DEFINITION,
    ALARM_DEFINITION,
    [
      'Nowcast and next week',
      'The nowcast is what the week should reach once late reports are in, and the figure per 100,000 uses it. Next ' +
        'week is the middle of a forecast, whose range is on the place’s own page.',
    ],
  ],
  ignoresFrom: (params) => params.get('span') !== 'range',

  // The server keeps the default situation by location ready, and anything else on this page it has to work out.
  async preview(scope) {
    const { dataset, metric, metrics, directory, settings } = scope;
    const isDefault =
      metric === metrics[0] && ['where', 'to', 'as-of', 'span'].every((param) => !settings.params.has(param));
    const isReady = dataset.complete && dataset.services.signals === dataset.ingestion;
    if (!isDefault || !isReady || directory.locations.length <= MANY_AREAS || metric.spread) return [];
    const survey = await surveySignals(scope, 'location');
    const strata = strataOf(scope);
    return survey
      ? sentencesOf(survey, `${survey.values}${strata && ` (${strata})`}`, areaWords(scope, 'location'), undefined)
      : [];
  },

  async compose(scope) {
    const { metric } = scope;
    const level = areaLevel(scope);
    const span = spanControl(scope);
    const isLatest = span.value === 'latest';
    const by = groupingOf(scope, level.value);
    const controls = [level, span].filter(({ choices }) => choices.length > 1);

    const [survey, headline] = await Promise.all([
      span.value === 'year' ? surveyPeriod(scope, by, 'year') : (isLatest ? surveyLatest : surveyRange)(scope, by),
      headlineSubject(scope),
    ]);
    const { rows, values } = survey;
    if (rows.length === 0) return { controls, figures: [] };
    const isLone = rows.length === 1;
    const whole = isLone ? { name: rows[0]!.name, options: { by } } : headline;
    const together =
      whole && survey.hasSignals && !isLone ? (await askSituation(scope, whole.options)).data[0] : undefined;
    const activity = together && (await askActivity(scope, whole!.options, together.date))?.data[0];
    const words = areaWords(scope, level.value);
    const summary = [
      ...sentencesOf(
        survey,
        isLone && rows[0]!.area !== UNNAMED ? `${values} in ${rows[0]!.name}` : values,
        words,
        whole &&
          together && { ...together, level: activity?.level, name: whole.name, isSum: whole.options.by !== 'location' },
      ),
      ...(isLatest && !survey.hasSignals ? [hasLoneTotal(scope) ? LONE_TOTAL : NO_SIGNALS] : []),
      ...(survey.hasSignals && metric.spread ? [SPREAD_CAUTION] : []),
    ];
    const courses = (whole && !hasLoneTotal(scope) ? [whole] : []).map(({ name, options }) =>
      courseFigure(scope, {
        id: 'whole',
        name,
        options,
        width: isLone ? 'full' : 'narrow',
        isBrief: !isLone,
        isAhead: isLatest,
        every: !isLatest && goesByYears(scope) ? 'year' : undefined,
      }),
    );
    const notes = [ratioText(metric, scope.metrics) ?? []].flat();
    if (isLone) return { controls, summary, notes, figures: await Promise.all(courses) };

    const shade = scope.settings.choice('switch', 'shade', 'Colour by', shadesOf(survey));
    const map = mapFigure(scope, survey, level.value, {
      shade: shade.value as Shade,
      mostMultiples: MAX_MULTIPLES,
      width: courses.length > 0 ? 'wide' : 'full',
      controls: shade.choices.length > 1 ? [shade] : [],
    });
    const figures = await Promise.all([map, ...courses, statusFigure(scope, survey, level.value)]);
    return { controls, summary, notes, figures };
  },
};
