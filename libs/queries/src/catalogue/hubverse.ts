import {
  choiceOption,
  countOf,
  dayOption,
  formatDay,
  groupBy,
  InputError,
  listSome,
  noteOf,
  noteWithAdvice,
  publicNameOf,
  textOption,
  weekdayOf,
} from '@epistream/model';
import { FORECAST_OPTIONS, quantilesOption } from '../outlook/options';
import { defineQuery, type Row } from '../query';
import { SignalSource } from '../signals/source';
import type { ChosenMetric } from '../strata';
import type { View } from '../view';

const COLUMNS = {
  reference_date: 'string',
  target: 'string',
  horizon: 'integer',
  target_end_date: 'string',
  location: 'string',
  output_type: 'string',
  output_type_id: 'number',
  value: 'number',
} as const;

/** The hubs' own files have a column `target`. Otherwise the metric's name must serve, unless a submission uses it. */
function targetOf(view: View, metric: ChosenMetric): string {
  const [label, other] = metric.labels.get('target') ?? [];
  if (label !== undefined && other === undefined) return label;
  const name = publicNameOf(metric);
  const example = 'option target gives it, as in "wk inc flu hosp"';
  if (Object.hasOwn(COLUMNS, name)) {
    throw new InputError(
      `${JSON.stringify(name)} does not say what is forecast, and a hub needs its own name for that: ${example}`,
    );
  }
  const text = `the target is the metric's name, ${JSON.stringify(name)}, and a hub accepts only its own`;
  view.note(noteWithAdvice('hub-target-assumed', { target: name }, text, `; ${example}`));
  return name;
}

export const hubverse = defineQuery({
  name: 'hubverse',
  summary: 'The outlook as a submission to a hubverse forecast hub',
  definition:
    "Save it as CSV or Parquet. `location` is the file's code for the place, or else its name, and aggregates such as " +
    'the nation are included. `horizon` counts weeks from `reference_date`, so by default it starts at 0. Counts are whole.',
  processor: 'daily',
  heavy: true,
  columns: COLUMNS,
  textInParquet: ['output_type_id'],
  options: {
    ...FORECAST_OPTIONS,
    weeks: choiceOption(
      "the first day of weeks that are formed from days; the CDC's hubs start theirs on Sunday",
      ['monday', 'sunday'],
      'sunday',
    ),
    quantiles: quantilesOption('hub'),
    target: textOption(
      "the hub's name for what is forecast; by default the file's target, or the metric's name",
      'TEXT',
    ),
    'reference-date': dayOption('the end of the week of horizon 0; by default the week after the origin'),
  },

  async run(view, options) {
    const source = await SignalSource.open(view, options, { aggregates: options.by === 'location' });
    // A reference date ends a week, and so says which weeks are meant.
    const given = options['reference-date'];
    const weeks = given === undefined ? options.weeks : weekdayOf(given) === 'sunday' ? 'monday' : 'sunday';
    const found =
      source && (await (await import('../outlook/forecasts')).outlookOf(view, source, { ...options, weeks }));
    if (!found) return { rows: [] };
    const { origin, levels, areas } = found;
    const reference = given ?? origin + 7;
    if ((reference - origin) % 7 !== 0) {
      throw new InputError(`option reference-date must end a week, as ${formatDay(origin + 7)} does`);
    }
    if (weekdayOf(reference) !== 'saturday') {
      const text = `these weeks do not end on Saturdays, which the CDC's hubs require of reference_date`;
      const advice = source.step === 1 ? '; option weeks=sunday forms such weeks' : '';
      view.note(noteWithAdvice('hub-weeks', { weekEnds: weekdayOf(reference) }, text, advice));
    }
    const target = options.target ?? targetOf(view, source.metric);
    const settle = source.measure === 'count' ? Math.round : (value: number): number => value;

    // Publishers use placeholder and parent codes, which name no one place.
    const codes = areas.map(([{ locations }]) => (options.by === 'location' ? locations[0]!.code : undefined));
    const holders = groupBy(codes, (code) => code);
    const ids = codes.map((code) => (holders.get(code)!.length === 1 ? code : undefined));
    const unnamed = areas.filter((_, i) => ids[i] === undefined).map(([{ name }]) => name);
    if (unnamed.length > 0) {
      view.note(
        noteOf(
          'areas-without-code',
          { count: unnamed.length },
          `${countOf(unnamed.length, 'area')} (${listSome(unnamed, 3)}): named for lack of a code, which a hub may require`,
        ),
      );
    }

    function* rows(): Generator<Row[]> {
      for (const [a, [{ name }, { quantiles }]] of areas.entries()) {
        yield quantiles.flatMap((values, h) => {
          const date = origin + 7 * (h + 1);
          const task = [formatDay(reference), target, (date - reference) / 7, formatDay(date), ids[a] ?? name];
          return values.map((value, i) => [...task, 'quantile', levels[i]!, settle(value)]);
        });
      }
    }
    return { rows: rows(), settled: { target, 'reference-date': formatDay(reference) } };
  },
});
