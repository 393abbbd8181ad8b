// Names that stand in a place column and are no single place, mostly in English, German, French, Italian, Spanish and Portuguese.
import { fold } from '@epistream/model';
import { territoryCode } from './gazetteer';
import { REGION_CODES, regionNamed } from './regions';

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

const GROUP = new RegExp(
  `^${anyOf(`eu ue eea ewr eee efta oecd ocde ocse asean g7 g20 eurozone euro.(area|zone) zone.euro european.union
    european.economic.area europaische.union union.europeenne unione.europea union.europea uniao.europeia
    african.union afro amro emro euro searo wpro paho`)}( ?(\\d+|eea|ewr|eee|see|efta|uk|countries|total))*$`,
);
const INCOME_GROUP =
  /\b(high|low|middle) income\b|\b(hohe|mittlere|niedrige)[mn]? einkommen|\ba (haut |faible )?revenu|\b(alto|medio|basso) reddito|\breddito (alto|medio|basso)|\bingresos? (alt|medi|baj)|\b(alta|media|baixa) renda|\brenda (alta|media|baixa)/;
const WHO_REGION =
  /^(who )?(african|european|eastern mediterranean|south east asian?|western pacific) region$|^(who )?region of the americas$|^(eastern mediterranean|western pacific)$/;
const AMERICAN_SUBREGION =
  /^(andean subregion|subregion andina|southern cone|cono sur|(non )?latin caribbean|central america.* and mexico)$/;
/** As in `World excl. China` and `Europe (WHO)`. */
const REMARK = /\s*(\(.*|\b(excl|excluding|without|ohne|hors|sin|sem|senza)\b.*)$/i;

const PLACEHOLDER = new RegExp(
  `^${anyOf(`unknown unassigned unspecified missing pending others? out.of not.(specified|stated|reported|known|assigned)
    unbekannt nicht.zugeordnet sonstige inconnue?s? autres? non.(renseigne|specificato) sconosciut[oa] altr[oi]
    in.fase.di fuori desconocid[oa] otr[oa]s no.consta desconhecid[oa] ignorad[oa] outr[oa]s nicht.(erhoben|ermittelbar)
    keine.angaben? non.(precise|noto|disponibile) sin.(esp|especificar|datos?|informacion) no.(especificad|informad)[oa]
    nao.informad[oa] em.branco onbekend ukjent ukendt okand`)}( |$)`,
);

function plainSpelling(name: string): string {
  // Unicode's tables are slow to load, and most names need none.
  if (/^[ -~]*$/.test(name))
    return name
      .toLowerCase()
      .replace(/[^a-z\d]+/g, ' ')
      .trim();
  return fold(name)
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
}

/** A quick test that every `total` passes, for the many names below a country. */
export function hasWordForAll(name: string): boolean {
  return SHORT_TOTAL.test(name) || HAS_WORD_FOR_ALL.test(/[^ -~]/.test(name) ? fold(name) : name);
}

/**
 * What kind of sum a name says that it is. A `total` is of all the rows beside it, a `region` is a continent or a part
 * of one, and a `group` is a union of countries or an income group.
 */
export type SumKind = 'total' | 'region' | 'group';

/** `holder` recognises the name of the place that the row lies in, which may be part of a total's, as in `Total Italia`. */
export function sumKindOf(name: string, holder: (name: string) => boolean = () => false): SumKind | undefined {
  // Antarctica and Micronesia are territories as well as regions. A remark in brackets may yet say `total`.
  const isTerritory = territoryCode(name) !== undefined;
  if (isTerritory && !name.includes('(')) return undefined;
  const words = plainSpelling(name);
  if (SHORT_TOTAL.test(name)) return 'total';
  if (HAS_WORD_FOR_ALL.test(words)) {
    const rest = words.split(' ').filter((word) => !WORD_FOR_ALL.test(word));
    if (rest.length === 0 || holder(rest.join(' '))) return 'total';
  }
  if (GROUP.test(words) || INCOME_GROUP.test(words)) return 'group';
  if (isTerritory) return undefined;
  const region = regionNamed(name) ?? regionNamed(name.replace(REMARK, '').replace(/\btotal\b/i, ''));
  if (region) return region.code === REGION_CODES.world && !REMARK.test(name) ? 'total' : 'region';
  return WHO_REGION.test(words) || AMERICAN_SUBREGION.test(words) ? 'region' : undefined;
}

/** Whether the name holds the figures that the publisher could not place, as `Unknown` does. */
export function isPlaceholder(name: string): boolean {
  return PLACEHOLDER.test(plainSpelling(name));
}
