// The headers follow those of public files. The figures are made up.
import { publicNameOf, range } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { formatFlags } from '../src';
import { read, refusalText } from './support';
import { crossing, datesFrom, tableOf, wave } from './tables';

const DAYS = datesFrom('2021-03-01', 40);
const MONDAYS = datesFrom('2024-01-01', 20, 7);
const SATURDAYS = datesFrom('2024-01-06', 20, 7);
const SUNDAYS = datesFrom('2023-12-31', 20, 7);
const WEEKS = range(1, 21).map((week) => String(week).padStart(2, '0'));
const STATES = ['Alabama', 'Georgia', 'Ohio', 'Texas'];
const dayFirst = (date) => date.split('-').reverse().join('/');

/** By publisher: the table, its default metric, and flags that its reading must have. */
const SHAPES: Record<string, [string[], string, ...string[]]> = {
  InfoDengue: [
    tableOf(
      'data_iniSE,SE,casos_est,casos,p_inc100k,Localidade_id,nivel,id,versao_modelo,Rt,pop,tempmin,notif_accum_year',
      'T,#r,#n,#r,0,1,355030820240120000,2024-06-01,#r,12000000,#r,9000',
      SUNDAYS.map((day, i) => `${day},2024${WEEKS[i]}`),
    ),
    'casos',
    '--date-column data_iniSE --date-column SE --period week --week-system mmwr',
    '--rate p_inc100k',
    '--attribute pop',
  ],
  InfoGripe: [
    tableOf(
      'Ano epidemiológico;Semana epidemiológica;UF;Unidade da Federação;Tipo;dado;escala;Casos semanais reportados',
      '2024;T;S;#n',
      WEEKS,
      crossing(
        ';',
        ['35;São Paulo;Estado', '33;Rio de Janeiro;Estado', '29;Bahia;Estado', '23;Ceará;Estado'],
        ['srag', 'sragflu'],
        ['casos'],
      ),
    ),
    'Casos semanais reportados',
    '--week-system mmwr',
    "--location-column 'Unidade da Federação'",
    '--stratum-column dado',
  ],
  FluNet: [
    tableOf(
      'WHOREGION,FLUSEASON,HEMISPHERE,COUNTRY_CODE,COUNTRY_AREA_TERRITORY,ORIGIN_SOURCE,ISO_WEEKSTARTDATE,ISO_YEAR,ISO_WEEK,MMWR_WEEKSTARTDATE,MMWR_YEAR,MMWR_WEEK,ISOYW,SPEC_PROCESSED_NB,AH1N12009,AH3,INF_A,INF_ALL,INF_NEGATIVE',
      'S,T,#n,#n,#n,#n,#n,#n',
      MONDAYS.map((day, i) => `${day},2024,${i + 1},${SUNDAYS[i]},2024,${i + 1},2024${WEEKS[i]}`),
      crossing(
        ',',
        ['AFR,YR,NH,UGA,Uganda', 'AFR,YR,SH,KEN,Kenya', 'EUR,NH,NH,FRA,France', 'AMR,SH,SH,CHL,Chile'],
        ['SENTINEL', 'NONSENTINEL'],
      ),
    ),
    'INF_ALL',
    '--date-column ISO_WEEKSTARTDATE',
    '--week-system iso',
    '--location-column COUNTRY_AREA_TERRITORY --code-column COUNTRY_CODE --stratum-column ORIGIN_SOURCE --count',
  ],
  ISCIII: [
    tableOf(
      'provincia_iso,sexo,grupo_edad,fecha,num_casos,num_hosp,num_uci,num_def',
      'S,T,#n,#n,#n,#n',
      DAYS,
      crossing(',', ['A', 'B', 'M', 'NA', 'SE', 'ZA'], ['H', 'M', 'NC'], ['0-9', '10-19', '80+']),
    ),
    'num_casos',
    '--location-column provincia_iso --stratum-column sexo --stratum-column grupo_edad',
  ],
  PHAC: [
    tableOf(
      'pruid,prname,prnameFR,date,reporting_week,reporting_year,update,totalcases,numtotal_last7,ratecases_total,numdeaths,numtotal_last14,avgcases_last7',
      'S,T,2024,1,#c,#n,#n,#c,#n,#r',
      SATURDAYS.map((day, i) => `${day},${i + 1}`),
      [
        '35,Ontario,Ontario',
        '24,Quebec,Québec',
        '59,British Columbia,Colombie-Britannique',
        '48,Alberta,Alberta',
        '1,Canada,Canada',
      ],
    ),
    'numtotal_last7',
    '--week-system mmwr',
    '--location-column prname --code-column pruid',
    '--cumulative totalcases',
    '--cumulative numdeaths',
    '--level numtotal_last14',
    '--rate ratecases_total',
  ],
  'Protezione Civile': [
    tableOf(
      'data,stato,codice_regione,denominazione_regione,lat,long,ricoverati_con_sintomi,terapia_intensiva,totale_positivi,variazione_totale_positivi,nuovi_positivi,deceduti,totale_casi,tamponi,note',
      'T,ITA,S,#n,#n,#n,#n,#n,#c,#c,#c,',
      DAYS.map((day) => `${day}T17:00:00`),
      ['13,Abruzzo,42.3,13.3', '03,Lombardia,45.4,9.1', '12,Lazio,41.8,12.4', '15,Campania,40.8,14.2'],
    ),
    'nuovi_positivi',
    '--location-column stato --location-column denominazione_regione --code-column codice_regione',
    '--cumulative deceduti',
    '--cumulative totale_casi',
    '--level terapia_intensiva',
    '--level totale_positivi',
  ],
  'Santé publique France, hospitals': [
    tableOf(
      'dep;sexe;jour;hosp;rea;rad;dc',
      'S;T;#n;#n;#c;#c',
      DAYS,
      crossing(';', ['01', '13', '2A', '75', '971'], ['1', '2']),
    ),
    'dc',
    '--location-column dep --stratum-column sexe',
    '--cumulative dc',
    '--level hosp',
    '--level rea',
  ],
  Sentinelles: [
    [
      '# {"source":"réseau Sentinelles"}',
      ...tableOf(
        'week,indicator,inc,inc_low,inc_up,inc100,geo_insee,geo_name',
        'T,3,#n,#n,#n,#n,S',
        WEEKS.map((week) => `2024${week}`),
        ['53,BRETAGNE', '94,CORSE', '11,ILE-DE-FRANCE', '28,NORMANDIE'],
      ),
    ],
    'inc',
    '--week-system iso --location-column geo_name --code-column geo_insee',
    '--rate inc100',
  ],
  'RKI, admissions': [
    tableOf(
      'Datum,Bundesland,Bundesland_Id,Altersgruppe,7T_Hospitalisierung_Faelle,7T_Hospitalisierung_Inzidenz',
      'T,S,#n,#r',
      DAYS,
      crossing(',', ['Bundesgebiet,00', 'Bayern,09', 'Berlin,11', 'Hessen,06', 'Sachsen,14'], ['00+', '00-04', '80+']),
    ),
    '7T_Hospitalisierung_Faelle',
    '--location-column Bundesland --code-column Bundesland_Id',
    '--level 7T_Hospitalisierung_Faelle --rate 7T_Hospitalisierung_Inzidenz',
  ],
  'RKI, GrippeWeb': [
    tableOf(
      'Meldungen\tSaison\tErkrankung\tAltersgruppe\tRegion\tKalenderwoche\tInzidenz',
      '#n\t2023/24\tS\tT\t#n',
      WEEKS.map((week) => `2024-W${week}`),
      crossing('\t', ['ARE', 'ILI'], ['00+', '0-4'], ['Bundesweit', 'Sueden', 'Osten']),
    ),
    'Meldungen',
    '--date-column Kalenderwoche',
    '--stratum-column Erkrankung',
    '--rate Inzidenz',
  ],
  BAG: [
    tableOf(
      'valueCategory,temporal,temporal_type,georegion,georegion_type,agegroup,agegroup_type,sex,type,value,pop,incValue,trend,dataComplete',
      'cases,T,iso_week,S,all,all,#n,1632918,#r,NA,TRUE',
      WEEKS.map((week) => `2024-W${week}`),
      crossing(
        ',',
        ['ZH,canton', 'BE,canton', 'GE,canton', 'TI,canton', 'CH,country'],
        ['all,agegroup_oblig', '0 - 4,agegroup_oblig'],
      ),
    ),
    'value',
    '--location-column georegion',
    '--stratum-column agegroup',
    '--stratum-column valueCategory',
    '--count value --rate incValue --attribute pop',
  ],
  Sciensano: [
    tableOf('DATE,PROVINCE,REGION,NR_REPORTING,TOTAL_IN,TOTAL_IN_ICU,NEW_IN,NEW_OUT', 'T,S,14,#n,#n,#n,#n', DAYS, [
      'Antwerpen,Flanders',
      'Limburg,Flanders',
      'Namur,Wallonia',
      'Liège,Wallonia',
      'Brussels,Brussels',
    ]),
    'NEW_IN',
    '--location-column PROVINCE',
    '--level TOTAL_IN_ICU',
    '--level TOTAL_IN ',
  ],
  'CDC, NHSN': [
    tableOf(
      'weekendingdate,jurisdiction,numinptbeds,totalconfflunewadm,totalconffluhosppats,pctinptbedsocc,totalconfflunewadmper100k',
      'T,S,#n,#n,#n,#r,#r',
      SATURDAYS.map((day) => `${day}T00:00:00.000`),
      ['AL', 'GA', 'OH', 'TX', 'USA'],
    ),
    'totalconfflunewadm',
    '--period week --dated end --location-column jurisdiction',
    '--level numinptbeds',
    '--level totalconffluhosppats',
    '--rate totalconfflunewadmper100k',
  ],
  'CDC, NSSP': [
    tableOf('week_end,geography,county,fips,hsa,percent_visits_covid,ed_trends_covid', 'T,S,#r,Increasing', SATURDAYS, [
      'Ohio,All,39000,All',
      'Ohio,Lake,39085,North',
      'Ohio,Butler,39017,South',
      'Texas,All,48000,All',
      'Texas,Harris,48201,Houston',
      'Iowa,Butler,19023,East',
      'Utah,Cache,49005,Logan',
    ]),
    'percent_visits_covid',
    '--location-column geography --location-column county --code-column fips --rate percent_visits_covid',
  ],
  'CDC, RESP-NET': [
    tableOf(
      'Surveillance Network,Season,MMWR Year,MMWR Week,Week Ending Date,Age group,Sex,Race/Ethnicity,Site,Weekly Rate,Cumulative Rate',
      'FluSurv-NET,2023-24,2024,T,S,#r,#c',
      SATURDAYS.map((day, i) => `${i + 1},${day} 00:00:00`),
      crossing(
        ',',
        ['Overall,Overall,Overall', '0-4 years,Overall,Overall', 'Overall,Male,Overall', 'Overall,Overall,Hispanic'],
        ['Overall', 'California', 'Georgia', 'Ohio'],
      ),
    ),
    'Weekly Rate',
    '--week-system mmwr --location-column Site',
    '--stratum-column Race/Ethnicity',
    "--rate 'Cumulative Rate'",
  ],
  'CDC, deaths': [
    tableOf(
      'Data As Of,Start Date,End Date,Group,Year,State,Age Group,COVID-19 Deaths,Total Deaths,Footnote',
      '09/27/2024,T,By Week,2024,S,#n,#n,',
      SUNDAYS.map((day, i) => `${day},${SATURDAYS[i]}`),
      crossing(',', STATES, ['All Ages', '0-17 years']),
    ),
    'COVID-19 Deaths',
    "--date-column 'Start Date' --date-column 'End Date' --period week",
    "--count 'Total Deaths'",
  ],
  'Delphi, FluView': [
    tableOf(
      'release_date,region,issue,epiweek,lag,num_ili,num_patients,num_providers,wili',
      '2024-06-07,S,T,#n,#n,#n,#r',
      WEEKS.flatMap((week) => [`202421,2024${week},${21 - +week}`, `202422,2024${week},${22 - +week}`]),
      ['ca', 'ny', 'tx', 'fl'],
    ),
    'num_ili',
    '--date-column epiweek --period week --week-system mmwr --location-column region --version-column issue',
    '--rate wili',
    '--ignore lag',
  ],
  'Delphi, COVIDcast': [
    tableOf(
      ',geo_value,signal,time_value,issue,lag,value,stderr,sample_size,geo_type',
      '0,S,confirmed_7dav_incidence_prop,T,2021-06-01,3,#r,,,state',
      DAYS,
      ['ca', 'ny', 'tx', 'fl'],
    ),
    'value',
    '--date-column time_value --period day --location-column geo_value --version-column issue --stratum-column signal --rate value',
  ],
  'ECDC, daily': [
    tableOf(
      'dateRep,day,month,year,cases,deaths,countriesAndTerritories,geoId,countryterritoryCode,popData2019,continentExp,Cumulative_number_for_14_days_of_COVID-19_cases_per_100000',
      'T,#n,#n,S,#r',
      DAYS.map((day) => `${dayFirst(day)},${dayFirst(day).replaceAll('/', ',')}`),
      ['Austria,AT,AUT,8858775,Europe', 'Namibia,NA,NAM,2494524,Africa', 'Peru,PE,PER,32510462,America'],
    ),
    'cases',
    '--date-column dateRep --period day',
    '--location-column countriesAndTerritories --code-column',
    '--continent-column continentExp --count cases --count deaths --rate',
    '--attribute popData2019',
  ],
  'ECDC, weekly': [
    tableOf(
      'country,country_code,continent,population,indicator,year_week,source,note,weekly_count,rate_14_day,cumulative_count',
      'S,T,TESSy,,#n,#r,#c',
      WEEKS.map((week) => `2024-${week}`),
      crossing(',', ['Austria,AUT,Europe,8932664', 'Malta,MLT,Europe,516100'], ['cases', 'deaths']),
    ),
    'weekly_count',
    '--period week --week-system iso',
    '--stratum-column indicator --count weekly_count --cumulative cumulative_count --rate rate_14_day',
  ],
  'UK dashboard': [
    tableOf(
      'areaCode,areaName,areaType,date,newCasesBySpecimenDate,cumCasesBySpecimenDate,hospitalCases',
      'S,T,#n,#c,#n',
      DAYS,
      ['E92000001,England,nation', 'W92000004,Wales,nation', 'S92000003,Scotland,nation'],
    ),
    'newCasesBySpecimenDate',
    '--location-column areaName --code-column areaCode',
    '--cumulative cumCasesBySpecimenDate --level hospitalCases',
  ],
  'New York Times': [
    tableOf('date,county,state,fips,cases,deaths', 'T,S,#c,#c', DAYS, [
      'Lake,Ohio,39085',
      'Butler,Ohio,39017',
      'Butler,Iowa,19023',
      'Unknown,Iowa,',
    ]),
    'cases',
    '--location-column state --location-column county --code-column fips --cumulative cases --cumulative deaths',
  ],
  'Colombia, by month name': [
    tableOf(
      'Año;Mes;Departamento;Evento;Casos',
      '2023;T;S;#n',
      ['Enero', 'Febrero', 'Marzo', 'Abril', 'Mayo'],
      crossing(';', ['Antioquia', 'Cauca', 'Huila', 'Meta'], ['Dengue', 'Malaria']),
    ),
    'Casos',
    '--date-column Año --date-column Mes --period month --location-column Departamento --stratum-column Evento',
  ],
  'a column for each week': [
    [
      'Bundesland;2024-KW01;2024-KW02;2024-KW03;2024-KW04;Gesamt',
      ...['Bayern', 'Berlin'].map((land, s) => [land, ...range(0, 5).map((t) => wave(t, s))].join(';')),
    ],
    'value',
    '--across dates --period week --week-system iso --location-column Bundesland --count value',
  ],
  'a column for each week number': [
    [
      `Region,Año,${range(1, 53).map((week) => `SE ${week}`)}`,
      ...['Loreto,2023', 'Piura,2023', 'Cusco,2023', 'Loreto,2024'].map((row, s) =>
        [row, ...range(0, 52).map((t) => wave(t, s))].join(),
      ),
    ],
    'value',
    '--across dates --date-column Año --period week --week-system mmwr --location-column Region',
  ],
  'a column for each place': [
    tableOf(
      'Woche;Bayern;Berlin;Hessen;Sachsen;Gesamt',
      'T;#n;#n;#n;#n;#n',
      WEEKS.map((week) => `${week}/2024`),
    ),
    'value',
    '--across places --date-column Woche --period week --week-system iso --count value',
  ],
};

