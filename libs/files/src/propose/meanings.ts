// Settles what each variable means, by the saved schema, the options, the dataset or the evidence, in that order.
import {
  type Doubt,
  EMPTY_SCHEMA,
  type FigureMeaning,
  formatCount,
  groupBy,
  groupStrata,
  hasLabels,
  InputError,
  type Labels,
  labelsOfSeries,
  meaningOf,
  meaningOfSeries,
  meaningOfStratum,
  type Metric,
  type MetricSchema,
  noteOf,
  noteWithAdvice,
  type Operand,
  publicNameOf,
  stratumName,
  suggestion,
} from '@epistream/model';
import { doubtOf, question } from '../doubt';
import { FIGURE_FLAGS, type FigureFlag } from '../long-table/columns';
import type { Sample } from '../profile/sample';
import { quote } from '../wording';
import { storedTexts } from './constraints';
import { choose, ranked, reasonOf } from './evidence';
import type { Finding, Settled } from './findings';
import { evidenceForDefault, type Kind, measuresIn, type TableFacts } from './measures';
import type { Variable } from './variables';
import { FIGURE, peopleBehind, wordsOf } from './vocabulary';

const MAX_NAME = 100;
const LABELS: Record<Kind, string> = {
  count: "each period's own events",
  cumulative: 'running totals',
  level: 'a stock, such as patients in hospital',
  rate: 'a rate, a share or an index',
};

export type Meaning = Omit<FigureMeaning, 'period'>;

/** A variable with what it was found to mean. */
export interface Meant {
  readonly variable: Variable;
  readonly kind: Kind;
  readonly meaning: Meaning;
  readonly reason: string;
  /** What else it may well be, and whether that is as likely. */
  readonly rival?: { readonly kind: Kind; readonly isEven: boolean };
  readonly doubt?: Doubt | undefined;
}

/** The name under which a column is stored. A query would take a star for a pattern, so a footnote's is left off. */
export function metricNameOf(column: string): string {
  const name = column.replaceAll('*', '').trim();
  return name.length > MAX_NAME ? `${name.slice(0, 0.6 * MAX_NAME)}…${name.slice(1 - 0.4 * MAX_NAME)}` : name;
}

/** The name that an option gives one stratum by, as `cases[age=0-4]`. */
export const flagNameOf = (name: string, labels: Labels): string =>
  Object.keys(labels).length === 0 ? name : stratumName({ metric: name, labels });

export const kindOf = ({ measure, cumulative }: Meaning): Kind =>
  measure === 'rate' || measure === 'ratio' ? 'rate' : cumulative ? 'cumulative' : measure;
const plainly = (kind: Kind): Meaning => ({
  cumulative: kind === 'cumulative',
  measure: kind === 'cumulative' ? 'count' : kind,
});

const BY_SCHEMA = 'named by the schema';

/** The value after the variable's name in an option such as `--restarts NAME=MM-DD`. */
function valueFor(texts: readonly string[], { name, labels }: Variable): string | undefined {
  const starts = [
    flagNameOf(name, labels),
    name,
    ...Object.entries(labels).map(([key, label]) => flagNameOf(name, { [key]: label })),
  ].map((own) => `${own}=`);
  return starts.flatMap((start) =>
    texts.filter((text) => text.startsWith(start)).map((text) => text.slice(start.length)),
  )[0];
}

