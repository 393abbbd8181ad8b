// Whether one column, taken alone, may hold places.
import { explainPlaces, isCompassName, looksLikeCode, type PlaceColumn, traitOf } from '@epistream/places';
import type { ColumnProfile } from './profile';
import { CASE_STATUS, FIGURE, namesPopulation, PLACE, ROW, wordsOf } from './vocabulary';

const MAX_KINDS = 8;
const MAX_REGIONS = 20;
const MAX_EXPLAINED = 4000;
/** A column whose name says nothing of places is taken for one if the gazetteer knows this share of its values. */
const KNOWN_SHARE = 0.7;

export interface Candidate {
  readonly column: ColumnProfile;
  readonly known: PlaceColumn;
  readonly isCode: boolean;
  /** 0 for countries, 1 for provinces and so on. NaN where neither the name nor the gazetteer says. */
  readonly depth: number;
}

export function isKindOfPlace({ words, filled }: ColumnProfile): boolean {
  // A column such as `admin_level_2` holds the places of that level.
  if (/ level \d$/.test(words)) return false;
  if (PLACE.any.test(words) && PLACE.level.test(words)) return true;
  return filled.length > 1 && filled.length <= MAX_KINDS && filled.every(({ text }) => PLACE.kind.test(wordsOf(text)));
}

export function holdsSites({ words, numberShare }: ColumnProfile): boolean {
  if (PLACE.postal.test(words)) return !FIGURE.count.test(words) && !namesPopulation(words);
  return PLACE.site.test(words) && (numberShare < 0.5 || PLACE.code.test(words)) && !PLACE.level.test(words);
}

export function explain(column: ColumnProfile, heading = column.name): PlaceColumn {
  return explainPlaces(
    column.sample(MAX_EXPLAINED).map(({ text }) => text),
    heading,
  );
}

/** Several points of the compass are regions, whatever their column is called. Each may repeat that name. */
function holdsDirections(column: ColumnProfile): boolean {
  const names = column.sample(MAX_REGIONS).map(({ text }) => wordsOf(text).replace(`${column.words} `, ''));
  return column.filled.length <= MAX_REGIONS && names.filter(isCompassName).length > 1;
}

export function candidateOf(column: ColumnProfile): Candidate | undefined {
  const { words, name, filled } = column;
  if (filled.length === 0 || traitOf(name) || (ROW.measured.test(words) && !PLACE.any.test(words))) return undefined;
  if (isKindOfPlace(column) || PLACE.elsewhere.test(words) || PLACE.continent.test(words)) return undefined;
  if (PLACE.coordinate.test(words) || filled.every(({ text }) => CASE_STATUS.test(wordsOf(text)))) return undefined;
  const isNamed = PLACE.any.test(words) || holdsDirections(column);
  const isNumeric = column.numberShare > 0.5;
  if (isNumeric) {
    const isFigure =
      [FIGURE.count, FIGURE.rate, FIGURE.level].some((pattern) => pattern.test(words)) || namesPopulation(name);
    const isWhole = filled.every(({ text }) => !/[.,]\d*[1-9]/.test(text));
    if (!isNamed || !isWhole || (isFigure && !PLACE.code.test(words))) return undefined;
  }
  const known = explain(column);
  // A few short codes, such as M and F, are some country's regions by chance.
  const areNames = known.form === 'name' && column.sample(20).some(({ text }) => text.length > 3);
  const isKnown = known.level !== undefined && known.share >= KNOWN_SHARE && (areNames || filled.length >= 4);
  if (!isNamed && !isKnown) return undefined;
  const isCode =
    isNumeric ||
    PLACE.code.test(words) ||
    column.sample(20).every(({ text }) => looksLikeCode(text) && text.length <= 3);
  const byName = PLACE.levels.findLastIndex((pattern) => pattern.test(words));
  const byValues = known.level === undefined ? NaN : ['country', 'province', 'county'].indexOf(known.level);
  // "Land" and "state" name countries as well as their parts, and many values are better evidence than one word.
  const depth = byName < 0 || (isKnown && filled.length >= 4 && byName < 2) ? byValues : byName;
  return { column, known, isCode, depth };
}
