// What a stratum column's name and values say, in English, German, French, Italian, Spanish and Portuguese.
import { fold } from '@epistream/model';
import { isPlaceholder, sumKindOf } from './special-names';
import { isAllAges } from './age-bands';

const AGE =
  /\b(age(s|d|gr\w*|band\w*|cat\w*|range|class)?|alter(s\w*)?|eta|anagrafica|g?edad(es)?|edat|idades?|etari[ao]|clage|alders?(grupp\w*)?|leeftijd\w*)\b|^(tranches?|faixa|fascia)$/;
const SEX = /\b(sex(es?|os?)?|genders?|geschlecht(er)?|sess[oi]|genere|genre|generos?|geslacht)\b/;
const GROUPS =
  /^((groups?|gruppen|groupes|gruppi|grupos|categories|types|subtypes|causes|persons|people|years|results|data) ?)*$/;
const BOTH_SEXES = /^(both|persons?|people|t|b|mf|m f|(les )?deux|beide|entrambi|ambos)( sex\w*| genders)?$/;
const UNKNOWN = /^(unk|un|u|na|n\/a|nc|nd|ns|nk|not (available|given))$/i;

function lettersOf(text: string): string {
  return fold(text.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' '))
    .replace(/[^\p{L}]+/gu, ' ')
    .trim();
}

/** Ages and sexes divide the same people, so their counts add up. Nothing says that of any other column. */
export function traitOf(column: string): 'age' | 'sex' | undefined {
  const words = lettersOf(column);
  // Such a column says how ages are banded or counted, and the same people are under each of its labels.
  if (/\b(type|typ|unit|scheme|system)\b/.test(words)) return undefined;
  return AGE.test(words) ? 'age' : SEX.test(words) ? 'sex' : undefined;
}

/** Whether the label is the file's own total over the column, as `total`, `All ages` and `00+` are. */
export function isTotalLabel(column: string, label: string): boolean {
  const trait = traitOf(column);
  if (trait === 'age' && /\d/.test(label)) return isAllAges(label);
  if (trait === 'sex' && BOTH_SEXES.test(lettersOf(label))) return true;
  const namesTheColumn = (words: string): boolean =>
    (trait !== undefined && traitOf(words) === trait) ||
    lettersOf(column).includes(words.replace(/e?s$/, '')) ||
    GROUPS.test(words);
  return sumKindOf(label, namesTheColumn) === 'total';
}

/** Whether the label holds those whose age or sex is not known. */
export function isUnknownLabel(label: string): boolean {
  const bare = lettersOf(label).replace(AGE, '').replace(SEX, '');
  return isPlaceholder(bare) || UNKNOWN.test(label);
}
