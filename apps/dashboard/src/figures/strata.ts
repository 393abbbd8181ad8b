import { InputError, type MetricSummary, type ResultMeta } from '@epistream/model';
import type { Ask } from './ask';
import type { Choices } from './controls';
import type { LabelledMetric } from './wording';

/** A menu for one of the metric's stratum columns. The empty value leaves the column to the queries. */
export interface StratumMenu {
  readonly column: string;
  readonly value: string;
  readonly choices: Choices;
}

export interface Strata {
  /** With the period and the measure of the chosen stratum, which may differ from those of others. */
  readonly metric: MetricSummary & LabelledMetric;
  readonly menus: readonly StratumMenu[];
  /** Such as `age: 0-4`. Empty for a metric without strata. */
  readonly description: string;
}

/** Conditions that choose the whole, which needs no mention. */
const WHOLE = /^$|=(total|all)$/i;

/** A long table may hold every figure in one such column, and say in one of the others what each is. */
const UNTELLING = /^((metric|obs|observed)[ _.]?)?(value|val|observation|figure|wert|valeur|valore|valor)$/i;
const TELLING = /indicator|indikator|indicateur|metric|measure|outcome|target|variable|signal/i;

const natural = new Intl.Collator('en', { numeric: true });

/** The values that conditions such as `age=0-4` give the column. */
export function labelsIn(where: readonly string[], column: string): string[] {
  return where.filter((text) => text.startsWith(`${column}=`)).map((text) => text.slice(column.length + 1));
}

/** The queries decide which stratum stands for a metric, so the smallest of them is asked what it chose. */
export async function readStrata(
  ask: Ask,
  metric: MetricSummary,
  where: readonly string[],
  location: string | undefined,
): Promise<Strata> {
  if (!metric.strata?.length) return { metric, menus: [], description: '' };
  const choice = async (conditions: readonly string[]): Promise<ResultMeta> => {
    const day = metric.lastDate ?? undefined;
    return (await ask('series', { where: conditions, location, by: 'location', from: day, to: day })).meta;
  };
  const usual = await choice([]);
  // The page's own queries say why conditions are refused, and the menus must stay to mend them.
  const chosen = await choice(where).catch((error: Error) =>
    error instanceof InputError ? usual : Promise.reject(error),
  );
  const soleLabel = ({ strata }: ResultMeta, column: string): string | undefined => {
    const values = strata?.find((other) => other.column === column)?.values;
    return values?.length === 1 ? values[0] : undefined;
  };
  const menus = metric.strata.map(({ column, values }): StratumMenu => {
    const labels: Choices = values.toSorted(natural.compare).map((value) => [`${column}=${value}`, value || '(blank)']);
    const asked = labelsIn(where, column);
    const label = asked.length > 0 ? asked.join(' + ') : soleLabel(chosen, column);
    const value = label === undefined ? '' : `${column}=${label}`;
    const all: Choices = soleLabel(usual, column) === undefined || value === '' ? [['', 'All']] : [];
    const unlisted: Choices = label === undefined || values.includes(label) ? [] : [[value, label]];
    return { column, value, choices: [...all, ...labels, ...unlisted] };
  });
  const telling = UNTELLING.test(metric.name) ? menus.find(({ column }) => TELLING.test(column)) : undefined;
  const label = telling && soleLabel(chosen, telling.column);
  return {
    metric: {
      ...metric,
      label,
      labelColumn: label && telling.column,
      period: chosen.period ?? metric.period,
      measure: chosen.measure ?? metric.measure,
    },
    menus: menus.filter(({ choices }) => choices.length > 1),
    description: menus
      .filter(
        ({ column, value, choices }) =>
          !(label && column === telling.column) && !WHOLE.test(value) && choices.length > 1,
      )
      .map(({ column, value }) => `${column.replaceAll('_', ' ')}: ${value.slice(column.length + 1)}`)
      .join(', '),
  };
}
