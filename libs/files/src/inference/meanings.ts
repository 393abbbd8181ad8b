// What a column's figures mean, from its name, the labels of its strata, and how the figures move.
import { FileError, groupBy, measureOf, meaningOf, type Metric, publicNameOf, stratumName } from '@epistream/model';
import type { Cells, Quantity } from '../long-table/cells';
import { FIGURE_FLAGS, type FigureFlag } from '../long-table/columns';
import { figureFlagOf, flagNameOf } from '../long-table/figures';
import { periodEnds } from '../long-table/run-maker';
import { quote } from '../wording';
import type { Draft } from './draft';
import { type Group, groupsOf, withoutTraits } from './evidence';
import { storedTexts } from './recall';
import { inferVerdict, type TableFacts, type Verdict } from './verdict';
import { CASE_STATUS, FIGURE, wordsOf } from './vocabulary';

const LABELS: Record<FigureFlag, string> = {
  count: "each period's own events",
  daily: "each day's own events",
  cumulative: 'running totals',
  level: 'a stock, such as patients in hospital',
  rate: 'a rate, a share or an index',
};

export interface MeaningContext extends TableFacts {
  readonly stored: readonly Metric[];
}

const EVENTS = 1;
const UNKNOWN = 2;
const ASIDE = 3;

/** From 0 for cases, through other events and what the vocabulary lacks, to what is only beside the point. */
function subjectOf(words: string, flag: FigureFlag): number {
  const isDenominator = FIGURE.denominator.test(words) && !FIGURE.positive.test(words);
  if (isDenominator || FIGURE.change.test(words) || FIGURE.modelled.test(words)) return ASIDE;
  if ([FIGURE.cases, FIGURE.generic, FIGURE.whole].some((pattern) => pattern.test(words))) return 0;
  if (FIGURE.events.test(words)) return EVENTS;
  return flag === 'count' && FIGURE.total.test(words) ? 0 : UNKNOWN;
}

function flagOf(metric: Metric): FigureFlag {
  return metric.kind === 'cumulative' ? 'cumulative' : (measureOf(metric) as 'count' | 'level' | 'rate');
}

/** Settles the flags that say what each column means, and `--missing`. */
export class Meanings {
  private readonly groups: readonly Group[];
  private readonly verdicts = new Map<Group, Verdict>();

  constructor(
    private readonly draft: Draft,
    private readonly cells: Cells,
    private readonly context: MeaningContext,
  ) {
    const isNamed = ({ quantities }: Group): boolean => figureFlagOf(quantities[0]!, draft.given) !== undefined;
    this.groups = groupsOf(cells).filter((group) => group.tally.figures > 0 || isNamed(group));
    for (const group of this.groups) this.verdicts.set(group, this.verdictOn(group));
  }

  /** Gives the quantities to keep, the default first. */
  settle(): Quantity[] {
    const { draft } = this;
    const groups = this.inOrder(this.groups.filter((group) => this.canBeKept(group)));
    for (const flag of FIGURE_FLAGS) draft.set(flag);
    for (const [name, own] of groupBy(groups, (group) => group.name)) {
      const { flag: usual, reason } = this.verdicts.get(own[0]!)!;
      draft.add(usual, name);
      if (draft.header.has(name) && !draft.options.across && !draft.options['count-rows'])
        draft.describe(draft.column(name), usual, reason);
      for (const group of own) {
        for (const quantity of group.quantities) {
          const exact = FIGURE_FLAGS.find((flag) => draft.given[flag].includes(flagNameOf(quantity)));
          const flag = exact ?? this.verdicts.get(group)!.flag;
          if (flag !== usual) draft.add(flag, flagNameOf(quantity));
        }
      }
    }
    this.voiceDoubts(groups);
    this.doubtPeriod(groups);
    this.doubtMonths(groups);
    this.settleGaps(groups.filter(({ name }) => name === groups[0]!.name));
    return groups.flatMap(({ quantities }) => quantities);
  }

