import { formatDay, parseDay, range, seededRandom, stratumName } from '@epistream/model';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { read } from './support';
import { figuresOf } from './tables';

const LANGUAGES = [
  ['date', 'year', 'week', 'region', 'age_group', 'cases', 'cumulative_deaths', 'rate', 'total', 'Ohio,Texas,Utah'],
  [
    'Datum',
    'Jahr',
    'Woche',
    'Bundesland',
    'Altersgruppe',
    'Fälle',
    'Todesfälle kumuliert',
    'Inzidenz',
    'Gesamt',
    'Bayern,Hessen,Thüringen',
  ],
  [
    'jour',
    'année',
    'semaine',
    'région',
    "classe d'âge",
    'nombre de cas',
    'décès cumulés',
    'taux',
    'tous',
    'Bretagne,Corse,Île-de-France',
  ],
  [
    'data',
    'anno',
    'settimana',
    'regione',
    'fascia di età',
    'casi',
    'decessi cumulativi',
    'tasso',
    'totale',
    'Lazio,Puglia,Sicilia',
  ],
  [
    'fecha',
    'año',
    'semana',
    'comunidad',
    'grupo de edad',
    'casos',
    'defunciones acumuladas',
    'tasa',
    'total',
    'Aragón,Galicia,Andalucía',
  ],
  [
    'data',
    'ano',
    'semana',
    'estado',
    'faixa etária',
    'casos',
    'óbitos acumulados',
    'taxa',
    'todos',
    'Bahia,Ceará,São Paulo',
  ],
];
const AMERICAN = [0, 5];
/** The Monday of ISO week 1 and the Sunday of MMWR week 1 of 2023. Both systems give that year 52 weeks. */
const [MONDAY, SUNDAY] = [parseDay('2023-01-02')!, parseDay('2023-01-01')!];

const tables = fc.record({
  language: fc.nat(LANGUAGES.length - 1),
  time: fc.constantFrom('days', 'mondays', 'saturdays', 'iso', 'numbers', 'months'),
  hasAges: fc.boolean(),
  hasVintages: fc.boolean(),
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  encoding: fc.constantFrom('utf8', 'utf16', 'windows-1252'),
  isDayFirst: fc.boolean(),
  titles: fc.nat(2),
  seed: fc.nat(),
});

it('reads a table of known meaning rightly, whatever its language, shape and dialect', async () => {
  const property = fc.asyncProperty(tables, async (table) => {
    const { language, time, hasAges, hasVintages, delimiter, encoding, isDayFirst, titles, seed } = table;
    const [date, year, week, place, age, cases, deaths, rate, total, places] = LANGUAGES[language] as string[] &
      Record<number, string>;
    const random = seededRandom(seed);
    const shuffled = <Item>(items: Item[]) =>
      items
        .map((item) => ({ item, key: random() }))
        .sort((a, b) => a.key - b.key)
        .map(({ item }) => item);
    const spell = (day) => (isDayFirst ? formatDay(day).split('-').reverse().join('.') : formatDay(day));
    const numberOf = (t) => [2023 + Math.floor((t + 44) / 52), ((t + 44) % 52) + 1];
    const [timeNames, cellsAt, lastDayAt] = {
      days: [[date], (t) => [spell(MONDAY + t)], (t) => MONDAY + t],
      mondays: [[date], (t) => [spell(MONDAY + 7 * t)], (t) => MONDAY + 7 * t + 6],
      saturdays: [[date], (t) => [spell(SUNDAY + 7 * t + 6)], (t) => SUNDAY + 7 * t + 6],
      iso: [
        [week],
        (t) => [`${numberOf(t)[0]}-W${String(numberOf(t)[1]).padStart(2, '0')}`],
        (t) => MONDAY + 7 * (t + 44) + 6,
      ],
      numbers: [[year, week], numberOf, (t) => (AMERICAN.includes(language) ? SUNDAY : MONDAY) + 7 * (t + 44) + 6],
      months: [
        [date],
        (t) => [formatDay(Date.UTC(2023, t, 1) / 864e5).slice(0, 7)],
        (t) => Date.UTC(2023, t + 1, 0) / 864e5,
      ],
    }[time] as [string[], (t: number) => unknown[], (t: number) => number];

    const expected = new Map<string, Record<string, number>>();
    const rows = places!.split(',').flatMap((id) =>
      (hasAges ? [total!, '0-14', '65+'] : ['']).flatMap((label) => {
        const name = hasAges ? stratumName({ metric: cases!, labels: { [age!]: label } }) : cases!;
        const figures = {};
        expected.set(JSON.stringify([id, name]), figures);
        return range(0, 16).flatMap((t) =>
          (hasVintages ? (t % 2 ? [0] : [0, 7]) : [0]).map((delay) => {
            const count = (figures[formatDay(lastDayAt(t))] = Math.floor(random() * 900));
            const share = (count / 100 + 0.01).toFixed(2).replace('.', delimiter === ';' ? ',' : '.');
            return [
              ...cellsAt(t),
              id,
              count,
              3 * t,
              share,
              ...(hasAges ? [label] : []),
              ...(hasVintages ? [spell(MONDAY + 600 + delay)] : []),
            ];
          }),
        );
      }),
    );
    const header = [
      ...timeNames,
      place,
      cases,
      deaths,
      rate,
      ...(hasAges ? [age] : []),
      ...(hasVintages ? ['as_of'] : []),
    ];
    const order = shuffled(range(0, header.length));
    const lines = [header, ...shuffled(rows)].map((row) => order.map((column) => row[column]).join(delimiter));
    const file = iconv.encode(
      [...['Surveillance, by region', 'Exported 2024-09-01'].slice(0, titles), ...lines].join('\r\n'),
      encoding,
    );

    const publication = await read(file);
    for (const [key, figures] of expected)
      expect(figuresOf(publication, ...(JSON.parse(key) as [string, string]))).toEqual(figures);
    const period = time === 'days' ? 'day' : time === 'months' ? 'month' : 'week';
    const meanings = publication.metrics.map(
      (metric) => `${metric.stratum?.metric ?? metric.name} ${metric.kind} ${metric.period} ${metric.measure}`,
    );
    expect([...new Set(meanings)]).toEqual([
      `${cases} daily ${period} count`,
      `${deaths} cumulative ${period} count`,
      `${rate} daily ${period} rate`,
    ]);
    expect(publication.vintages?.length).toBe(hasVintages ? 2 : undefined);
  });
  await fc.assert(property, { seed: 12, numRuns: 120 });
});
