import { groupBy, InputError, listSome } from '@epistream/model';
import type { Control } from '../../figures/controls';
import { type Figure, figure, type RefusedFigure } from '../../figures/figure';
import { sentenceOf, showDate, spaced } from '../../figures/format';
import { seriesLine, STEPS } from '../../figures/periods';
import { placesIn } from '../../figures/reader-notes';
import type { Scope } from '../../figures/scope';
import { type ChosenLabels, describeLabels, joinedLabels } from '../../figures/strata';
import {
  type Curve,
  type Curves,
  datesOf,
  hasValues,
  longTable,
  methodOf,
  nameOf,
  type Showing,
  unitOf,
  wideTable,
} from './curves';

/** Places whose names take more characters than this are named by the chart, and not by its title. */
const MAX_IN_TITLE = 70;

export interface TimelineOptions {
  readonly id: string;
  readonly width: Figure['width'];
  readonly controls: readonly Control[];
  readonly log: boolean;
  /** The stratum column whose labels the lines are, and the strata that they all share. */
  readonly split?: { readonly column: string; readonly others: ChosenLabels };
}

function leftOut({ curves, refused }: Curves): string {
  const empty = curves.filter((curve) => !hasValues(curve)).map(nameOf);
  const reasons = [...groupBy(refused, ({ reason }) => reason)];
  return [
    ...(empty.length > 0 ? [`No values for these days: ${listSome(empty)}.`] : []),
    ...reasons.map(([reason, some]) => sentenceOf(`not shown: ${listSome(some.map(nameOf))}, as ${reason}`)),
  ].join(' ');
}

/** A note that only some lines have must say which it is about. */
function withOwnNotes({ answer }: Curve, all: readonly Curve[]): Curve['answer'] {
  const notes = answer.meta.notes.map((note, i) => {
    const holders = all.filter((other) => other.answer.meta.notes.includes(note));
    const isClear =
      holders.length === all.length || (!holders[0]!.stratum && placesIn(answer.meta.noteCodes[i]!).length > 0);
    return isClear ? note : `${holders.map(nameOf).join('; ')}: ${note}`;
  });
  return { ...answer, meta: { ...answer.meta, notes } };
}

/** Several places, or one place's strata, through time. */
export function timeline(
  scope: Scope,
  found: Curves,
  showing: Showing,
  { id, width, controls, log, split }: TimelineOptions,
): Promise<Figure | RefusedFigure> {
  const { curves, refused } = found;
  const { every, totals } = showing;
  const places = [...new Set([...curves, ...refused].map(({ subject }) => subject.name))];
  const named = places.join(places.some((name) => name.includes(',')) ? '; ' : ', ');
  const where = places.length > 1 && named.length > MAX_IN_TITLE ? `${places.length} places` : named;
  const title = `${unitOf(scope, showing)}${split ? `, by ${spaced(split.column)}` : ''}: ${where}`;

  return figure({ id, title, width, controls }, () => {
    const [first, ...others] = curves.map((curve) => withOwnNotes(curve, curves));
    if (!first) throw new InputError(refused[0]?.reason ?? 'choose at least one line');
    const lines = curves.map((curve) => ({ name: nameOf(curve), rows: curve.answer.data }));
    const dates = datesOf(curves, every, scope.metric.firstDate);
    // A publisher's running total counts from its own start, whichever days are drawn.
    const start = scope.metric.kind === 'cumulative' ? 'the start of the data' : dates && showDate(dates[0]);
    return {
      subtitle: [totals && start && `Counted from ${start}.`, methodOf(scope, showing)].filter(Boolean).join(' '),
      ...(split && { strata: describeLabels(split.others), labels: joinedLabels(split.others) }),
      hasDisplayNames: true,
      dates,
      drawing: {
        kind: 'time',
        step: STEPS[every],
        height: width === 'full' ? 420 : 300,
        log,
        labelled: lines.length > 1,
        lines: lines.map(({ name, rows }, colour) => ({
          name,
          colour,
          ...seriesLine(rows, every, totals ? 'total' : 'value'),
        })),
      },
      note: leftOut(found),
      table: wideTable(lines, showing),
      exported: longTable(split?.column, lines),
      from: [first, ...others],
    };
  });
}
