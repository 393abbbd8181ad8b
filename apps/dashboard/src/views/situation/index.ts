import { addsOverPlaces, periodOf } from '@epistream/model';
import type { ChoiceControl, Choices } from '../../figures/controls';
import { figure, type FigureTable } from '../../figures/figure';
import { capitalise } from '../../figures/format';
import type { DashboardView } from '../../figures/view';
import { areaLevel, areaWords, askSituation, type Scope, UNNAMED, wholeOf } from '../../figures/scope';
import { valuesOf } from '../../figures/wording';
import { courseFigure } from '../place/course';
import { sentencesOf } from './sentences';
import { MAX_MULTIPLES, type Shade, shading } from './shading';
import { type Survey, surveyLatest, surveyRange } from './standings';

const NO_SIGNALS =
  'Directions, alarms and forecasts need a full week of daily or weekly figures, so this shows what was reported.';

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
        'a week, and a 95% interval that leaves out 0. Uncertain means that the figures cannot tell.',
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
    const { settings, metric, directory } = scope;
    const level = areaLevel(scope);
    const latest = periodOf(metric) === 'month' ? 'Latest month' : 'Latest week';
    const span = settings.choice('switch', 'span', 'Period', Object.entries({ latest, range: 'Whole period' }));
    const isLatest = span.value === 'latest';
    // The server keeps the situation by location ready, and it is the same where each country is one location.
    const isFlat = level.value === 'country' && directory.locations.every(({ area, country }) => area === country);
    const by = isFlat ? 'location' : level.value;
    const controls = [...(level.choices.length > 1 ? [level] : []), span];

    const survey = await (isLatest ? surveyLatest : surveyRange)(scope, by);
    const { rows, when, from } = survey;
    if (rows.length === 0) return { controls, figures: [] };
    const isLone = rows.length === 1;
    // The mean of rates that places measure in their own ways describes none of them.
    const hasWhole = isLone || addsOverPlaces(metric);
    const together =
      hasWhole && survey.hasSignals && !isLone ? (await askSituation(scope, { by: 'world' })).data[0] : undefined;
    const [values, words] = [valuesOf(metric), areaWords(scope, level.value)];
    const summary = [
      ...sentencesOf(
        survey,
        isLone && rows[0]!.area !== UNNAMED ? `${values} in ${rows[0]!.name}` : values,
        words,
        together && { ...together, name: wholeOf(scope) },
      ),
      ...(isLatest && !survey.hasSignals ? [NO_SIGNALS] : []),
    ];
    const course = courseFigure(scope, {
      id: 'whole',
      name: isLone && rows[0]!.area !== UNNAMED ? rows[0]!.name : wholeOf(scope),
      options: { by: isLone ? by : 'world' },
      width: isLone ? 'full' : 'narrow',
      isBrief: !isLone,
      isAhead: isLatest,
    });
    if (isLone) return { controls, summary, figures: [await course] };

    const shade = shadeControl(scope, survey);
    const table = surveyTable(survey);
    const measure = { direction: `direction of ${values}`, rate: `${values} per 100,000 people`, value: values };
    const title = `${capitalise(measure[shade.value as Shade])} ${when}`;
    const map = figure(
      { id: 'map', title, width: hasWhole ? 'wide' : 'full', controls: shade.choices.length > 1 ? [shade] : [] },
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
        subtitle: `${survey.hasSignals ? 'Most pressing' : 'Highest'} first. Each curve has its own scale.`,
        standings: {
          rows,
          headings: { place: capitalise(words.one), curve: survey.curveHeading, value: survey.valueHeading },
        },
        table,
        from,
      }),
    );
    return { controls, summary, figures: await Promise.all([map, ...(hasWhole ? [course] : []), standings]) };
  },
};
