import { generateOutbreak, toTimeSeriesCsv } from '@epistream/sample';

export const HOSTILE_NAME = '<img src=x onerror=alert(1)>';

export const outbreak = generateOutbreak({
  locations: 24,
  days: 150,
  start: '2024-01-01',
  metrics: ['cases', 'deaths'],
});

export const csvOf = (publication, metric) => [...toTimeSeriesCsv(publication, metric)].join('');

/** A Johns Hopkins time series from 1 March 2024, from each country's daily values. */
export function timeSeries(valuesByCountry) {
  const days = Object.values(valuesByCountry)[0].map((_, i) => new Date(Date.UTC(2024, 2, 1 + i)));
  const headings = days.map((day) => `${day.getUTCMonth() + 1}/${day.getUTCDate()}/${day.getUTCFullYear() % 100}`);
  const rows = Object.entries(valuesByCountry).map(([country, values]) => {
    let total = 0;
    return ['', `"${country}"`, 48, 2, ...values.map((value) => (total += value))];
  });
  return [['Province/State', 'Country/Region', 'Lat', 'Long', ...headings], ...rows]
    .map((row) => `${row.join(',')}\n`)
    .join('');
}

export const days = (count, valueOn) => Array.from({ length: count }, (_, day) => valueOn(day));

/** The API of a running server, as a client sees it. */
export function clientOf(url, headers = {}) {
  const json = async (path, init) => {
    const response = await fetch(`${url}/v1/${path}`, init);
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return response.json();
  };
  return {
    summary: (dataset, options = '') => json(`datasets/${dataset}?${options}`),
    query: (dataset, nameAndOptions) => json(`datasets/${dataset}/${nameAndOptions}`),
    ingest: (dataset, body, options = 'wait=true') =>
      json(`datasets/${dataset}/ingestions?${options}`, { method: 'POST', body, headers }),
    remove: (dataset) => fetch(`${url}/v1/datasets/${dataset}`, { method: 'DELETE', headers }),
  };
}

const vaccinationRows = (row) =>
  days(35, (day) => new Date(Date.UTC(2021, 2, 1 + day)).toISOString().slice(0, 10))
    .flatMap((date, day) => [row(date, 'LAZ', day + 1), row(date, 'LOM', 2 * (day + 1))])
    .join('');

/** Italy's summary, doses and centres files. Each band rises by 1 a day in LAZ and by 2 in LOM; both have two centres. */
export const vaccinationFiles = [
  `data_somministrazione,area,totale\n${vaccinationRows((date, area, n) => `${date},${area},${10 * n}\n`)}`,
  'data_somministrazione,fornitore,area,fascia_anagrafica,sesso_maschile,sesso_femminile\n' +
    vaccinationRows((date, area, n) =>
      ['20-29', '30-39'].map((age) => `${date},X,${area},${age},${n},${n}\n`).join(''),
    ),
  'area,denominazione_struttura\nLAZ,A\nLAZ,B\nLOM,C\nLOM,D\n',
];

const COUNTIES = [
  [20063, 'Gove', 'Kansas', 2636, 20],
  [20173, 'Sedgwick', 'Kansas', 516042, 200],
  [6037, 'Los Angeles', 'California', 10039107, 7600],
  [6075, 'San Francisco', 'California', 881549, 160],
  [48201, 'Harris', 'Texas', 4713325, 3000],
  [17031, 'Cook', 'Illinois', 5150233, 6400],
];

/** Johns Hopkins' layout for US counties, with made-up days that add up to each one's deaths, or to 50 times as many cases. */
export function countiesFile(metric) {
  const dates = days(21, (day) => `3/${day + 1}/24`);
  const rows = COUNTIES.map(([fips, county, state, population, deaths]) => {
    const totals = days(21, (day) => (deaths / 20) * day * (metric === 'deaths' ? 1 : 50));
    const key = `"${county}, ${state}, US"`;
    return [
      84000000 + fips,
      'US',
      'USA',
      840,
      fips,
      county,
      state,
      'US',
      38,
      -100,
      key,
      ...(metric === 'deaths' ? [population] : []),
      ...totals,
    ];
  });
  const columns = 'UID,iso2,iso3,code3,FIPS,Admin2,Province_State,Country_Region,Lat,Long_,Combined_Key';
  return [[columns, ...(metric === 'deaths' ? ['Population'] : []), ...dates], ...rows]
    .map((row) => `${row}\n`)
    .join('');
}

export const DISTRICTS = {
  Northfield: 5,
  Eastmere: 3,
  Southgate: 9,
  'Llanfair-upon-Westbrook and the Outer Marshes': 2,
};

/**
 * An agency's laboratory reports for 240 weeks, to 12 January 2025. Influenza is near a peak well above those of its four
 * earlier winters. RSV peaked in November, and COVID-19 has no season.
 */
export function respiratoryFile() {
  const peaks = { Influenza: [0, 40], RSV: [-8, 15] };
  const rows = days(240, (week) => {
    const date = new Date(Date.UTC(2025, 0, 12 - 7 * (239 - week))).toISOString().slice(0, 10);
    return ['Influenza', 'COVID-19', 'RSV'].flatMap((disease) =>
      Object.entries(DISTRICTS).flatMap(([district, size], place) =>
        ['0-14', '15-64', '65+'].map((age, band) => {
          const [offset, height] = peaks[disease] ?? [0, 0];
          const winter = Math.round((week - 241 - offset) / 52.18);
          const fromPeak = week - 241 - offset - 52.18 * winter;
          const strength = disease === 'Influenza' && winter === 0 ? 3 : 1 + 0.15 * (Math.abs(winter) % 3);
          const ripple = (week * 7 + place * 3 + band * 5 + disease.length) % 5;
          const positives = Math.round(
            size * (2 + band) * (1 + (height / 4) * strength * Math.exp(-(fromPeak ** 2) / 24)) + ripple,
          );
          const tests = 2 * positives + 40 * size + 3 * ripple;
          return `${date},${district},${disease},${age},${positives},${tests},${((100 * positives) / tests).toFixed(1)}\n`;
        }),
      ),
    );
  });
  return `week_ending,district,disease,age_group,cases,tests,percent_positive\n${rows.flat().join('')}`;
}

/** The districts as squares in a row, two to a region. */
export const districtShapes = JSON.stringify({
  type: 'FeatureCollection',
  features: Object.entries(DISTRICTS).map(([district, size], i) => ({
    type: 'Feature',
    properties: { district, region: i < 2 ? 'Coast' : 'Hills', population: 20_000 * size },
    geometry: {
      type: 'Polygon',
      coordinates: [
        [
          [i, 50],
          [i + 1, 50],
          [i + 1, 51],
          [i, 51],
          [i, 50],
        ],
      ],
    },
  })),
});
