// Proposes what readers should call each metric, and in which unit. No figure depends on a title, and `schema --set`
// corrects one that is guessed badly.
import {
  type Dimension,
  type FigureMeaning,
  formatCount,
  groupStrata,
  meaningOfStratum,
  type Metric,
  type MetricSchema,
  type Schema,
  strataColumnsOf,
} from '@epistream/model';
import { publishersUnitsOf } from './publishers-units';

/** A long table may hold every figure in one such column, and say in one of the others what each is. */
const UNTELLING = /^((metric|obs|observed)[ _.]?)?(value|val|observation|figure|wert|valeur|valore|valor)$/i;
const TELLING = /indi[ck]at|metric|measure|outcome|target|variable|signal/i;
const PERCENT = /%|(?<!\p{L})(percent(age)?|pct|perc|prozent)(?!\p{L})/iu;
/** A schema's texts hold no more than this. */
const MAX_TITLE = 300;

/** The field's abbreviations. A word for a period, or for "incident", goes, since charts say both themselves. */
const SPELLED_OUT = new Map(
  Object.entries({
    wk: '',
    weekly: '',
    daily: '',
    inc: '',
    flu: 'influenza',
    covid: 'COVID-19',
    covid19: 'COVID-19',
    'covid-19': 'COVID-19',
    hosp: 'hospital admissions',
    adm: 'admissions',
    prop: 'proportion of',
    pct: 'percent',
    num: 'number',
    'num.': 'number',
    ...Object.fromEntries(
      ['ARI', 'ED', 'HIV', 'ICU', 'ILI', 'PCR', 'RSV', 'SARI'].map((word) => [word.toLowerCase(), word]),
    ),
  }),
);

function titleOf(name: string, { cumulative }: FigureMeaning): string {
  const band = /^(female|male)\.(.+)$/.exec(name);
  if (band) return `doses (${band[1]}, ${band[2]})`;
  const spaced = name
    .replace(/^(ILI|ARI|SARI)(?=\p{L}{4})/u, '$1 ')
    .replace(/(?<=\p{Ll}{2})(?=\p{Lu}\p{Ll})|_|^%/gu, ' ')
    .replace(/(?<=\p{Ll}{4})rate$/u, (ending, at: number, text: string) =>
      /ion$/.test(text.slice(0, at)) ? ' rate' : ending,
    )
    .replace(/^hosp (?=patients)/i, 'hospital ')
    .trim();
  const isShouted = !/\p{Ll}/u.test(spaced);
  const words = spaced
    .split(/\s+/)
    .map(
      (word) =>
        SPELLED_OUT.get(word.toLowerCase()) ??
        (isShouted && /^(\p{L}{5,}|OF|IN|PER|AND|ALL|NEW|AGE|RATE)$/u.test(word) ? word.toLowerCase() : word),
    )
    .filter(Boolean);
  // Charts say "new" or "total" of a running total, by what they draw.
  const noun = cumulative && words.length > 1 && /^(total|cumulative|cum)$/i.test(words[0]!) ? words.slice(1) : words;
  return (noun.join(' ') || spaced || name).slice(0, MAX_TITLE);
}

function unitOf(name: string, { measure, ratio, perHead }: FigureMeaning): string | undefined {
  if (measure === 'count' || measure === 'level') return undefined;
  if (ratio?.scale === 100 || PERCENT.test(name)) return '%';
  const saysPer = /(?<!\p{L})(per|pro|je|pour|por)(?!\p{L})/iu.test(name);
  return perHead && !saysPer ? `per ${formatCount(perHead.people)}` : undefined;
}

/** Only what the meaning lacks. A title is left out where the name, with spaces for underscores, says the same. */
function proposedFor(name: string, meaning: FigureMeaning): Partial<FigureMeaning> {
  const [title, unit] = [titleOf(name, meaning), unitOf(name, meaning)];
  return {
    ...(meaning.title === undefined && title !== name.replaceAll('_', ' ') && { title }),
    ...(meaning.unit === undefined && unit && { unit }),
    ...(/smoothed/i.test(name) && { smoothed: true }),
  };
}

/** The column that says what each figure of an untelling metric is, and the labels in it. */
function indicatorsOf(
  strata: readonly Metric[],
  dimensions: readonly Dimension[],
): { column: string; values: string[] } | undefined {
  const columns = strataColumnsOf(strata).filter(({ column }) =>
    dimensions.some(({ name, kind }) => name === column && kind === 'alternatives'),
  );
  return columns.find(({ column }) => TELLING.test(column));
}

/** A longer list is one of codes, whose titles would only fill the schema. */
const MAX_TITLED_LABELS = 500;

function named(metric: MetricSchema, strata: readonly Metric[], dimensions: readonly Dimension[]): MetricSchema {
  const { name, exceptions = [] } = metric;
  if (!UNTELLING.test(name)) {
    const { unit, ...proposed } = proposedFor(name, metric);
    // An exception cannot take a unit away, so a metric of several measures gets none.
    return { ...metric, ...proposed, ...(unit && exceptions.every(({ measure }) => !measure) && { unit }) };
  }
  if (metric.title !== undefined || exceptions.some(({ title }) => title)) return metric;
  const { column = '', values = [] } = indicatorsOf(strata, dimensions) ?? {};
  const titled = (values.length > MAX_TITLED_LABELS ? [] : values).filter(Boolean).map((label) => {
    const where = { [column]: label };
    const meaning = meaningOfStratum(metric, where);
    return { where, ...proposedFor(label, meaning), title: titleOf(label, meaning) };
  });
  // Of several exceptions that fit a stratum the later wins, so what the reader found stays in force.
  return { ...metric, title: 'reported figures', ...(titled.length > 0 && { exceptions: [...titled, ...exceptions] }) };
}

/** Fills in the titles and units that a proposed schema lacks. `series` are the file's. */
export function withReadersNames(schema: Schema, series: readonly Metric[]): Schema {
  const strata = groupStrata(series);
  const metrics = schema.metrics.map((metric) => {
    const own = strata.get(metric.name) ?? [];
    return named({ ...publishersUnitsOf(own), ...metric }, own, schema.dimensions);
  });
  return { ...schema, metrics };
}
