import { sum } from './arithmetic';
import { datesFrom, plusDays } from './calendar';
import type { Scope } from './scope';

export function anomalies(scope: Scope) {
  const everyone = [...scope.state.locations.keys()];
  const lastDates = everyone.flatMap((id) => [...scope.reports(id).keys()].slice(-1));
  const lastDate = lastDates.sort().at(-1)!;

  return scope.locations().flatMap(({ id: location }) => {
    const values = scope.values(location);
    const totals = scope.totals(location);
    if (values.size === 0) return [];
    const around = (date: string, from: number, to: number) =>
      datesFrom(plusDays(date, from), plusDays(date, to)).flatMap((other) => values.get(other) ?? []);

    const rows: { location: string; date: string; kind: string; value: number }[] = [];
    for (const date of datesFrom([...values.keys()][0], lastDate).filter((date) => scope.keeps(date))) {
      const value = values.get(date) ?? 0;
      const negative = [value, totals.get(date) ?? 0].find((figure) => figure < 0);
      if (negative) rows.push({ location, date, kind: 'negative', value: negative });

      const others = value >= 100 ? [...around(date, -14, -1), ...around(date, 1, 14)] : [];
      if (others.length >= 7 && others.every((other) => value >= 5 * other)) {
        rows.push({ location, date, kind: 'spike', value });
      }

      if (value === 0 && values.get(plusDays(date, -1)) && sum(around(date, -28, -1)) >= 280) {
        const rest = datesFrom(date, lastDate);
        const resumes = rest.findIndex((other) => values.get(other));
        const length = resumes < 0 ? rest.length : resumes;
        if (length >= 15) rows.push({ location, date, kind: 'stalled', value: length });
      }
    }
    return rows;
  });
}
