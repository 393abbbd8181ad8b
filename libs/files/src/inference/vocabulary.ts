// What a column's name says, in English, German, French, Italian, Spanish and Portuguese. Every pattern is tried on
// `wordsOf` the name. In the lists, _ stands for a space or for none, and ~ for the rest of a word or of a compound.
import { fold } from '@epistream/model';

/** The pieces that English names are run together from, as in `totalconfnewadm`. */
const PIECES =
  /num|total|conf(?:irmed)?|new|adm(?:issions)?|rate|percent|pct|avg|cum|cas(?:es|os|i)?|deaths|deces|debut|sem|tested|tests|today|active|hosp|icu|pats|patients|inpt|beds|occ|per|flu|rsv|covid|c$|adult|ped|all|prob|week|start|end(?:ing)?|date|name|code/g;

/** Splits a word that is made of such pieces alone. */
function splitRunTogether(word: string): string {
  const pieces = word.match(PIECES);
  return pieces?.join('') === word ? pieces.join(' ') : word;
}

/** Lower-case words without accents, one space apart: `ILIRate_100k` gives `ili rate 100 k`. */
export function wordsOf(name: string): string {
  const split = name.replace(
    /(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})|(?<=\p{L})(?=\d)|(?<=\d)(?=\p{L})/gu,
    ' ',
  );
  return fold(
    split
      .replace(/[%‰]/g, ' percent ')
      .replaceAll('#', ' no ')
      .replace(/\/ ?(?=10)/g, ' per '),
  )
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .replace(/[a-z]{6,}/g, splitRunTogether)
    .trim();
}

const either = (list: string): string =>
  list.trim().split(/\s+/).join('|').replaceAll('_', ' ?').replaceAll('~', '[a-z]*');
/** Matches a name that has one of the words. */
const having = (list: string): RegExp => new RegExp(`\\b(?:${either(list)})\\b`);
/** Matches a name that is made of these words alone. */
const madeOf = (list: string): RegExp => new RegExp(`^(?:(?:${either(list)})\\b ?)+$`);

const DATE_WORDS = `~dates? ~datum data dt fecha day tag jour giorno dia time ~zeit timestamp period periode periodo`;
const WEEK_WORDS = `~weeks? wk (iso|mmwr)yw ~woche kw mw semaines? settimana semanas? sem se ew yrwk yw uge uke vecka
  viikko`;
const MONTH_WORDS = `~months? ~monat mois mese mes`;

export const TIME = {
  date: having(`${DATE_WORDS} ~week_?end~ as_of onset`),
  plainDate: madeOf(`${DATE_WORDS} ${WEEK_WORDS} ${MONTH_WORDS} ending end start starting value`),
  week: having(WEEK_WORDS),
  month: having(MONTH_WORDS),
  year: having(`~year yr ~jahr jahreszahl annee an anno ano anio`),
  season: having(`season saison stagione temporada`),
  dayOfMonth: madeOf(`day tag jour giorno dia of month`),
  /** May number weeks or months, as another column says. */
  period: madeOf(`time period periode periodo zeit number`),
  ofWeek: having(`weekday dow wochentag day_of`),
  weekly: having(`${WEEK_WORDS} weekly wo?e?chentlich~ hebdo~ settimanal[ei] semanal(es)? semanais`),
  monthly: having(`${MONTH_WORDS} monthly monatlich~ mensuel~ mensil[ei] mensual(es)? mensal`),
  start: having(
    `~start(s|ing|date)? begin~ commencing from first ~beginn ~anfang von ab debut~ inizio dal ini inicio? inicial desde
    ^w_[bcs]$ week_of (woche_vom|semaine_du|settimana_del|semana_del?)$`,
  ),
  end: having(
    `~weekend(ing)?(date)? end(s|ing|ed|date)? to until through last ~ende bis fin fine al final fim hasta ate ^w_e$
    finissant terminant terminad[ao]`,
  ),
  mmwr: having(`mmwr~ cdc`),
  iso: having(`iso~ kw kalenderwoche meldewoche`),
  epidemiological: having(`epi_?weeks? epi epidemiologic~ se ew`),
  /** Numbers that place a row in time and are no figures, such as the day of the week. */
  calendar:
    madeOf(`${DATE_WORDS} ${WEEK_WORDS} ${MONTH_WORDS} ~year yr ~jahr jahreszahl annee anno ano anio season saison quarter
    quartal trimestre weekday dow mmwr~ iso epi~ number num no nr of de del da the calendar report~ start end order index`),
};

