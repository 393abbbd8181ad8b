// What the headings of a table of places say, in the languages of our other word lists.
import { fold } from '@epistream/model';

const anyOf = (words: string): RegExp => new RegExp(`^(${words.trim().split(/\s+/).join('|')})$`);

const POPULATION = anyOf(`pop popn? popul\\w* popest\\w* p?tot?pop\\w* poptot\\w* poblacion\\w* poblacio popolazione
  bevolk\\w* bevoelk\\w* einwohner\\w* ewz inwoners? befolkning\\w* folkmangd folketal\\w* vaesto ludnosc obyvatel\\w*
  inhabitants habitant\\w* abitanti residents? residenti residentes? persons people personen denominator 人口 население`);
/** Words that may stand beside those without changing what is counted. */
const FILLER =
  anyOf(`total tot totale totaal gesamt insgesamt all both est estimated? estimates? estimada mid midyear census
  number no n count size of in de la der del year years yrs y ans anos anni jahre jahren ages? aged alter edad sex sexes
  resident usual municipale x value valor valeur wert anzahl obs`);
const FEMALE =
  anyOf(`f fem females? wom[ae]n girls? w weiblich frauen femmes? feminin[oa]? femenin[oa] mujer(es)? mulher(es)?
  femmin[ae] femminile donne vrouw(en)? v k kvinn(a|or|er) kvinder naiset`);
const MALE =
  anyOf(`m males? m[ae]n boys? h mannlich maennlich manner hommes? masculin[oa]? hombres? homem homens varon(es)?
  maschio? maschile uomini mannen menn miehet`);
const CODE = anyOf(
  'id cod codes? codigo codice kode fips geoid iso\\d? ags insee ibge istat key nr num number no cd pcode gid',
);
const LEVEL =
  anyOf(`regions? regione regiao regio districts? distrito distretto bezirk \\w*kreis count(y|ies) states? estado
  provinces? provincia provincie departe?ment departamento canton kanton bundesland comunidad ccaa municipality municipio
  commune comune gemeinde gemeente kommune? fylke lan borough parish ward zone zona division prefecture governorate
  oblast board authority territory subregion subdistrict nuts\\d? adm(in)?\\d?`);
/** What describes a record, and is no place that it lies in. */
const ABOUT = anyOf(
  'type typ kind source notes? comments? remarks? date updated url status lsad mtfcc funcstat class colou?r',
);

export const YEAR_HEADING = /\b(year|yr|jahr|annee|an|anno|ano|jaar|ar|vuosi|rok|period|time|date)\b/;
export const LATITUDE = /^((centroid|centre|center|intpt) ?)?(lat|latitude|latitud|latitudine|breite\w*|y)$/;
export const LONGITUDE =
  /^((centroid|centre|center|intpt) ?)?(lon|long|lng|longitude|longitud|longitudine|lange\w*|x)$/;

/** In lower case and without accents, split at punctuation, at capitals within a word, and between letters and digits. */
export function wordsIn(heading: string): string[] {
  const parted = heading.replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{L})(?=\d)|(?<=\d)(?=\p{L})/gu, ' ');
  return fold(parted).match(/[\p{L}\p{N}]+|[+<>≤≥]=?/gu) ?? [];
}

export const isYear = (text: string): boolean => /^(19|20)\d\d$/.test(text);
export const isCodeHeading = (heading: string): boolean => wordsIn(heading).some((word) => CODE.test(word));
export const isAboutHeading = (heading: string): boolean => wordsIn(heading).some((word) => ABOUT.test(word));

/** The word for a kind of place that the heading has, such as `region`. */
export function levelWordOf(heading: string): string | undefined {
  return wordsIn(heading).find((word) => LEVEL.test(word));
}

/** `others` are the labels beside it: next to H for hombres, M stands for mujeres. */
export function sexOf(label: string, others: readonly string[] = []): 'female' | 'male' | undefined {
  const word = fold(label);
  if (word === 'm' && others.some((other) => fold(other) === 'h')) return 'female';
  return FEMALE.test(word) ? 'female' : MALE.test(word) ? 'male' : undefined;
}

/** What a heading such as `pop_female_65+_2021` says, taken apart. */
export interface PopulationHeading {
  readonly saysPopulation: boolean;
  readonly year: number | undefined;
  readonly sex: string | undefined;
  /** The words that are left. They are empty for a whole population, or else may name an age band or another part. */
  readonly rest: string;
}

export function parsePopulationHeading(heading: string): PopulationHeading {
  const words = wordsIn(heading.replaceAll('%', ' percent '));
  const year = words.find(isYear);
  const sex = words.find((word) => sexOf(word));
  const rest = words.filter((word) => word !== year && word !== sex && !POPULATION.test(word) && !FILLER.test(word));
  return {
    saysPopulation: words.some((word) => POPULATION.test(word)),
    year: year === undefined ? undefined : Number(year),
    sex: sex && sexOf(sex),
    rest: rest.join(' '),
  };
}

const AGE_WORD =
  anyOf(`\\d{1,3} [+<>≤≥]=? to a bis al and or und et y e under over plus older up unter uber ab mehr moins
  mas mais piu oltre menos lt ge gt le months?`);

/** Whether the words that are left of a heading are those of an age band. */
export function isAgeBand(rest: string): boolean {
  return /\d/.test(rest) && rest.split(' ').every((word) => AGE_WORD.test(word));
}
