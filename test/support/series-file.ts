import { formatDay, parseDay } from '@epistream/model';

/** A Johns Hopkins time series of running totals by `Country` or `Country/Province`, from `start` on. */
export function seriesFile(totals, start = '2020-04-01') {
  const days = Math.max(...Object.values(totals).map((row) => row.length));
  const dates = Array.from({ length: days }, (_, i) => {
    const [year, month, day] = formatDay(parseDay(start) + i)
      .split('-')
      .map(Number);
    return `${month}/${day}/${year % 100}`;
  });
  const quote = (text) => `"${text.replaceAll('"', '""')}"`;
  const rows = Object.entries(totals).map(([id, row]) => {
    const [country, province = ''] = id.split('/');
    return [quote(province), quote(country), 0, 0, ...row].join();
  });
  return `${[`Province/State,Country/Region,Lat,Long,${dates}`, ...rows].join('\n')}\n`;
}
