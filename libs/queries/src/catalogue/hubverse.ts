import {
  countOf,
  dayOption,
  formatDay,
  groupBy,
  InputError,
  listSome,
  noteOf,
  publicNameOf,
  textOption,
} from '@epistream/model';
import { FORECAST_OPTIONS, quantilesOption } from '../outlook/options';
import { defineQuery, type Row } from '../query';
import { SignalSource } from '../signals/source';

export const hubverse = defineQuery({
  name: 'hubverse',
  summary: 'The outlook as a submission to a hubverse forecast hub',
  definition:
    "Save it as CSV or Parquet. `location` is the file's code for the place, or else its name, and aggregates such as " +
    'the nation are included. `horizon` counts weeks from `reference_date`, so by default it starts at 0.',
  processor: 'daily',
  heavy: true,
  columns: {
    reference_date: 'string',
    target: 'string',
    horizon: 'integer',
    target_end_date: 'string',
    location: 'string',
    output_type: 'string',
    output_type_id: 'number',
    value: 'number',
  },
  options: {
    ...FORECAST_OPTIONS,
    quantiles: quantilesOption('hub'),
    target: textOption(
      "the hub's name for what is forecast; by default the file's target, or the metric's name",
      'TEXT',
    ),
    'reference-date': dayOption('the end of the week of horizon 0; by default the week after the origin'),
  },

  async run(view, options) {
    const source = await SignalSource.open(view, options, { aggregates: options.by === 'location' });
    const found = source && (await (await import('../outlook/forecasts')).outlookOf(view, source, options));
    if (!found) return { rows: [] };
    const { origin, levels, areas } = found;
    const reference = options['reference-date'] ?? origin + 7;
    if ((reference - origin) % 7 !== 0) {
      throw new InputError(`option reference-date must end a week, as ${formatDay(origin + 7)} does`);
    }
    const target = options.target ?? source.metric.stratum?.labels.target ?? publicNameOf(source.metric);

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
          return values.map((value, i) => [...task, 'quantile', levels[i]!, value]);
        });
      }
    }
    return { rows: rows(), settled: { target, 'reference-date': formatDay(reference) } };
  },
});