  private verdictOn(group: Group): Verdict {
    const { draft, context } = this;
    const named = group.quantities.map((quantity) => figureFlagOf(quantity, draft.given));
    if (named.every(Boolean)) return { flag: named[0]!, reason: `named by --${named[0]}` };
    if (draft.options['count-rows']) return { flag: 'count', reason: 'the number of rows' };
    const labels = stratumName({ metric: '', labels: withoutTraits(group.quantities[0]!.slice.labels) });
    const held = context.stored.find(
      (metric) =>
        publicNameOf(metric) === group.name.replaceAll('*', '').trim() &&
        stratumName({ metric: '', labels: withoutTraits(metric.stratum?.labels ?? {}) }) === labels,
    );
    if (held === undefined) return inferVerdict(draft, group, context);
    if (!draft.recalled?.chosen?.includes(group.name)) this.refuseChange(group, held);
    const flag = storedTexts(draft.recalled, 'daily').includes(group.name) ? 'daily' : flagOf(held);
    return { flag, reason: 'as the dataset holds it' };
  }

  /** A publisher may keep a column's name and change what it holds. */
  private refuseChange(group: Group, held: Metric): void {
    const { tally, words } = group;
    const flag = flagOf(held);
    const isCount = flag === 'count' && held.measure !== undefined;
    const now =
      flag === 'cumulative' && tally.isClearlyNoTotal
        ? 'fall as often as they rise'
        : isCount && tally.isClearlyTotal && !FIGURE.fresh.test(words)
          ? 'only rise, as running totals do'
          : isCount && tally.fractions > tally.figures / 2 && !this.draft.recalled?.fractional?.includes(group.name)
            ? 'are no longer whole numbers'
            : undefined;
    if (now === undefined) return;
    const change = `${quote(group.name)} is a ${meaningOf(held)} in the dataset, but in this file its figures ${now}`;
    throw new FileError(`${change}; if it has a new meaning, use another dataset, and if not, name it with --${flag}`);
  }

  private canBeKept(group: Group): boolean {
    const isAdded = this.draft.options.repeats === 'add' && this.verdicts.get(group)!.flag === 'rate';
    if (isAdded) this.draft.warn(`${quote(group.name)} was left out, since --repeats add would add up its rates`);
    return !isAdded;
  }

  /** The plainest count comes first: cases before other events, new figures before totals, a short name before a long. */
  private inOrder(groups: readonly Group[]): Group[] {
    const { draft } = this;
    if (draft.isLiteral) return [...groups];
    const names = [...new Set(groups.map(({ name }) => wordsOf(name)))];
    const hasTotalCases = names.some(
      (words) => FIGURE.total.test(words) && FIGURE.cases.test(words) && !CASE_STATUS.test(words),
    );
    const rankOf = (group: Group): number[] => {
      const { flag } = this.verdicts.get(group)!;
      const words = wordsOf(group.name).replace(FIGURE.window, '').trim();
      const subject = subjectOf(words, flag);
      const held = this.context.stored.findIndex((metric) => publicNameOf(metric) === group.name);
      return [
        held < 0 ? this.context.stored.length : held,
        Number(figureFlagOf(group.quantities[0]!, draft.given) === undefined),
        Number(subject === ASIDE || group.isShared || FIGURE.wider.test(words)),
        Number(subject === UNKNOWN && group.tally.isConstant),
        flag === 'rate' ? 2 : flag === 'level' ? 1 : 0,
        subject,
        Number(flag === 'cumulative'),
        Number(FIGURE.band.test(words) || FIGURE.openBand.test(group.name)),
        Number(subject === EVENTS && !FIGURE.disease.test(words)),
        Number(FIGURE.unconfirmed.test(words)),
        Number(hasTotalCases && CASE_STATUS.test(words)),
        subject === UNKNOWN ? 0 : (words.replace(FIGURE.fresh, '').match(/[a-z]+/g)?.length ?? 1),
        draft.header.has(group.name) ? draft.header.find(group.name) : 0,
      ];
    };
    const ranked = groups.map((group) => ({ group, rank: rankOf(group) }));
    ranked.sort((a, b) => a.rank.map((part, i) => part - b.rank[i]!).find(Boolean) ?? 0);
    return ranked.map(({ group }) => group);
  }