export function periodNamedIn(words: string): 'week' | 'month' | undefined {
  return TIME.weekly.test(words) ? 'week' : TIME.monthly.test(words) ? 'month' : undefined;
}

export const VERSION = {
  /** A column of these is one of vintages whenever it holds dates. */
  certain: having(`as_of issue version~ vintage snapshot ~datenstand versao`),
  /** These are vintages only if the rows repeat without them. */
  possible: having(`publi~ release~ update~ report~ extract~ download~ upload~ revis~ modified stand berichts~ aktualis~
    vero?e?ffentlich~ maj mise_a_jour aggiornamento pubblic~ actualiza~ atualiza~ corte`),
  /** Rows by the day of their report hold either the total so far or that day's additions. */
  unclear: having(`report~ berichts~`),
};

/** Not any word that ends so, since Finland and Gotland may head columns of figures. */
const LAND = `(~bundes|melde|wohn|herkunfts|infektions)?land`;

export const PLACE = {
  any: having(`locations? loc places? areas?(name|code)? geo~ countr~ nation territor~ entity jurisdiction states?
    provin~ prov ~regi(on|ao)~ regio reg count(y|ies) ~districts? city town municip~ borough parish prefecture
    [ck]anton~ adm(in)? fips iso nuts ${LAND} ~kreis ~bezirk gemeinde ort stadt gebiet staat pays dep departe?ments?
    departamento commune ville stato paese nazione comune pais estado comunidad ccaa uf cidade ciudad distrito
    concelho locali(dad~|ty|te|ta) ubigeo ibge ags pr(name|uid) federacao [lu]tla health_?board hb comuna entidad
    parroquia gemeente kommune? fylke maille council local_authority lga woreda upazila wohnort`),
  /** The levels of a location's id, the highest first. */
  levels: [
    having(`countr~ nation land staat pays stato paese nazione pais adm(in)?_0`),
    having(`states? provin(ce|z) prname bundesland [ck]anton~ estado uf ccaa comunidad regione adm(in)?_1`),
    having(`count(y|ies) ~districts? ~kreis ~bezirk departe?ments? distrito adm(in)?_2`),
    having(`city town municip~ gemeinde stadt ort commune ville comune comuna cidade ciudad concelho localidad~
      gemeente kommune? adm(in)?_3`),
  ],
  /** Places that no gazetteer knows. They are taken only where the table has no others. */
  site: having(`sites? hospital facility clinic trust plant wwtp sewershed zone zona standort klinik krankenhaus
    kla?e?ranlage etablissement station ospedale (health|org|organi[sz]ation)_unit(name)? phu zs neighbou?rhood barrio
    bairro quartiere? stadtteil`),
  /** A site that goes by a number. */
  postal: having(`zip(code)? zcta post(al)?_code plz code_postal codigo_postal cep`),
  code: having(
    `~codes? cod cod(uf|mun~) codice codigo (geo|pr|u|uu)?id fips iso nuts ags ibge insee abbr~ sigla key schlu?e?ssel
    ubigeo`,
  ),
  /** Says what kind of place the row is about. */
  level: having(`~type typ level res resolution ebene niveau granularit[ey] livello nivel tipo`),
  /** The values of such a column. */
  kind: madeOf(`countr~ nations? nat?[ct]?ional[ei]? states? provin~ regi(on|ao)~ count(y|ies) districts? city municip~
    (bundes)?land ~kreis [ck]anton pays departe?ment commune pais estado departamento comuna ccaa
    world global monde welt mondo mundo collectivite outremer`),
  continent: having(`[ck]ontinente?`),
  /** A place that is not where the case was counted. */
  elsewhere: having(`travel~ birth origin exposure nationality infection reise~ geburts~ naissance nascita nacimiento`),
  coordinate: madeOf(
    `lat latitude?[a-z]? latitudine lon long lng longitude?[a-z]? longitudine breitengrad la?e?ngengrad x y`,
  ),
};

