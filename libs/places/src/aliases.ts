// What the gazetteer's source packages lack. After a change, run `npx tsx scripts/generate-gazetteer.ts`.
import type { Continent } from '@epistream/model';

/** Other names of ISO 3166-1 territories, where the rules of `nameKey` do not reach the usual one. */
export const ALIASES: Readonly<Record<string, readonly string[]>> = {
  // The European Union's code for Greece.
  GR: ['EL'],
  AE: ['UAE'],
  BA: ['Bosnia'],
  BN: ['Brunei Darussalam'],
  BQ: ['Bonaire, Sint Eustatius and Saba'],
  CC: ['Cocos Islands'],
  CD: ['Congo (Kinshasa)', 'DR Congo', 'DRC', 'Zaire'],
  CG: ['Congo', 'Congo (Brazzaville)'],
  CI: ['Ivory Coast'],
  CN: ['China', 'Mainland China', 'PRC'],
  CV: ['Cabo Verde'],
  CZ: ['Czech Republic', 'Česko', 'Česká republika'],
  DK: ['Danmark'],
  FI: ['Suomi'],
  FK: ['Falklands', 'Malvinas'],
  FO: ['Faeroe Islands', 'Faroes'],
  GB: ['Britain', 'Great Britain', 'United Kingdom of Great Britain and Northern Ireland'],
  HK: ['China, Hong Kong SAR'],
  KG: ['Kyrgyz Republic'],
  KP: ["Democratic People's Republic of Korea", 'DPRK'],
  KR: ['Korea', 'Republic of Korea'],
  LA: ["Lao People's Democratic Republic", 'Lao PDR'],
  MK: ['Macedonia'],
  MO: ['China, Macao SAR'],
  NL: ['Holland', 'Nederland'],
  NO: ['Norge'],
  PL: ['Polska'],
  PS: [
    'West Bank and Gaza',
    'Palestinian Territories',
    'occupied Palestinian territory',
    'occupied Palestinian territory, including east Jerusalem',
  ],
  RU: ['Russian Federation'],
  SE: ['Sverige'],
  SH: ['Saint Helena'],
  SK: ['Slovak Republic'],
  SY: ['Syrian Arab Republic'],
  TL: ['Timor'],
  TR: ['Türkiye'],
  TW: ['Chinese Taipei', 'Republic of China', 'Taipei and environs', 'Taiwan, Province of China'],
  TZ: ['United Republic of Tanzania'],
  US: ['United States'],
  VA: ['Vatican'],
  VG: ['Virgin Islands (UK)'],
  VI: ['US Virgin Islands', 'Virgin Islands'],
  VN: ['Viet Nam'],
  XK: ['KOS', 'OWID_KOS', 'XKX'],
};

/** Places that files list as countries, by the territory whose continent they share. */
export const PARTS: Readonly<Record<string, readonly string[]>> = {
  CY: ['Northern Cyprus', 'OWID_CYN'],
  GB: ['Channel Islands', 'North Ireland'],
  SO: ['Somaliland'],
};

/** The UN M49 region of each territory whose own land lies in several, or in none. */
export const M49_REGIONS: Readonly<Record<string, Continent>> = {
  AQ: 'Antarctica',
  ES: 'Europe',
  FR: 'Europe',
  GB: 'Europe',
  RU: 'Europe',
  UM: 'Oceania',
  US: 'America',
};

/** Johns Hopkins' names for countries, where they differ from country-coder's. */
export const JOHNS_HOPKINS_NAMES: Readonly<Record<string, string>> = {
  BS: 'Bahamas',
  CD: 'Congo (Kinshasa)',
  CG: 'Congo (Brazzaville)',
  CI: "Cote d'Ivoire",
  CN: 'China',
  CV: 'Cabo Verde',
  FM: 'Micronesia',
  GM: 'Gambia',
  IE: 'Ireland',
  KN: 'Saint Kitts and Nevis',
  KP: 'Korea, North',
  KR: 'Korea, South',
  LC: 'Saint Lucia',
  MM: 'Burma',
  NL: 'Netherlands',
  DK: 'Denmark',
  PS: 'West Bank and Gaza',
  ST: 'Sao Tome and Principe',
  TL: 'Timor-Leste',
  TW: 'Taiwan*',
  US: 'US',
  VA: 'Holy See',
  VC: 'Saint Vincent and the Grenadines',
};

/** Everyday names of UN M49 regions that neither M49 nor CLDR has. */
export const REGION_ALIASES: Readonly<Record<string, readonly string[]>> = {
  '011': ['West Africa'],
  '014': ['East Africa'],
  '015': ['North Africa'],
  '017': ['Central Africa'],
  '019': ['America'],
  '030': ['East Asia'],
  '034': ['South Asia'],
  '145': ['West Asia'],
};

function codesIn(country: string, pairs: string): [string, string][] {
  return pairs.split(/,\s*/).map((pair) => {
    const [own, iso] = pair.split('=');
    return [`${country}-${own}`, `${country}-${iso}`];
  });
}

/** The ISO 3166-2 code for a country's own codes and short forms, which are in capitals and have the country's prefix. */
export const NATIONAL_CODES: Readonly<Record<string, string>> = Object.fromEntries([
  // Those of the Italian vaccination files.
  ...codesIn(
    'IT',
    `ABR=65, BAS=77, CAL=78, CAM=72, EMR=45, FVG=36, LAZ=62, LIG=42, LOM=25, MAR=57, MOL=67, PAB=BZ, PAT=TN, PIE=21,
     PUG=75, SAR=88, SIC=82, TOS=52, UMB=55, VDA=23, VEN=34`,
  ),
  // The first digits of the official municipality key.
  ...codesIn(
    'DE',
    '01=SH, 02=HH, 03=NI, 04=HB, 05=NW, 06=HE, 07=RP, 08=BW, 09=BY, 10=SL, 11=BE, 12=BB, 13=MV, 14=SN, 15=ST, 16=TH, NRW=NW',
  ),
  // Those of the statistical office, IBGE.
  ...codesIn(
    'BR',
    `11=RO, 12=AC, 13=AM, 14=RR, 15=PA, 16=AP, 17=TO, 21=MA, 22=PI, 23=CE, 24=RN, 25=PB, 26=PE, 27=AL, 28=SE, 29=BA,
     31=MG, 32=ES, 33=RJ, 35=SP, 41=PR, 42=SC, 43=RS, 50=MS, 51=MT, 52=GO, 53=DF`,
  ),
  ...codesIn('AR', 'CABA=C'),
  ...codesIn('CA', 'PEI=PE, NWT=NT, YK=YT'),
  ...codesIn('ES', 'BALEARES=IB, C. VALENCIANA=VC'),
  ...codesIn('FR', 'GUYANE=973'),
  ...codesIn('NG', 'FCT=FC'),
]);

/** The lengths of the district and municipality numbers that begin with their province's two digits. */
export const DISTRICT_NUMBER_LENGTHS: Readonly<Record<string, readonly number[]>> = { BR: [6, 7], DE: [5, 8] };
