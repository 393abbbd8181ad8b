import { formatDay, periodOf, type RawOptions } from '@epistream/model';
import type { Answer, Rows } from '../../figures/ask';
import { labelOf } from '../../figures/controls';
import { type Figure, figure, type RefusedFigure, tableOf } from '../../figures/figure';
import { dayFrom, showDate } from '../../figures/format';
import { periodPoints, STEPS } from '../../figures/periods';
import type { Scope } from '../../figures/scope';
import { valuesOf } from '../../figures/wording';

/** The presets of the query `rt`. A dataset does not say which disease it counts, so none is chosen for the reader. */
const DISEASES = Object.entries({
  '': 'Choose one',
  covid: 'COVID-19',
  ebola: 'Ebola',
  influenza: 'Influenza',
  measles: 'Measles',
  mpox: 'Mpox',
  sars: 'SARS',
  smallpox: 'Smallpox',
});

const SHOWN_DAYS = 182;

function latestText(rows: readonly Rows['rt'][]): string {
  const last = rows.findLast(({ median }) => median !== null);
  if (!last) return '';
  const [median, lower, upper] = [last.median!, last.lower!, last.upper!].map((value) => value.toFixed(2));
  return `R was ${median} on ${showDate(last.date)} (95% interval ${lower} to ${upper}). `;
}

export function reproductionFigure(
  { settings, metric, ask }: Scope,
  name: string,
  options: RawOptions,
  situation: Answer<Rows['situation']>,
): Promise<Figure | RefusedFigure> {
  const disease = settings.option('menu', 'disease', 'Disease', DISEASES);
  const meaning = 'Above 1, each case leads to more than one other.';
  return figure({ id: 'rt', title: `${name}: reproduction number`, width: 'half', controls: [disease] }, async () => {
    if (disease.value === '') {
      const whenEmpty = 'Choose the disease. R depends on how long one case takes to lead to the next.';
      const meta = { ...situation.meta, notes: [] };
      return { subtitle: meaning, whenEmpty, table: { columns: [], rows: [] }, from: [{ ...situation, meta }] };
    }
    const from = settings.params.get('from') || formatDay(dayFrom(situation.data[0]!.date) - SHOWN_DAYS);
    const answer = await ask('rt', { ...options, disease: disease.value, from });
    const period = periodOf(metric);
    const runs: Rows['rt'][][] = [[]];
    for (const row of answer.data) {
      if (row.median === null) runs.push([]);
      else runs.at(-1)!.push(row);
    }
    return {
      subtitle: `${latestText(answer.data)}${meaning} From ${valuesOf(metric)}, with the serial interval of ${labelOf(disease)}.`,
      drawing: {
        kind: 'time',
        step: STEPS[period],
        height: 250,
        reference: 1,
        lines: [{ name: 'R', colour: 0, points: periodPoints(answer.data, period, ({ median }) => median) }],
        bands: runs
          .filter((run) => run.length > 0)
          .map((run) => ({
            name: '95% interval',
            colour: 0,
            opacity: 0.2,
            points: run.map(({ date, lower, upper }) => [dayFrom(date), lower!, upper!]),
          })),
      },
      legend: [],
      whenEmpty: 'There are too few cases for an estimate.',
      table: tableOf(answer),
      from: [answer],
    };
  });
}