export const ROW = {
  /** Names what is measured, so that two of its values are never one series. */
  measured: having(`target indicators? indi[ck]at(or|eur|ore)~ indicador pathogen~ patogeno ~erreger metric measure
    variable variabile variavel signal topic value_categor~ ~disease ~krankheit erkrankung maladie pathologie malattia
    enfermedad doenca agravo evento virus condition syndrome outcome series unit einheit unite unita unidad unidade
    kennzahl parameter`),
  disease: having(`pathogen~ patogeno ~erreger ~disease ~krankheit maladie pathologie malattia enfermedad doenca agravo
    evento virus condition`),
  /** Numbers that are about a figure or its row, and are none themselves. */
  bookkeeping: madeOf(`decimals lag delay update build number nivel level rank stderr version sort order`),
  identifier: having(
    `(geo|pr|u|uu|object|orig|f)?id uuid guid identifi~ index unnamed row record key ~codes? cod cod(uf|mun~) codice
    codigo zip postcode plz`,
  ),
  status: having(
    `~status classifi~ clasifica~ classi_?fin falldefinition statut stato estado situacao case_(type|definition)`,
  ),
  /** Says how a figure came about. It may differ from row to row of one series. */
  aside: having(`notes? comments? remarks? footnotes? url uuid flag trend anmerkung~ bemerkung~ nota`),
  /** The same, or where the figure is from. */
  remark: having(
    `notes? comments? remarks? footnotes? sources? url flag ~status quelle anmerkung~ bemerkung~ fonte fuente nota`,
  ),
};

/** The values of a column of case status. */
export const CASE_STATUS = having(`confirm~ conferm~ suspect~ suspeit~ sospe~ probab~ provavel possible discard~
  descart~ scartat~ exclu~ besta?e?tigt~ verdacht~ wahrscheinlich~ verworfen not_a_case`);

const CASES = `cases? (?!todes|sterbe)~(fa?e?lle|fall(zahl~)?) cas casi casos? infections? ~infektionen
  infect(ed|ados) confirm~ positives? positi(vi|vos|fs) contagi(os)? notifi~ conf$ ^pos$ ~erkrank(ungen|te)`;
const EVENTS = `${CASES} meldungen deaths? todes~ sterbe~ deceased died dead ~tote ~verstorben~ deces dc decessi
  deceduti morti muertes fallecid~ defunciones def obitos mortes admissions? admitted adm ~aufnahmen
  hospitali[sz]ations ~hospitalisierung~ ingress?[io]s? internacoes visits? consult(ations?|as) pass(ages)? accessi
  atendimentos urgencias tests? tested specimens samples tamponi pruebas detections doses? dosi dosis vaccinations
  ~impfungen recovered guariti discharge[ds] outbreaks`;
const COUNTING = `counts? number num n no nb nbre nombre anzahl~ ~zahl numero cantidad quantidade qtd ~total[ei]?`;

