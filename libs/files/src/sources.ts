/** A publisher's current files, which are ingested in order into one dataset. */
export interface BuiltInSource {
  readonly name: string;
  readonly dataset: string;
  readonly title: string;
  readonly urls: readonly string[];
}

const JHU =
  'https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/csse_covid_19_data/csse_covid_19_time_series';
const ITALY = 'https://raw.githubusercontent.com/italia/covid19-opendata-vaccini/master/dati';

export const BUILT_IN_SOURCES: readonly BuiltInSource[] = [
  {
    name: 'jhu',
    dataset: 'jhu',
    title: 'Johns Hopkins CSSE: COVID-19 cases worldwide',
    urls: [`${JHU}/time_series_covid19_confirmed_global.csv`],
  },
  {
    name: 'jhu-deaths',
    dataset: 'jhu',
    title: 'Johns Hopkins CSSE: COVID-19 deaths worldwide',
    urls: [`${JHU}/time_series_covid19_deaths_global.csv`],
  },
  {
    name: 'jhu-us',
    dataset: 'jhu-us',
    title: 'Johns Hopkins CSSE: COVID-19 cases in US counties',
    urls: [`${JHU}/time_series_covid19_confirmed_US.csv`],
  },
  {
    name: 'owid',
    dataset: 'owid',
    title: 'Our World in Data: COVID-19 cases, deaths and vaccinations',
    urls: ['https://catalog.ourworldindata.org/garden/covid/latest/compact/compact.csv'],
  },
  {
    name: 'italy-vaccines',
    dataset: 'italy-vaccines',
    title: 'Italian government open data: COVID-19 vaccinations by region',
    urls: [
      `${ITALY}/somministrazioni-vaccini-summary-latest.csv`,
      `${ITALY}/somministrazioni-vaccini-latest.csv`,
      `${ITALY}/punti-somministrazione-tipologia.csv`,
    ],
  },
];
