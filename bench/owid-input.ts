// A generated file in Our World in Data's compact layout: 61 columns, and at full size 630,000 rows and 200 MB.
import { csvLine, EMPTY_RUN, formatDay, type LocationReports, range, valueOn } from '@epistream/model';
import { generateOutbreak } from '@epistream/sample';
import { cachedFile, type Input } from './inputs';
import { JHU } from './shape';

const LOCATIONS = 262;
const FULL_DAYS = 2405;

const SERIES = `total_cases new_cases new_cases_smoothed total_cases_per_million new_cases_per_million
  new_cases_smoothed_per_million total_deaths new_deaths new_deaths_smoothed total_deaths_per_million
  new_deaths_per_million new_deaths_smoothed_per_million excess_mortality excess_mortality_cumulative
  excess_mortality_cumulative_absolute excess_mortality_cumulative_per_million hosp_patients hosp_patients_per_million
  weekly_hosp_admissions weekly_hosp_admissions_per_million icu_patients icu_patients_per_million weekly_icu_admissions
  weekly_icu_admissions_per_million stringency_index reproduction_rate total_tests new_tests total_tests_per_thousand
  new_tests_per_thousand new_tests_smoothed new_tests_smoothed_per_thousand positive_rate tests_per_case
  total_vaccinations people_vaccinated people_fully_vaccinated total_boosters new_vaccinations new_vaccinations_smoothed
  total_vaccinations_per_hundred people_vaccinated_per_hundred people_fully_vaccinated_per_hundred
  total_boosters_per_hundred new_vaccinations_smoothed_per_million new_people_vaccinated_smoothed
  new_people_vaccinated_smoothed_per_hundred`.split(/\s+/);
const FACTS = `code continent population population_density median_age life_expectancy gdp_per_capita extreme_poverty
  diabetes_prevalence handwashing_facilities hospital_beds_per_thousand human_development_index`.split(/\s+/);
const CONTINENTS = ['Africa', 'Asia', 'Europe', 'North America', 'Oceania', 'South America'];
/** Left blank. Every other column is filled on every day, so there is more to store than in the real file. */
const BLANK = /^excess|tests|_rate$|_index$/;

/** A column's cell on each day, made from one of the outbreak's three series as the column's name suggests. */
function columnOf(name: string, { location, reports }: LocationReports, days: number): (number | null)[] {
  if (BLANK.test(name)) return range(0, days).map(() => null);
  const metric = /vaccin|boost/.test(name) ? 'vaccinations' : /cases/.test(name) ? 'cases' : 'deaths';
  const run = reports.get(metric) ?? EMPTY_RUN;
  let total = 0;
  const totals = range(0, days).map((day) => {
    const reported = valueOn(run, JHU.start + day);
    return metric === 'vaccinations' ? (total += reported || 0) : (total = reported || total);
  });
  const span = name.includes('smoothed') ? 7 : 1;
  const per = name.endsWith('million') ? 1e6 : name.endsWith('hundred') ? 100 : undefined;
  const scale = per ? per / location.attributes!.population! : 1;
  const isTotal = /^(total|people)_/.test(name);
  return totals.map((today, day) => {
    const value = isTotal ? today : (today - (totals[day - span] ?? 0)) / span;
    return Math.round(value * scale * 1e4) / 1e4;
  });
}

function* compactCsv(locations: number, days: number): Iterable<string> {
  yield csvLine(['country', 'date', ...SERIES, ...FACTS]);
  for (const [i, place] of generateOutbreak({ locations, days, start: JHU.start }).locations.entries()) {
    const { id, attributes: { population = null, median_age = null } = {} } = place.location;
    const columns = SERIES.map((name) => columnOf(name, place, days));
    const facts = [null, CONTINENTS[i % CONTINENTS.length]!, population, 84.125, median_age, 73.25, 18_000 + i];
    facts.push(4.75, 8.5, 61.25, 2.75, 0.725);
    const lineOn = (day: number): string =>
      csvLine([id.replace('/', ' '), formatDay(JHU.start + day), ...columns.map((cells) => cells[day]!), ...facts]);
    yield range(0, days).map(lineOn).join('');
  }
}

/** `share` is 1 for the full size. */
export async function owidInput(share: number): Promise<Input> {
  const days = Math.round(FULL_DAYS * share);
  const path = await cachedFile(`owid-${days}`, compactCsv(3, 300), () => compactCsv(LOCATIONS, days));
  return { name: 'Our World in Data layout', path };
}
