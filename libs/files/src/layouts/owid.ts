import type { LocationFacts, Measure } from '@epistream/model';
import { Collector, type MetricColumn } from '../collector';
import type { Table } from '../table/table';
import { continentReader } from './continent-column';
import type { BuiltInLayout, RowReader } from './layout';
import { matching, selectMetrics } from './selection';

const USUAL_COLUMNS = `total_cases total_deaths new_cases new_cases_smoothed new_deaths new_deaths_smoothed
  new_vaccinations new_vaccinations_smoothed new_cases_per_million new_deaths_per_million total_deaths_per_million
  hosp_patients_per_million people_vaccinated_per_hundred population median_age gdp_per_capita`.split(/\s+/);
const USUAL_ATTRIBUTES = USUAL_COLUMNS.slice(-3);

const LOCATION = ['location', 'country', 'entity'];
const CODE = ['iso_code', 'code'];
const DATE = ['date', 'day'];
/** This publisher splits no country, so a table with one of these is another's. */
const SPLITTERS = ['state', 'province', 'county', 'district', 'city', 'age', 'age_group', 'sex'];
const STATUSES = ['confirmed', 'confirmed_cases', 'probable', 'probable_cases'];
const NOT_A_NUMBER = new Set([...LOCATION, ...CODE, ...DATE, 'continent', 'tests_units']);
const ATTRIBUTE =
  /^(population|median_age|aged_|gdp_|extreme_poverty|cardiovasc_|diabetes_|(fe)?male_smokers|handwashing_|hospital_beds_|life_expectancy|human_development_)/;
const SERIES =
  /^((total|new|people|weekly|daily|icu|hosp|excess|tests|suspected)_|(reproduction|positive)_rate|stringency_index)/;
const CUMULATIVE = /^(total|people)_/;
const RATE = /_per_|_rate$|_index$|^excess_mortality(_cumulative)?$/;
/** Patients on a day, and figures that are already summed over several days. */
const LEVEL = /_patients$|^weekly_|^excess_mortality_cumulative_absolute$/;
const COUNT = /^(population|(total|new)_(cases|deaths|tests|vaccinations))$/;

const UK_NATION = /^(England|Scotland|Wales|Northern Ireland)$/;
/** These have a code of the publisher's own, as sums do, but are counted nowhere else. */
const PLACE_WITHOUT_ISO_CODE = /^(International|Kosovo|Northern Cyprus)$/;
const SUM = /^(World|Africa|Asia|Europe|Oceania|(North|South) America|European Union)($| excl| \()|[ -]income\b/;

/** `Total Cases` and `totalCases` are `total_cases`. */
function metricName(title: string): string {
  return title
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .replace(/[\s\-.]+/g, '_')
    .toLowerCase();
}

function measureOfColumn(name: string): Measure {
  return RATE.test(name) ? 'rate' : LEVEL.test(name) ? 'level' : 'count';
}

/** The continent column tells sums from places. Without it, the codes do, and failing those the names. */
function classify(facts: LocationFacts, hasContinents: boolean): LocationFacts {
  const { id, code, continent } = facts;
  const isOwnCode = code?.startsWith('OWID_') ?? false;
  const isSum = (hasContinents ? !continent : isOwnCode || (!code && SUM.test(id))) && !PLACE_WITHOUT_ISO_CODE.test(id);
  const isNation = UK_NATION.test(id);
  const hasNoContinent = !continent && (id === 'International' || (isSum && !isNation));
  return {
    id,
    country: id,
    ...(continent && { continent }),
    ...(hasNoContinent && { continent: null }),
    ...(code && !isOwnCode && { code }),
    ...((isSum || isNation || hasContinents || code) && { aggregate: isSum || isNation }),
  };
}

async function open(table: Table): Promise<RowReader> {
  const { header, numbers } = table;
  const locationColumns = [header.find(...LOCATION)];
  const dateColumn = header.find(...DATE);
  const codeColumn = header.find(...CODE);
  const readContinent = await continentReader(table, header.find('continent'));
  const names = header.names.map(metricName);
  names.forEach(
    (name, column) => (NOT_A_NUMBER.has(name) || SERIES.test(name) || ATTRIBUTE.test(name)) && header.claim(column),
  );
  const offered = [
    ...USUAL_COLUMNS.filter((name) => header.has(name)),
    ...names.filter((name) => name !== '' && !NOT_A_NUMBER.has(name) && matching(name, USUAL_COLUMNS).length === 0),
  ];
  const selected = selectMetrics(table, offered, USUAL_COLUMNS);
  const columns = [...new Set([...selected, ...USUAL_ATTRIBUTES.filter((name) => header.has(name))])]
    .sort((a, b) => Number(b === 'total_cases') - Number(a === 'total_cases'))
    .map((name): MetricColumn => ({
      name,
      kind: CUMULATIVE.test(name) ? 'cumulative' : 'daily',
      measure: measureOfColumn(name),
      column: header.find(name),
      isCount: COUNT.test(name),
    }));
  const metrics = columns.filter(({ name }) => !ATTRIBUTE.test(name));
  const attributes = columns.filter(({ name }) => ATTRIBUTE.test(name));
  const collector = new Collector(table, metrics);

  return {
    read() {
      const place = collector.place(table.place(locationColumns));
      const day = table.day(dateColumn);
      // The first row of a location may leave out what a later one gives.
      if (!place.facts.continent || !place.facts.code) {
        const { continent, code } = place.facts;
        place.facts = { ...place.facts, continent: continent ?? readContinent(), code: code ?? table.code(codeColumn) };
      }
      for (const metric of metrics) collector.merge(place, day, metric);
      for (const { name, column, isCount } of attributes)
        collector.describe(place, day, name, numbers.read(column, isCount));
    },
    finish() {
      const places = [...collector.places.values()];
      const hasContinents = places.some(({ facts }) => facts.continent);
      for (const place of places) place.facts = classify(place.facts, hasContinents);
      // Without continents or codes, this may be anyone's table that happens to have the publisher's headings.
      const isOpen = !hasContinents && codeColumn < 0;
      return { ...collector.figures(), placeHeading: isOpen ? header.names[locationColumns[0]!] : undefined };
    },
  };
}

export const owid: BuiltInLayout = {
  title: 'an Our World in Data file',
  needs: (header) => ({
    location: header.has(...LOCATION),
    date: header.has(...DATE),
    // Many tables have a location, a date and new cases. A total, a code or a continent marks this publisher's.
    total_cases:
      header.has('total_cases') ||
      (header.has('iso_code', 'continent') && header.has(...USUAL_COLUMNS.slice(0, -3), 'total_vaccinations')),
    ...(!header.has(...CODE, 'continent') &&
      header.has(...STATUSES) && { 'cases that are not split by status': false }),
    ...(header.has(...SPLITTERS) && { 'one row for each country and day': false }),
  }),
  dataset: () => 'owid',
  unread: /^annotation$/,
  dates: { regular: true },
  open,
};