  /** An even doubt about the default metric refuses the file. Any other is a warning. */
  private voiceDoubts(groups: readonly Group[]): void {
    const { draft } = this;
    for (const [name, own] of groupBy(groups, (group) => group.name)) {
      const group = own.find((group) => this.verdicts.get(group)!.rival);
      if (group === undefined) continue;
      const { flag, reason, rival } = this.verdicts.get(group)!;
      const { period, across } = draft.options;
      const names = own.length > 1 ? group.quantities.map(flagNameOf) : [name];
      // With a period, --cumulative leaves the other columns to inference.
      const choices = [flag, rival!.flag].map((choice) => ({
        label: LABELS[choice],
        flags: {
          [choice]: names,
          ...(choice === 'cumulative' && { period: [period!] }),
          ...(across && { across: [across] }),
        },
      }));
      if (rival!.isEven && group === groups[0]) draft.ask(`the file does not show what ${quote(name)} holds`, choices);
      else draft.mention(`${quote(name)} was read as ${LABELS[flag]}, since ${reason}`, choices);
    }
  }

  private doubtPeriod(groups: readonly Group[]): void {
    const { draft, context } = this;
    const isInferred = draft.given.period === undefined && !draft.recalled && !draft.isLiteral && !draft.isPrivate;
    const weekly = groups.filter(({ tally }) => tally.isWeekly);
    if (!isInferred || draft.options.period !== 'day' || weekly.length === 0) return;
    if (context.isSpread) return;
    const cause = `the figures of ${quote(flagNameOf(weekly[0]!.quantities[0]!))} are a week apart`;
    if (weekly.length < groups.length) {
      return draft.warn(
        `${cause}, but were read as one day's like the others; to read them as weeks, ingest them alone with --keep or --metrics, and --period week`,
      );
    }
    draft.ask(`${cause} in each place, though not on the same weekday`, [
      { label: 'each covers the week up to its date', flags: { period: ['week'], dated: ['end'] } },
      { label: 'each is of that day alone', flags: { period: ['day'] } },
    ]);
  }

  private doubtMonths(groups: readonly Group[]): void {
    const { draft } = this;
    const { period } = draft.options;
    const monthly = groups.find(({ tally }) => tally.isMonthly);
    if (monthly === undefined || (period !== 'day' && period !== 'week') || this.context.isSpread) return;
    if (draft.given.period !== undefined || draft.isLiteral || draft.isPrivate) return;
    draft.warn(
      `the figures of ${quote(flagNameOf(monthly.quantities[0]!))} are a month apart, but were read as one ${period}'s like the others; to read them as months, ingest them alone with --keep or --metrics, and --period month`,
    );
  }

  /** A publisher that never writes a 0, and leaves out most rows, writes rows only where there were cases. */
  private settleGaps(groups: readonly Group[]): void {
    const { draft, cells } = this;
    if (draft.options.missing !== undefined) return;
    const counts = groups.filter((group) => this.verdicts.get(group)!.flag === 'count');
    const period = draft.options.period ?? 'day';
    const hasPeriods = period !== 'year' && !this.context.isSpread;
    const periods = hasPeriods ? periodEnds(cells.stamps, period).length : 0;
    const possible = periods * cells.places.size * counts.flatMap(({ quantities }) => quantities).length;
    const present = counts.reduce((sum, { tally }) => sum + tally.figures, 0);
    const isSparse = Math.min(...counts.map(({ tally }) => tally.least)) === 1 && present < possible / 2;
    const isZero = hasPeriods && (draft.options['count-rows'] || (isSparse && !draft.isLiteral));
    draft.set('missing', isZero ? 'zero' : 'unreported');
  }

  /** The columns that hold fractions, so that a later file's are no sign of a change. */
  fractional(): string[] {
    return [...new Set(this.groups.filter(({ tally }) => tally.fractions > 0).map(({ name }) => name))];
  }
}