/** The ratio of `--ratio NAME=A/B`. Its scale is the power of ten that fits its figures best. */
function ratioGiven(text: string, variable: Variable, all: readonly Variable[], sample: Sample): Meaning {
  const operands = new Map(
    all.flatMap(
      ({ name, labels }): [string, Operand][] =>
        [
          [name, { metric: name }],
          [flagNameOf(name, labels), { metric: name, where: labels }],
          ...Object.entries(labels).map(([key, label]): [string, Operand] => [
            flagNameOf(name, { [key]: label }),
            { metric: name, where: { [key]: label } },
          ]),
        ].reverse() as [string, Operand][],
    ),
  );
  const at = [...text.matchAll(/\//g)]
    .map(({ index }) => index)
    .find((i) => operands.has(text.slice(0, i)) && operands.has(text.slice(i + 1)));
  if (at === undefined) {
    const unknown = text.split('/').find((side) => !operands.has(side)) ?? text;
    throw new InputError(
      `option ratio must be NAME=A/B, and ${quote(unknown)} is no metric of the file${suggestion(unknown, operands.keys())}`,
    );
  }
  const [numerator, denominator] = [operands.get(text.slice(0, at))!, operands.get(text.slice(at + 1))!];
  const slice = variable.slices[0]!;
  const figuresOf = ({ metric, where }: Operand, place: number): Float64Array =>
    sample.figures(
      metric,
      place,
      Math.max(
        0,
        sample.slices.findIndex((labels) => hasLabels(labels, { ...sample.slices[slice], ...where })),
      ),
    );
  const powers = sample
    .placesIn(slice)
    .slice(0, 10)
    .flatMap((place) => {
      const [own, a, b] = [
        figuresOf({ metric: variable.name }, place),
        figuresOf(numerator, place),
        figuresOf(denominator, place),
      ];
      return [...own].map((value, i) => Math.round(Math.log10((value * b[i]!) / a[i]!))).filter(Number.isFinite);
    });
  const scale =
    10 ** (powers.sort((a, b) => a - b)[powers.length >> 1] ?? (FIGURE.percent.test(variable.words) ? 2 : 0));
  return { cumulative: false, measure: 'ratio', ratio: { numerator, denominator, scale } };
}

/** The figure options that name the stratum, or else its whole column. */
function flagsNaming({ constraints: { given } }: Settled, name: string, labels: Labels): FigureFlag[] {
  const naming = (text: string): FigureFlag[] => FIGURE_FLAGS.filter((flag) => given[flag].includes(text));
  const texts = [
    flagNameOf(name, labels),
    ...Object.entries(labels).map(([key, label]) => flagNameOf(name, { [key]: label })),
    name,
  ];
  return texts.map(naming).find(({ length }) => length > 0) ?? [];
}

/** What the saved schema or else the options say of one stratum, if either says anything. */
export function meaningGiven(settled: Settled, name: string, labels: Labels): Meaning | undefined {
  const saved = settled.constraints.document.metrics?.find((metric) => metric.name === metricNameOf(name));
  const said: Partial<Meaning> = saved ? meaningOfStratum(saved as MetricSchema, labels) : {};
  const flags = flagsNaming(settled, name, labels);
  if (flags.length === 0 && said.measure === undefined && said.cumulative === undefined) return undefined;
  const measure = flags.find((flag) => flag === 'level' || flag === 'rate') ?? 'count';
  return { cumulative: said.measure === undefined && flags.includes('cumulative'), measure, ...said };
}

/** A publisher may keep a column's name and change what it holds. */
function doubtChange(
  { constraints: { recalled } }: Settled,
  { name, movement, words }: Variable,
  held: Metric,
  kind: Kind,
): Doubt | undefined {
  const isCount = kind === 'count' && held.measure !== undefined;
  const changes = {
    'fall as often as they rise': kind === 'cumulative' && movement.fallsOften,
    'only rise, as running totals do': isCount && movement.isClearlyTotal && !FIGURE.fresh.test(words),
    'are no longer whole numbers':
      isCount && movement.fractions > movement.figures / 2 && !recalled?.fractional?.includes(name),
  };
  const [now] = Object.entries(changes).find(([, holds]) => holds) ?? [];
  if (now === undefined || recalled?.chosen?.includes(name)) return undefined;
  const text = `${quote(name)} is a ${meaningOf(held)} in the dataset, but in this file its figures ${now}; if it has a new meaning, use another dataset`;
  return question(noteOf('meaning-changed', { metric: name, kind }, text), [
    { label: 'it means what it did', flags: { [kind]: [name] } },
  ]);
}

function weighAll(settled: Settled, table: TableFacts, sample: Sample): Meant[] {
  const { outline } = settled.constraints;
  const weigh = measuresIn(table);
  const dimensions = Object.keys(table.variables[0]?.labels ?? {});
  const keyOf = (name: string, labels: Labels): string => JSON.stringify([name, dimensions.map((key) => labels[key])]);
  const stored = new Map(
    outline?.metrics.map((metric) => [keyOf(publicNameOf(metric), labelsOfSeries(metric)), metric]),
  );
  const byName = groupStrata(outline?.metrics ?? []);
  const usual = new Map([...byName].filter(([, own]) => own.every((one) => meaningOf(one) === meaningOf(own[0]!))));
  // A new disease is counted as the stored ones are. Under a name such as `value`, a new label may be anything.
  const usualOf = (name: string): Metric | undefined =>
    FIGURE.generic.test(wordsOf(name)) ? undefined : usual.get(name)?.[0];
  return table.variables.flatMap((variable): Meant[] => {
    const { name, labels, slices } = variable;
    const ratio = valueFor(settled.options.ratio, variable);
    const given =
      ratio === undefined
        ? meaningGiven(settled, name, sample.slices[slices[0]!]!)
        : ratioGiven(ratio, variable, table.variables, sample);
    if (settled.options['count-rows'])
      return [{ variable, kind: 'count', meaning: { ...plainly('count'), ...given }, reason: 'the number of rows' }];
    if (given)
      return [
        {
          variable,
          kind: kindOf(given),
          meaning: given,
          reason: flagsNaming(settled, name, labels).length > 0 || ratio ? 'named by the user' : BY_SCHEMA,
        },
      ];
    const held = stored.get(keyOf(metricNameOf(name), labels)) ?? usualOf(metricNameOf(name));
    if (held) {
      const { period, weekEnds, missing, spread, undeclared, ...meaning } = meaningOfSeries(
        outline!.schema ?? EMPTY_SCHEMA,
        held,
      );
      const kind = kindOf(meaning);
      return [
        {
          variable,
          kind,
          meaning,
          reason: 'as the dataset holds it',
          doubt: doubtChange(settled, variable, held, kind),
        },
      ];
    }
    const { value: kind, evidence, rivals, isEven } = choose(weigh(variable));
    return [
      {
        variable,
        kind,
        meaning: plainly(kind),
        reason: reasonOf(evidence),
        ...(rivals[0] && { rival: { kind: rivals[0], isEven } }),
      },
    ];
  });
}

/** Adds what follows from the other variables and from the name: a ratio's sides, the people of a rate, a restart and a unit. */
function refined(
  { constraints, options }: Settled,
  meant: Meant,
  byName: ReadonlyMap<string, Meant[]>,
  percentages: ReadonlySet<string>,
): Meant {
  const { variable, kind, rival, reason } = meant;
  const { name, words, labelWords, movement, quotient, period } = variable;
  const isInferred = !reason.startsWith('named by') && !reason.startsWith('as the dataset');
  if (constraints.document.reading || reason.startsWith('as the dataset') || reason === BY_SCHEMA) return meant;
  const kindOfSide = ({ metric, where }: Operand): Kind | undefined =>
    byName.get(metric)?.find((other) => hasLabels(other.variable.labels, { ...variable.labels, ...where }))?.kind;
  const named = (operand: Operand): Operand => ({ ...operand, metric: metricNameOf(operand.metric) });
  let meaning = meant.meaning;
  if (meaning.ratio)
    meaning = {
      ...meaning,
      ratio: {
        ...meaning.ratio,
        numerator: named(meaning.ratio.numerator),
        denominator: named(meaning.ratio.denominator),
      },
    };
  else if (kind === 'rate') {
    const sides = quotient
      ? [quotient.numerator, quotient.denominator].flatMap((side) => (side ? [kindOfSide(side)] : []))
      : [];
    const areSummed = sides.length > 0 && sides.every((side) => side === 'count' || side === 'level');
    const isTotal = FIGURE.cumulative.test(words) || (sides.length === 1 && sides[0] === 'cumulative');
    const cumulative =
      meaning.cumulative ||
      (isInferred &&
        isTotal &&
        !quotient?.denominator &&
        (movement.accumulates || movement.mayAccumulate || movement.falls === 0));
    const people =
      quotient && !quotient.denominator
        ? quotient.scale
        : FIGURE.percent.test(words)
          ? undefined
          : peopleBehind(`${words} ${labelWords}`);
    const count = quotient &&
      !quotient.denominator &&
      (areSummed || (cumulative && sides[0] === 'cumulative')) && { count: named(quotient.numerator) };
    meaning =
      quotient?.denominator && areSummed && !cumulative
        ? {
            cumulative,
            measure: 'ratio',
            ratio: {
              numerator: named(quotient.numerator),
              denominator: named(quotient.denominator),
              scale: quotient.scale,
            },
          }
        : {
            ...meaning,
            cumulative,
            ...(people &&
              (count || !FIGURE.perHead.test(words) || /\d/.test(words)) && { perHead: { ...count, people } }),
          };
  }
  const given = valueFor(options.restarts, variable);
  if (given !== undefined && !/^(0[1-9]|1[0-2])-[0-3]\d$/.test(given))
    throw new InputError(`option restarts must be COLUMN=MM-DD, as in cases=01-01, not ${quote(given)}`);
  const usual =
    FIGURE.yearToDate.test(words) && !movement.startsAgain && movement.longest < 53
      ? period === 'week'
        ? '01-04'
        : '01-01'
      : undefined;
  const restarts = meaning.cumulative && (given ?? (constraints.open.has('calendar') && (variable.restarts ?? usual)));
  const scale = meaning.ratio?.scale ?? meaning.perHead?.people;
  const isPercent =
    kind === 'rate' &&
    (percentages.has(name) ||
      scale === 100 ||
      (scale === undefined && FIGURE.percent.test(words) && movement.most > 1));
  const unit = isPercent ? '%' : scale !== undefined && scale > 100 && `per ${formatCount(scale)}`;
  const looksLikeRate = !isInferred && kind === 'count' && FIGURE.rate.test(words);
  const mayBe = rival ? rival.kind : looksLikeRate && 'rate';
  return {
    ...meant,
    meaning: { ...meaning, ...(restarts && { restarts }), ...(unit && { unit }), ...(mayBe && { mayBe }) },
  };
}

/** The plainest count comes first, after those that the dataset holds and those that options name. */
function inOrder({ constraints, options }: Settled, byName: ReadonlyMap<string, Meant[]>): Meant[] {
  const { outline, given, document } = constraints;
  const variables = [...byName.values()].flatMap((own) => own.slice(0, 50).map(({ variable }) => variable));
  const candidates = [...byName].map(
    ([name, own]) =>
      ranked(
        own
          .slice(0, 50)
          .map(({ variable, kind }) => ({ value: name, evidence: evidenceForDefault(variable, kind, variables) })),
      )[0]!,
  );
  const isNamed = (name: string): boolean =>
    FIGURE_FLAGS.some((flag) => given[flag].some((text) => text === name || text.startsWith(`${name}[`)));
  const proposed =
    constraints.open.has('figures') || options.across
      ? ranked(candidates).map(({ value }) => value)
      : [...byName.keys()];
  // A document that speaks of only some metrics does not say which is the default.
  const saved = (document.metrics?.length ?? 0) >= byName.size || document.reading ? (document.metrics ?? []) : [];
  const first = [
    ...saved.map(({ name }) => name),
    ...new Set(constraints.open.has('figures') ? outline?.metrics.map(publicNameOf) : []),
  ];
  const rankOf = (name: string): number =>
    first.includes(metricNameOf(name)) ? first.indexOf(metricNameOf(name)) : first.length + Number(!isNamed(name));
  return proposed.sort((a, b) => rankOf(a) - rankOf(b)).flatMap((name) => byName.get(name)!);
}

/** An even doubt about the default metric refuses the file. Any other is a warning, and a note on each answer. */
function doubtsOver({ options, constraints: { given } }: Settled, all: readonly Meant[], sample: Sample): Doubt[] {
  return [...groupBy(all, ({ variable }) => variable.name)].flatMap(([name, own], i) => {
    const doubted = own.find(({ rival }) => rival);
    if (doubted === undefined) return own.flatMap(({ doubt }) => doubt ?? []).slice(0, 1);
    const { kind, reason, rival } = doubted;
    const alike = own.filter((other) => other.kind === kind && other.rival?.kind === rival!.kind);
    const isWhole = own.every((other) => other.kind === kind);
    const names = isWhole
      ? [name]
      : alike
          .slice(0, 100)
          .map(({ variable }) =>
            flagNameOf(name, variable.slices.length > 1 ? variable.labels : sample.slices[variable.slices[0]!]!),
          );
    // With a period, --cumulative leaves the other columns to inference.
    const choices = [kind, rival!.kind].map((choice) => ({
      label: LABELS[choice],
      flags: {
        [choice]: names,
        ...(choice === 'cumulative' && given.period === undefined && { period: [options.period!] }),
        ...(options.across && given.across === undefined && { across: [options.across] }),
      },
    }));
    const isBlocking = i === 0 && alike.filter((other) => other.rival!.isEven).length > own.length / 2;
    const text = isBlocking
      ? `the file does not show what ${quote(name)} holds`
      : `${quote(names.length > 1 ? name : names[0]!)} was read as ${LABELS[kind]}, since ${reason}`;
    return [
      doubtOf(isBlocking, noteOf('measure', { metric: metricNameOf(name), kind, rival: rival!.kind }, text), choices),
    ];
  });
}

/** The options that say these meanings. */
function flagsOf(settled: Settled, all: readonly Meant[], sample: Sample): Record<string, string[]> {
  const { given, recalled } = settled.constraints;
  const flags: Record<string, string[]> = Object.fromEntries([...FIGURE_FLAGS, 'restarts'].map((flag) => [flag, []]));
  for (const [name, own] of groupBy(all, ({ variable }) => variable.name)) {
    const isDaily = given.daily.includes(name) || storedTexts(recalled, 'daily').includes(name);
    const flagsFor = (meaning: Meaning): string =>
      [
        kindOf(meaning) === 'count' && isDaily ? 'daily' : kindOf(meaning),
        ...(meaning.cumulative && meaning.measure === 'rate' ? ['cumulative'] : []),
      ].join();
    const usual = flagsFor(own[0]!.meaning);
    for (const flag of usual.split(',')) flags[flag]!.push(name);
    for (const { variable, meaning } of own) {
      const text = flagNameOf(name, variable.labels);
      if (flagsFor(meaning) !== usual) for (const flag of flagsFor(meaning).split(',')) flags[flag]!.push(text);
      if (meaning.restarts)
        flags.restarts!.push(
          `${own.every((other) => other.meaning.restarts === meaning.restarts) ? name : text}=${meaning.restarts}`,
        );
    }
    const strata = own
      .flatMap(({ variable }) => (variable.slices.length > 1 ? variable.slices : []))
      .map((slice) => flagNameOf(name, sample.slices[slice]!));
    for (const flag of FIGURE_FLAGS)
      flags[flag]!.push(...given[flag].filter((text) => text !== name && strata.includes(text)));
  }
  return Object.fromEntries(Object.entries(flags).map(([flag, texts]) => [flag, [...new Set(texts)]]));
}

/** The variables to keep with their meanings, those of the default metric first. */
export function proposeMeanings(settled: Settled, table: TableFacts, sample: Sample): Finding & { meant: Meant[] } {
  const { options, profile } = settled;
  const weighed = weighAll(settled, table, sample);
  const isAdded = ({ kind }: Meant): boolean =>
    kind === 'rate' && (options.repeats === 'add' || options.bands.length > 0);
  const byName = groupBy(
    weighed.filter((one) => !isAdded(one)),
    ({ variable }) => variable.name,
  );
  const meant = inOrder(settled, byName).map((one) => refined(settled, one, byName, table.percentages));
  const lost = [...new Set(weighed.filter(isAdded).map(({ variable }) => variable.name))];
  const levels = meant.filter(
    ({ kind, variable, reason }) =>
      kind === 'level' && variable.movement.startsAgain && reason.includes('starts again'),
  );
  const firsts = [...byName].filter(([name]) => profile.header.has(name) && !options.across && !options['count-rows']);
  return {
    meant,
    flags: flagsOf(settled, meant, sample),
    parts: firsts.map(([name, [first]]) => [
      profile.column(name),
      { role: options.daily.includes(name) ? 'daily' : first!.kind, reason: first!.reason },
    ]),
    doubts: doubtsOver(settled, meant, sample),
    warnings: [
      ...lost.map((name) =>
        noteOf(
          'rate-left-out',
          { metric: name },
          `${quote(name)} was left out, since adding up rows would add up its rates`,
        ),
      ),
      ...levels.map(({ variable: { name } }) =>
        noteWithAdvice(
          'restarts-irregular',
          { metric: name },
          `${quote(name)} is a total that starts again from time to time, so it was read as a level and is never added over time`,
          '; if it does so on one day of each year, pass --cumulative and --restarts',
        ),
      ),
    ],
  };
}
