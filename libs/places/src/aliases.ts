// What the gazetteer's source packages lack. After a change, run `npx tsx scripts/generate-gazetteer.ts`.
import type { Continent } from '@epistream/model';

/** Other names of ISO 3166-1 territories, where the rules of `nameKey` do not reach the usual one. */
export const ALIASES: Readonly<Record<string, readonly string[]>> = {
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
  CZ: ['Czech Republic'],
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
  NL: ['Holland'],
  PS: [
    'West Bank and Gaza',
    'Palestinian Territories',
    'occupied Palestinian territory',
    'occupied Palestinian territory, including east Jerusalem',
  ],
  RU: ['Russian Federation'],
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

/** The ISO 3166-2 code for each region's code in the Italian vaccination files, with the country's prefix. */
export const NATIONAL_CODES: Readonly<Record<string, string>> = {
  'IT-ABR': 'IT-65',
  'IT-BAS': 'IT-77',
  'IT-CAL': 'IT-78',
  'IT-CAM': 'IT-72',
  'IT-EMR': 'IT-45',
  'IT-FVG': 'IT-36',
  'IT-LAZ': 'IT-62',
  'IT-LIG': 'IT-42',
  'IT-LOM': 'IT-25',
  'IT-MAR': 'IT-57',
  'IT-MOL': 'IT-67',
  'IT-PAB': 'IT-BZ',
  'IT-PAT': 'IT-TN',
  'IT-PIE': 'IT-21',
  'IT-PUG': 'IT-75',
  'IT-SAR': 'IT-88',
  'IT-SIC': 'IT-82',
  'IT-TOS': 'IT-52',
  'IT-UMB': 'IT-55',
  'IT-VDA': 'IT-23',
  'IT-VEN': 'IT-34',
};
