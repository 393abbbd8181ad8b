// What the dashboard of format 2 called a metric, where that was not its name, and what it took for a percentage.
import { type Metric, type MetricSchema, strataColumnsOf } from '@epistream/model';

const UNTELLING = /^((metric|obs|observed)[ _.]?)?(value|val|observation|figure|wert|valeur|valore|valor)$/i;
const TELLING = /indicator|indikator|indicateur|metric|measure|outcome|target|variable|signal/i;
const PERCENTAGE = /%|percent|pct|positivi|prozent|pourcent|porcent/i;
/** These percentages are no part of a whole. */
const UNBOUNDED = /change|growth|increase|excess|baseline|percentile|[aä]nderung|varia[tcz]/i;

/** Format 2 kept the forecasts of such a rate within 100. */
function isPercentage({ name, measure }: Pick<Metric, 'name' | 'measure'>): boolean {
  return measure === 'rate' && PERCENTAGE.test(name) && !UNBOUNDED.test(name);
}

function releasedTitle({ name, cumulative }: MetricSchema): string | undefined {
  const band = /^(female|male)\.(.+)$/.exec(name);
  if (band) return `doses (${band[1]}, ${band[2]})`;
  return cumulative && /^total[_ ]./.test(name) ? name.slice('total_'.length).replaceAll('_', ' ') : undefined;
}

export function withReleasedTitles(metric: MetricSchema, strata: readonly Metric[]): MetricSchema {
  const title = releasedTitle(metric);
  const telling = UNTELLING.test(metric.name) && strataColumnsOf(strata).find(({ column }) => TELLING.test(column));
  const titled = telling
    ? telling.values
        .filter(Boolean)
        .map((label) => ({ where: { [telling.column]: label }, title: label.replaceAll('_', ' ') }))
    : [];
  return {
    ...metric,
    ...(title && { title }),
    ...(strata.every(isPercentage) && { unit: '%' }),
    ...(metric.name.includes('smoothed') && { smoothed: true }),
    ...(titled.length > 0 && { exceptions: [...titled, ...(metric.exceptions ?? [])] }),
  };
}
