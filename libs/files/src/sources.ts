/** A publisher's current files, which are ingested in order into one dataset. */
export interface BuiltInSource {
  readonly name: string;
  readonly dataset: string;
  readonly title: string;
  /** Who publishes the figures, and on what terms. */
  readonly credit: string;
  /** For a source that is still published: how long it may bring nothing new before that is worth a warning. */
  readonly staleAfterDays?: number;
  readonly urls: readonly string[];
}

const GITHUB = 'https://raw.githubusercontent.com';
const JHU = `${GITHUB}/CSSEGISandData/COVID-19/master/csse_covid_19_data/csse_covid_19_time_series`;
const ITALY = `${GITHUB}/italia/covid19-opendata-vaccini/master/dati`;
const JHU_CREDIT = 'Johns Hopkins CSSE, CC BY 4.0';
/** A weekly publisher may skip one week, as many do over a holiday. */
const WEEKLY = 16;

export const BUILT_IN_SOURCES: readonly BuiltInSource[] = [
  {
    name: 'flusight',
    dataset: 'flusight',
    title: 'US CDC FluSight: weekly influenza hospital admissions by state',
    credit: 'US CDC, FluSight forecast hub, MIT licence',
    staleAfterDays: WEEKLY,
    urls: [`${GITHUB}/cdcepi/FluSight-forecast-hub/main/target-data/target-hospital-admissions.csv`],
  },
  {
    name: 'cdc-covid',
    dataset: 'cdc-covid',
    title: 'US CDC: weekly COVID-19 admissions and emergency visits by state',
    credit: 'US CDC, COVID-19 forecast hub, Apache 2.0',
    staleAfterDays: WEEKLY,
    urls: [`${GITHUB}/CDCgov/covid19-forecast-hub/main/target-data/time-series.parquet`],
  },
  {
    name: 'erviss',
    dataset: 'erviss',
    title: 'ECDC ERVISS: weekly consultation rates for respiratory illness in Europe',
    credit: 'European Centre for Disease Prevention and Control, EUPL 1.2',
    staleAfterDays: WEEKLY,
    urls: [`${GITHUB}/EU-ECDC/Respiratory_viruses_weekly_data/main/data/ILIARIRates.csv`],
  },
  {
    name: 'rki-flu',
    dataset: 'rki-flu',
    title: 'Robert Koch Institute: weekly influenza cases in Germany',
    credit: 'Robert Koch Institute, CC BY 4.0',
    staleAfterDays: WEEKLY,
    urls: [`${GITHUB}/robert-koch-institut/Influenzafaelle_in_Deutschland/main/IfSG_Influenzafaelle.tsv`],
  },
  {
    name: 'measles',
    dataset: 'measles',
    title: 'Johns Hopkins: measles cases in US counties',
    credit: 'Johns Hopkins Measles Tracking Team, CC BY 4.0',
    staleAfterDays: 10,
    urls: [`${GITHUB}/CSSEGISandData/measles_data/main/measles_county_all_updates.csv`],
  },
  {
    name: 'who',
    dataset: 'who',
    title: 'World Health Organization: weekly COVID-19 cases and deaths',
    credit: 'World Health Organization',
    staleAfterDays: WEEKLY,
    urls: ['https://srhdpeuwpubsa.blob.core.windows.net/whdh/COVID/WHO-COVID-19-global-data.csv'],
  },
  {
    name: 'jhu',
    dataset: 'jhu',
    title: 'Johns Hopkins CSSE: COVID-19 cases worldwide',
    credit: JHU_CREDIT,
    urls: [`${JHU}/time_series_covid19_confirmed_global.csv`],
  },
  {
    name: 'jhu-deaths',
    dataset: 'jhu',
    title: 'Johns Hopkins CSSE: COVID-19 deaths worldwide',
    credit: JHU_CREDIT,
    urls: [`${JHU}/time_series_covid19_deaths_global.csv`],
  },
  {
    name: 'jhu-us',
    dataset: 'jhu-us',
    title: 'Johns Hopkins CSSE: COVID-19 cases in US counties',
    credit: JHU_CREDIT,
    urls: [`${JHU}/time_series_covid19_confirmed_US.csv`],
  },
  {
    name: 'owid',
    dataset: 'owid',
    title: 'Our World in Data: COVID-19 cases, deaths and vaccinations',
    credit: 'Our World in Data, CC BY 4.0',
    urls: ['https://catalog.ourworldindata.org/garden/covid/latest/compact/compact.csv'],
  },
  {
    name: 'italy-vaccines',
    dataset: 'italy-vaccines',
    title: 'Italian government open data: COVID-19 vaccinations by region',
    credit: 'Italian government open data, CC BY 4.0',
    urls: [
      `${ITALY}/somministrazioni-vaccini-summary-latest.csv`,
      `${ITALY}/somministrazioni-vaccini-latest.csv`,
      `${ITALY}/punti-somministrazione-tipologia.csv`,
    ],
  },
];
