// Whether one column, taken alone, may hold places.
import { explainPlaces, isCompassName, looksLikeCode, type PlaceColumn, traitOf } from '@epistream/places';
import type { Column } from '../profile/column';
import { type Evidence, ramp, scoreOf } from './evidence';
import {
  FIGURE,
  LABEL,
  namesPopulation,
  PLACE,
  ROW,
  saysAny,
  speaksOfFigure,
  speaksOfMeasure,
  wordsOf,
} from './vocabulary';

const MAX_KINDS = 8;
const MAX_REGIONS = 20;
const MAX_EXPLAINED = 4000;
/** The gazetteer knows a column if it knows this share of its values. */
const KNOWN_SHARE = 0.7;
/** The levels of a location's id, the highest first. */
const LEVELS = [PLACE.country, PLACE.province, PLACE.county, PLACE.town];

export interface PlaceCandidate {
  readonly column: Column;
  readonly evidence: Evidence;
  readonly known: PlaceColumn;
  readonly isCode: boolean;
  /** Its places are clinics, plants or postal codes, which are taken only within others or where there are none. */
  readonly isSite: boolean;
  /** 0 for countries, 1 for provinces and so on. NaN where neither the name nor the gazetteer says. */
  readonly depth: number;
}

export function isKindOfPlace({ words, filled }: Column): boolean {
  // A column such as `admin_level_2` holds the places of that level.
  if (/ level \d$/.test(words)) return false;
  if (PLACE.any.test(words) && PLACE.level.test(words)) return true;
  return filled.length > 1 && filled.length <= MAX_KINDS && filled.every(({ text }) => PLACE.kind.test(wordsOf(text)));
}

export function explain(column: Column, heading = column.name): PlaceColumn {
  return explainPlaces(
    column.sample(MAX_EXPLAINED).map(({ text }) => text),
    heading,
  );
}

/** What some names show of themselves, whether they are a column's values or a table's headings. */
export function evidenceInNames(names: readonly string[]): Evidence {
  const shareOf = (holds: (name: string, words: string) => boolean): number =>
    names.filter((name) => holds(name, wordsOf(name))).length / names.length;
  const proper = shareOf((name) => /^[\p{Lu}\p{Lo}][^_]*$/u.test(name) && name.split(' ').length <= 6);
  return {
    'names.proper': ramp(proper, 0.7, 0.9) * ramp(names.length, 3, 12),
    'names.placeEndings': ramp(
      shareOf((name) => PLACE.ending.test(name)),
      0.3,
      0.6,
    ),
    'names.diseases': ramp(
      shareOf((name, words) => LABEL.disease.test(words) || LABEL.diseaseEnding.test(name)),
      0.03,
      0.15,
    ),
    'names.measures': ramp(
      shareOf((_, words) => speaksOfFigure(words)),
      0.08,
      0.25,
    ),
    'names.people': ramp(
      shareOf((name, words) => saysAny(words, LABEL.age, LABEL.sex) || FIGURE.openBand.test(name) || !!traitOf(name)),
      0.15,
      0.4,
    ),
  };
}

export function candidateOf(column: Column): PlaceCandidate | undefined {
  const { words, name, filled } = column;
  const isNumeric = column.numberShare > 0.5;
  const isPostal = PLACE.postal.test(words) && !FIGURE.count.test(words) && !namesPopulation(name);
  const isSite =
    isPostal || (PLACE.site.test(words) && (!isNumeric || PLACE.code.test(words)) && !PLACE.level.test(words));
  // Several points of the compass are regions, whatever their column is called. Each may repeat that name.
  const directions =
    filled.length > MAX_REGIONS
      ? []
      : filled.filter(({ text }) => isCompassName(wordsOf(text).replace(`${words} `, '')));
  const isNamed = PLACE.any.test(words);
  const isOther =
    !!traitOf(name) ||
    (ROW.measured.test(words) && !isNamed) ||
    saysAny(words, PLACE.elsewhere, PLACE.continent, PLACE.coordinate) ||
    isKindOfPlace(column);
  if (filled.length === 0 || (isNumeric && !isNamed && !isSite) || (isOther && !isSite)) return undefined;
  const known = explain(column);
  // A few short codes, such as M and F, are some country's regions by chance.
  const areNames = known.form === 'name' && column.sample(20).some(({ text }) => text.length > 3);
  const isKnown = known.level !== undefined && known.share >= KNOWN_SHARE && (areNames || filled.length >= 4);
  const isFigure = (speaksOfMeasure(words) || namesPopulation(name)) && !PLACE.code.test(words);
  const evidence: Evidence = {
    'name.place': isNamed,
    'name.site': isSite,
    'places.known': isKnown,
    'places.compass': directions.length > 1,
    'places.areFigures': isNumeric && !isPostal && (isFigure || filled.some(({ text }) => /[.,]\d*[1-9]/.test(text))),
    'places.areStatuses': column.sample(20).every(({ text }) => LABEL.status.test(wordsOf(text))),
    'name.remark': !isKnown && !isNumeric && ROW.remark.test(words),
  };
  if (scoreOf(evidence) <= 0) return undefined;
  const isOnlySite = isSite && !isNamed && !isKnown;
  const isCode =
    PLACE.code.test(words) ||
    (!isOnlySite && (isNumeric || column.sample(20).every(({ text }) => looksLikeCode(text) && text.length <= 3)));
  const byName = LEVELS.findLastIndex((pattern) => pattern.test(words));
  const byValues =
    known.level === undefined || isOnlySite ? NaN : ['country', 'province', 'county'].indexOf(known.level);
  // "Land" and "state" name countries as well as their parts, and many values are better evidence than one word.
  const depth = byName < 0 || (isKnown && filled.length >= 4 && byName < 2) ? byValues : byName;
  return { column, evidence, known, isCode, isSite: isSite && !isNamed, depth };
}
