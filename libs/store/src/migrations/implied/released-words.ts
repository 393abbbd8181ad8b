// What names and labels meant to the queries of formats 1 and 2. It is frozen: see `implied-schema.ts`.
import { fold } from '@epistream/model';
import { isAllAges } from './released-ages';

const anyOf = (words: string): string => `(${words.trim().split(/\s+/).join('|')})`;

const TOTAL = anyOf(`totals? totale totaux totali subtotal sum summe somme gesamt gesamtsumme gesamtergebnis insgesamt
  zusammen overall ensemble complessivo totaal totalt yhteensa celkem razem ogolem ialt samlet sammanlagt totalen
  osszesen spolu skupaj ukupno toplam kokku jumlah`);
const ALL = anyOf(`all alle tous toutes tout toute tutti tutte tutta todos todas todo toda whole entire ganz ganze
  hele hela alla kaikki koko`);
const NATIONWIDE = anyOf(`nationwide national nationale nazionale nacional nation bundesweit bundesgebiet landesweit
  gesamtdeutschland landet riket landelijk countrywide statewide citywide countywide bund world worldwide global
  globale weltweit mondial mondiale mundial`);
const KINDS =
  anyOf(`countr(y|ies) states? regions? provinces? count(y|ies) areas? locations? territories districts? sites
  jurisdictions cantons? lander bundeslander regionen kantone kreise pays departements paesi regioni paises regiones
  pais paese regioes estados provincias comunidades alueet`);
const FILLER = anyOf(`the of der des les la le l de du i las los el as os o grand general generale geral entier entiere
  combined level`);

const HAS_WORD_FOR_ALL = new RegExp(`(?<![a-z])(${TOTAL}|${ALL}|${NATIONWIDE}|entiere?)(?![a-z])`, 'i');
const WORD_FOR_ALL = new RegExp(`^(${TOTAL}|${ALL}|${NATIONWIDE}|${KINDS}|${FILLER})$`);

/** These mean a total only as the whole name. */
const SHORT_TOTAL = /^(i alt|nat|tot\.?)$/i;

const PLACEHOLDER = new RegExp(
  `^${anyOf(`unknown unassigned unspecified missing pending others? out.of not.(specified|stated|reported|known|assigned)
    unbekannt nicht.zugeordnet sonstige inconnue?s? autres? non.(renseigne|specificato) sconosciut[oa] altr[oi]
    in.fase.di fuori desconocid[oa] otr[oa]s no.consta desconhecid[oa] ignorad[oa] outr[oa]s nicht.(erhoben|ermittelbar)
    keine.angaben? non.(precise|noto|disponibile) sin.(esp|especificar|datos?|informacion) no.(especificad|informad)[oa]
    nao.informad[oa] em.branco onbekend ukjent ukendt okand`)}( |$)`,
);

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
  if (SHORT_TOTAL.test(label)) return true;
  const words = fold(label)
    .split(/[^\p{L}\p{N}]+/u)
    .filter(Boolean);
  if (!HAS_WORD_FOR_ALL.test(words.join(' '))) return false;
  const rest = words.filter((word) => !WORD_FOR_ALL.test(word));
  return rest.length === 0 || namesTheColumn(rest.join(' '));
}

/** Whether a metric's name suggested that it is no count. */
export function isNameOfARate(name: string): boolean {
  return /(^|[^a-z])(per|rate|percent(age)?|index)([^a-z]|$)/i.test(name);
}

/** Whether the label holds those whose age or sex is not known. */
export function isUnknownLabel(label: string): boolean {
  const bare = lettersOf(label).replace(AGE, '').replace(SEX, '');
  return PLACEHOLDER.test(bare.trim().replace(/ +/g, ' ')) || UNKNOWN.test(label);
}
