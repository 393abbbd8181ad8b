// What country-coder's data lacks. After a change, run `npx tsx scripts/generate-gazetteer.ts`.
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
