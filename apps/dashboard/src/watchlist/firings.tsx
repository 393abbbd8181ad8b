import { countOf, listSome, type Rule, seriesOptionsOf } from '@epistream/model';
import type { JSX } from 'preact';
import { queriesOf } from '../app/api';
import { useLoad } from '../app/use-load';
import { sentenceOf, showDate } from '../figures/format';

/** How often the rule would have fired in the dataset's last year. */
export function Firings({
  dataset,
  ingestion,
  rule,
}: {
  readonly dataset: string;
  readonly ingestion: number;
  readonly rule: Rule;
}): JSX.Element {
  const options = { ...seriesOptionsOf(rule), over: rule.over, 'at-least': rule['at-least'] };
  const { value, error, busy } = useLoad(JSON.stringify([dataset, options]), ingestion, () =>
    queriesOf(dataset)('firings', options),
  );
  if (error) return <span class="problem">{sentenceOf(error.message)}</span>;
  if (busy || !value) return <span>Looking at the past year…</span>;
  if (value.data.length === 0) return <span>It would not have fired in the past year.</span>;
  const latest = value.data.toSorted((a, b) => Date.parse(String(b.from)) - Date.parse(String(a.from)));
  const occasions = latest.map(({ area, from }) => `${area}, ${showDate(String(from))}`);
  return (
    <span>
      It would have fired <b>{countOf(latest.length, 'time')}</b> in the past year: {listSome(occasions, 3)}.
    </span>
  );
}
