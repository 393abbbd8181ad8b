import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { ACTIVITY_LEVELS, type ActivityLevel, levelColour } from '../figures/activity';
import type { Rows } from '../figures/ask';
import { type Curve, scaleCurve } from '../figures/curve';
import { capitalise, showAbout, showNumber, showPercent } from '../figures/format';
import { DIRECTIONS, directionText, growthInterval, type AreaStatus, type AreaStatuses } from '../figures/area-status';
import { Swatch } from './chart';
import { Link } from './link';
import { type Column, SortableTable } from './sortable-table';
import { useSurroundings } from './surroundings';

/** A table of up to `whole` rows has no pages. */
const ROWS = { page: 25, whole: 60 };
const SPARK = { width: 104, height: 22 };
const ORDER = Object.keys(DIRECTIONS);

/** A figure between two gaps is a line of no length, which its round cap makes a dot. */
export function Sparkline({ curve }: { readonly curve: Curve }): JSX.Element {
  const points = scaleCurve(curve, SPARK.width, SPARK.height);
  const path = points.map(([x, y], i) => {
    if (y === null) return '';
    const at = `${x.toFixed(1)} ${y.toFixed(1)}`;
    return typeof points[i - 1]?.[1] === 'number' ? `L${at}` : `M${at}h0`;
  });
  return (
    <svg
      class="sparkline"
      viewBox={`-2 -2 ${SPARK.width + 4} ${SPARK.height + 4}`}
      preserveAspectRatio="none"
      aria-hidden="true"
    >
      <path class="floor" d={`M0 ${SPARK.height}H${SPARK.width}`} />
      <path d={path.join('')} />
    </svg>
  );
}

function PlaceName({ row: { name, place } }: { readonly row: AreaStatus }): JSX.Element {
  const { navigation } = useSurroundings();
  return navigation && place ? <Link to={navigation.toPlace(place)}>{name}</Link> : <>{name}</>;
}

export function LevelLabel({ level }: { readonly level: ActivityLevel }): JSX.Element {
  return (
    <span class="level">
      <Swatch colour={levelColour(level)} shape="box" />
      {capitalise(level)}
    </span>
  );
}

export function DirectionLabel({ row }: { readonly row: Partial<Rows['situation']> }): JSX.Element | null {
  const { direction } = row;
  if (!direction) return null;
  return (
    <span class="direction">
      <span aria-hidden="true">{DIRECTIONS[direction].sign}</span> {capitalise(directionText(row))}
    </span>
  );
}

/** Those that any row has a figure for. Paper is narrow, so there an alarm and an interval go under their neighbours. */
function columnsOf({ rows, headings }: AreaStatuses, isForPaper: boolean): Column<AreaStatus>[] {
  type Figure = 'value' | 'estimate' | 'rate' | 'growth' | 'next';
  const numbers = (heading: string, key: Figure, show: (value: number) => string): Column<AreaStatus> => ({
    heading,
    isNumeric: true,
    sortKey: (row) => row[key] ?? null,
    show: (row) => (typeof row[key] === 'number' ? show(row[key]) : '–'),
  });
  const ifAny = (key: keyof AreaStatus, ...columns: Column<AreaStatus>[]): Column<AreaStatus>[] =>
    rows.some((row) => (row[key] ?? null) !== null) ? columns : [];
  const growth = numbers('Growth a week', 'growth', showPercent);
  const interval: Column<AreaStatus> = {
    heading: '95% interval',
    isNumeric: true,
    sortKey: (row) => row.growth_lower ?? null,
    show: (row) => <span class="faint">{growthInterval(row) ?? '–'}</span>,
  };
  const growthWithInterval: Column<AreaStatus> = {
    ...growth,
    heading: 'Growth a week, 95% interval',
    show: (row) => (
      <>
        {growth.show(row)}
        <small>{growthInterval(row)}</small>
      </>
    ),
  };
  const curve = { heading: headings.curve, show: (row: AreaStatus) => <Sparkline curve={row.curve} /> };
  return [
    { heading: headings.place, sortKey: ({ name }) => name, show: (row) => <PlaceName row={row} /> },
    // A phone has room for the first three or four columns, so the figures come first.
    numbers(headings.value, 'value', showNumber),
    ...ifAny('rate', numbers('Per 100,000', 'rate', showNumber)),
    ...ifAny('level', {
      heading: 'Level',
      sortKey: ({ level }) => (level ? -ACTIVITY_LEVELS.indexOf(level) : null),
      show: ({ level }) => (level ? <LevelLabel level={level} /> : <span class="faint">–</span>),
    }),
    ...ifAny('direction', {
      heading: rows.every(({ direction }) => direction) ? 'Direction' : 'Status',
      sortKey: ({ direction }) => (direction ? ORDER.indexOf(direction) : null),
      show: (row) => (
        <>
          <DirectionLabel row={row} /> {isForPaper && row.alarm && <b class="alarm">Alarm</b>}
        </>
      ),
    }),
    ...(isForPaper
      ? []
      : ifAny('alarm', {
          heading: 'Alarm',
          sortKey: ({ alarm }) => (typeof alarm === 'boolean' ? Number(!alarm) : null),
          show: ({ alarm }) =>
            alarm ? <b class="alarm">Alarm</b> : <span class="faint">{alarm === false ? 'No' : '–'}</span>,
        })),
    ...(rows.some((row) => row.curve.length > 0) ? [curve] : []),
    ...ifAny('growth', ...(isForPaper ? [growthWithInterval] : [growth, interval])),
    ...ifAny('estimate', numbers('Nowcast', 'estimate', showAbout)),
    ...ifAny('next', numbers('Next week', 'next', showAbout)),
  ];
}

export function StatusTable({
  id,
  statuses,
  label,
}: {
  readonly id: string;
  readonly statuses: AreaStatuses;
  readonly label: string;
}): JSX.Element {
  const isForPaper = !useSurroundings().navigation;
  const columns = useMemo(() => columnsOf(statuses, isForPaper), [statuses, isForPaper]);
  return (
    <SortableTable
      id={id}
      class="statuses"
      label={label}
      rows={statuses.rows}
      columns={columns}
      pageRows={statuses.rows.length > ROWS.whole ? ROWS.page : ROWS.whole}
      classOf={({ direction }) => direction && `is-${direction.replace(' ', '-')}`}
    />
  );
}
