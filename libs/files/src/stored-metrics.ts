import { type DatasetOutline, FileError, listSome, meaningOf, type Metric, noteWithAdvice } from '@epistream/model';
import type { Warnings } from './warnings';
import { quote } from './wording';

/**
 * The file's metrics as the dataset will hold them. A stored metric never changes its meaning, so a file that gives it
 * another is refused. The exception is a metric of stored format 1, which could not say that it was weekly or a rate:
 * its source is still accepted as it was, unless the file's dates were moved and so would fall beside the stored ones.
 */
export function reconcileMetrics(
  { metrics, movesDates }: { readonly metrics: readonly Metric[]; readonly movesDates?: boolean },
  outline: DatasetOutline | undefined,
  warnings: Warnings,
): Metric[] {
  const stored = new Map(outline?.metrics.map((metric) => [metric.name, metric]));
  const outdated: string[] = [];
  const reconciled = metrics.map((metric) => {
    const held = stored.get(metric.name);
    if (held === undefined) return metric;
    // A later file may be too small to show that its rate is a ratio.
    const [was, is] = [held, metric].map((one) =>
      meaningOf(one.measure === 'ratio' ? { ...one, measure: 'rate' } : one),
    );
    if (was === is) return held;
    const isFormat1 = held.period === undefined && held.measure === undefined;
    if (!isFormat1 || held.kind !== metric.kind || movesDates) {
      const change = `${quote(held.name)} is a ${meaningOf(held)} in the dataset and cannot become a ${meaningOf(metric)}`;
      throw new FileError(`${change}; use another dataset, or delete this one and ingest its files again`);
    }
    outdated.push(`${quote(held.name)} stays a ${meaningOf(held)} but is really a ${meaningOf(metric)}`);
    return held;
  });
  if (outdated.length > 0) {
    const remedy = 'to reload it, delete the dataset (DELETE /v1/datasets/ID) and ingest its files again';
    warnings.add(
      noteWithAdvice(
        'meaning-outdated',
        { count: outdated.length },
        `an earlier release stored this dataset, so ${listSome(outdated, 3)}`,
        `; ${remedy}`,
      ),
    );
  }
  return reconciled;
}
