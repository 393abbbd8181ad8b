import { addsOverPlaces, periodOf } from '@epistream/model';
import type { ChoiceControl, Choices } from '../../figures/controls';
import { figure, type FigureTable } from '../../figures/figure';
import { capitalise } from '../../figures/format';
import type { DashboardView } from '../../figures/view';
import { areaLevel, areaWords, askSituation, hasLoneTotal, type Scope, UNNAMED, wholeOf } from '../../figures/scope';
import { LONE_TOTAL, SPREAD_CAUTION } from '../../figures/wording';
import { courseFigure } from '../place/course';
import { publishedWhole, type Subject } from '../subjects';
import { sentencesOf } from './sentences';
import { MAX_MULTIPLES, type Shade, shading } from './shading';
import { goesByYears, type Survey, surveyLatest, surveyPeriod, surveyRange } from './standings';

const NO_SIGNALS =
  'Directions, alarms and forecasts need a full week of daily or weekly figures, so this shows what was reported.';

function spanControl(scope: Scope): ChoiceControl {
  const { settings, metric } = scope;
  const choices: Choices = [
    ...(goesByYears(scope) ? [['year', 'Latest year'] as const] : []),
    ['latest', periodOf(metric) === 'month' ? 'Latest month' : 'Latest week'],
    ...(hasLoneTotal(scope) ? [] : [['range', 'Whole period'] as const]),
  ];
  return settings.choice('switch', 'span', 'Period', choices);
}

/** The mean of rates that places measure in their own ways describes none of them, so it is never the whole. */
function wholeFor(scope: Scope): Pick<Subject, 'name' | 'options'> | undefined {
  return addsOverPlaces(scope.metric) ? { name: wholeOf(scope), options: { by: 'world' } } : publishedWhole(scope);
}

function shadeControl({ settings }: Scope, { rows, hasSignals }: Survey): ChoiceControl {
  const hasRates =
    rows.filter(({ rate }) => rate !== null).length * 2 >=
    rows.filter(({ direction }) => direction !== 'not reporting').length;
  const choices: Choices = [
    ...(hasSignals ? [['direction', 'Direction'] as const] : []),
    ...(hasRates ? [['rate', 'Per 100,000'] as const] : []),
    ['value', 'As reported'],
  ];
  return settings.choice('switch', 'shade', 'Colour by', choices);
}

/** Under the columns of the query `situation`, or those of them that apply. */
function surveyTable({ rows, hasSignals }: Survey): FigureTable {
  const signals = ['estimate', 'rate', 'growth', 'growth_lower', 'growth_upper', 'direction', 'alarm', 'next'] as const;
  const columns = ['area', 'value', ...(hasSignals ? signals : (['rate'] as const))] as const;
  return { columns, rows: rows.map((row) => columns.map((column) => row[column] ?? null)) };
}

export const situation: DashboardView = {
  id: 'situation',
  title: 'Situation',
  definitions: [
    [
      'Direction',
      'From the growth over the last weeks, allowing for late reports. Rising and falling need a change of at least 5% ' +
        'a week, and a 95% interval that leaves out 0. Steady needs an interval within −20% and +25%, or weeks of ' +
        'zeros. Uncertain means that the figures cannot tell, so a rise is not ruled out.',
    ],
    [
      'Alarm',
      'The week has more than its history explains: the same season in earlier years, or with under five years of ' +
        'figures the weeks before it.',
    ],
    [
      'Nowcast and next week',
      'The nowcast is what the week should reach once late reports are in, and the figure per 100,000 uses it. Next ' +
        'week is the middle of a forecast, whose range is on the place’s own page.',
    ],
  ],
  ignoresFrom: (params) => params.get('span') !== 'range',

  async compose(scope) {
    const { metric, directory } = scope;
    const level = areaLevel(scope);
    const span = spanControl(scope);
    const isLatest = span.value === 'latest';
    // The server keeps the situation by location ready, and it is the same where each country is one location.
    const isFlat = level.value === 'country' && directory.locations.every(({ area, country }) => area === country);
    const by = isFlat ? 'location' : level.value;
    const controls = [level, span].filter(({ choices }) => choices.length > 1);

    const survey = await (span.value === 'year'
      ? surveyPeriod(scope, by, 'year')
      : (isLatest ? surveyLatest : surveyRange)(scope, by));
    const { rows, values, when, from } = survey;
    if (rows.length === 0) return { controls, figures: [] };
    const isLone = rows.length === 1;
    const whole = isLone ? { name: rows[0]!.name, options: { by } } : wholeFor(scope);
    const together =
      whole && survey.hasSignals && !isLone ? (await askSituation(scope, whole.options)).data[0] : undefined;
    const words = areaWords(scope, level.value);
    const summary = [
      ...sentencesOf(
        survey,
        isLone && rows[0]!.area !== UNNAMED ? `${values} in ${rows[0]!.name}` : values,
        words,
        whole && together && { ...together, name: whole.name, isSum: whole.options.by === 'world' },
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
    if (isLone) return { controls, summary, figures: await Promise.all(courses) };

    const shade = shadeControl(scope, survey);
    const table = surveyTable(survey);
    const measure = { direction: `direction of ${values}`, rate: `${values} per 100,000 people`, value: values };
    const title = `${capitalise(measure[shade.value as Shade])} ${when}`;
    const map = figure(
      {
        id: 'map',
        title,
        width: courses.length > 0 ? 'wide' : 'full',
        controls: shade.choices.length > 1 ? [shade] : [],
      },
      () => {
        const { drawing, legend } = shading(scope, survey, by, shade.value as Shade);
        const some = rows.length > MAX_MULTIPLES ? `The first ${MAX_MULTIPLES} of the table. ` : '';
        const subtitle =
          drawing.kind === 'shaded'
            ? `By ${words.one}.`
            : `${some}${survey.curveHeading}, each ${words.one} on its own scale.`;
        return { subtitle, drawing, legend, table, from };
      },
    );
    const standings = figure(
      { id: 'standings', title: `${capitalise(values)} by ${words.one}, ${when}`, width: 'full' },
      () => ({
        subtitle: `${survey.hasSignals ? 'Most pressing' : 'Highest'} first.${rows.some(({ curve }) => curve.length > 0) ? ' Each curve has its own scale.' : ''}`,
        standings: {
          rows,
          headings: { place: capitalise(words.one), curve: survey.curveHeading, value: survey.valueHeading },
        },
        table,
        from,
      }),
    );
    return { controls, summary, figures: await Promise.all([map, ...courses, standings]) };
  },
};