describe("tables in other publishers' shapes", () => {
  it.each(Object.keys(SHAPES))(
    'reads that of %s with no flag, and alike with the flags that it gives',
    async (name) => {
      const [table, metric, ...expected] = SHAPES[name]!;
      const publication = await read(table);
      const flags = publication.reading!.flags as Record<string, string[]>;
      for (const part of expected) expect(`${formatFlags(flags)} `).toContain(part);
      expect(publicNameOf(publication.metrics[0]!), formatFlags(flags)).toBe(metric);
      const again = await read(table, flags);
      expect([again.metrics, again.locations]).toEqual([publication.metrics, publication.locations]);
    },
  );

  it('asks what to do with rows of increments that have two dates', async () => {
    const times = DAYS.flatMap((day, i) => [`${day},${DAYS[i - 1] ?? '2021-02-28'}`, `${day},${day}`]);
    const table = tableOf('IdLandkreis,Altersgruppe,Meldedatum,Refdatum,AnzahlFall', 'S,T,#n', times, [
      '1001,A00-A04',
      '1002,A00-A04',
    ]);
    expect(await refusalText(table)).toMatch(/--date-column Meldedatum.*--date-column Refdatum/);
    const chosen = { 'date-column': 'Meldedatum' };
    expect(await refusalText(table, chosen)).toMatch(/--repeats add/);
    expect((await read(table, { ...chosen, repeats: 'add' })).vintages).toBeUndefined();
  });
});