export const FIGURE = {
  cases: having(`${CASES} ^inc$`),
  /** Says that the figures are numbers of people or events. */
  count: having(`${EVENTS} ${COUNTING} patients persons people`),
  /** Sets the events of one disease apart from those of all causes. */
  disease: having(
    `covid~ c_19 corona~ sars flu influenza~ gri?pp?e ili ari sari rsv vrs dengue measles malaria cholera`,
  ),
  /** Cases that are not yet known to be such. */
  unconfirmed: having(`suspect~ suspeit~ sospe~ probab~ possible verdacht~ wahrscheinlich~`),
  /** Says nothing of what is measured. */
  generic: madeOf(`values? val observations? obs metric data figure estimate wert valeur valore valor y ${COUNTING}`),
  /** Describes the surveillance and not the disease. */
  denominator: having(`providers? sites hospitals facilities reporting denominator tests? tested specimens samples
    processed tamponi pruebas patients beds negative practices praxen laboratories participants (ed|lab|site)_count`),
  /** Of tests, those that found the disease. */
  positive: having(`positives? positi(vi|vos|vas|fs)`),
  /** A bound, or what a model makes of the figure. */
  modelled: having(`low lower(bound)? upper(bound)? up$ ci expected predicted threshold baseline untere obere`),
  /** Repeats the figure of a larger area beside the row's own. */
  wider: having(`na[tzc]ional[ei]? regional[ei]? global statewide bundes~`),
  rate: having(`~rates? relative ratio percent~ pct perc prop proportion share fraction index ~positivity ~prevalence
    coverage wval conc(entration)? load score median per_(10+|1_[mk]|capita|cent|mille|million|thousand|hundred)
    10+_(k|mil) 100_?000 (inc|pour|por|pro|je|cada|ogni|x)_(10+|1_000|mil|mille|mill?[ih]~) cfr letali[td]~
    coeficiente ~inzidenz~ ~quote ~anteil prozent~ ~viruslast taux tx t[ipd] pourcent~ part indice tasso percentuale
    incidenza tasa ia porcent~ proporc~ positividad~ taxa incidencia rt r_?eff reproduction`),
  /** Cases to some publishers, and cases per head to others. */
  incidence: having(`incidence`),
  level: having(`occup~ current~ active prevalent census inpatients? beds? in_(hospital|icu) total_in
    (hosp~|icu)_(patients|pats|cases) totale_positivi patients_(hosp~|in) ventilat~ hospitali[sz]ed providers?
    aktuell~ aktiv~ ~belegt~ ~belegung ~betten stationa?e?r~ actuel~ actifs lits hospitalises rea ^reanimation$ ingresados attual~ ricoverati
    ospedalizzati terapia_intensiva isolamento activos camas hospitalizados ocupa~ ativos leitos internados
    en_(reanimation|uci|cours|curso) em_(uti|uci) soins_(intensifs|critiques|normaux)
    in_((intensive|critical)_care|isolation|quarantine) intensiv(patienten|station~) im_krankenhaus in_ospedale
    hospitalisees actual(mente|es) atual(mente)? em_(internamento|enfermaria)`),
  /** A stock even where the name also says `daily`. */
  occupancy: having(`occup~ ocupa~ census ~belegt~ ~belegung current(?!_week)~ active in_(hospital|icu)`),
  /** A stock too, where it is the whole name. */
  shortLevel: madeOf(`hosp icu uci uti`),
  ward: having(`hosp icu uci uti`),
  admissions: having(`admissions? admitted ~aufnahmen ingress?[io]s internacoes`),
  average:
    having(`rolling moving smoothed weeks?_max avg average mean ma gleitend~ ~mittel~ glissant~ moyenne media mobile movil
    promedio movel`),
  /** The number of days that a rolling sum covers. */
  window:
    /\b(?:(\d+) ?(?:d|days?|tagen?|t|j|jours|gg|giorni|dias)|last ?(\d+)|(?<=^(?:cas|conf|fa?e?ll|pos)[a-z]* )(7|14|28)$)\b/,
  /** The same, where it is not written as a number. */
  lastWeek: having(`(past|last)_week seven_days? sieben_tagen?`),
  fresh:
    having(`new~ (current|this)_week today daily weekly monthly inc incid~ change increase diff delta neu~ ta?e?glich~
    nouve~ quotidien~ nuov[ie] giornalier~ variazione ingressi nuev[oa]s diari[oa]s? nov[oa]s admissions? admitted`),
  /** Of those words, the ones that mean the events themselves and not a change in them. */
  ownEvents: having(
    `new today daily neue? ta?e?glich~ nouve~ quotidien~ nuov[ie] giornalier~ nuev[oa]s diari[oa]s? nov[oa]s`,
  ),
  cumulative: having(`n?cum n?cumul~ cumsum running_total to_date ytd kum kumul~ acum~ accumul~ so_far bisher~ finora
    since_(the_)?(start|beginning) seit_~beginn depuis_le_debut hasta_la_fecha desde_[eo]l?_inicio (da|dall)_inizio`),
  events: having(EVENTS),
  change: having(`change diff delta variazione variacion vera?e?nderung`),
  whole: having(`all overall both ambos beide entrambi`),
  /** Counts only some ages. This one is tried on the name as it is written. */
  openBand: /[<>≤≥]=? ?\d|\d ?\+|(under|over).?\d/i,
  /** Counts only some ages. */
  band: /\b\d\d? (to |a |bis )?\d\d?\b/,
  total: having(`total[eit]? totaal tot ~gesamt gesamtzahl`),
};

const POPULATION = having(`~populations? pop ~bevo?e?lkerung~ ~einwohner~ popolazione abitanti poblacion habitant(s|es)
  populacao inhabitants`);
const THOUSANDS = having(`thousands? (in|x|en|em)_1_000 1?000_s tausend tsd milliers migliaia miles milhares`);
const MILLIONS = having(`millions? millionen mio milioni millones milhoes`);

/** How many people each unit of a population column stands for. */
export function populationUnit(name: string): number {
  const words = wordsOf(name);
  return MILLIONS.test(words) ? 1e6 : THOUSANDS.test(words) ? 1e3 : 1;
}

export function namesPopulation(name: string): boolean {
  const words = wordsOf(name);
  const isOther = FIGURE.rate.test(words) || /\b(per|pro|por|density|dichte|densi[td]\w+)\b/.test(words);
  return POPULATION.test(words) && !isOther && !FIGURE.cases.test(words);
}
