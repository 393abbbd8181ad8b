// What the dashboard of format 2 called a metric, where that was not its name.
import { type Metric, type MetricSchema, strataColumnsOf } from '@epistream/model';

const UNTELLING = /^((metric|obs|observed)[ _.]?)?(value|val|observation|figure|wert|valeur|valore|valor)$/i;
const TELLING = /indicator|indikator|indicateur|metric|measure|outcome|target|variable|signal/i;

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
    ...(metric.name.includes('smoothed') && { smoothed: true }),
    ...(titled.length > 0 && { exceptions: [...titled, ...(metric.exceptions ?? [])] }),
  };
}
