import type { ComponentChildren, JSX } from 'preact';
import { DirectionLabel, LevelLabel, Sparkline } from '../components/status-table';
import type { Entry, OverviewRow, Report } from './report';

interface Column {
  readonly heading: string;
  readonly isNumeric?: boolean;
  /** Undefined where the row has nothing for it. A column with nothing in any row is left out. */
  readonly show: (row: OverviewRow) => ComponentChildren;
}

function detailed(main: ComponentChildren, detail: string | undefined): JSX.Element {
  return (
    <>
      {main}
      {detail && <small>{detail}</small>}
    </>
  );
}

function figures(heading: string, entryOf: (row: OverviewRow) => Entry | undefined): Column {
  const show = (row: OverviewRow): ComponentChildren => {
    const entry = entryOf(row);
    return entry && detailed(entry.text, entry.detail);
  };
  return { heading, isNumeric: true, show };
}

function columnsOf(ratioHeading: string): Column[] {
  return [
    figures('Latest', ({ latest }) => latest),
    figures('Period before', ({ before }) => before),
    figures('Per 100,000', ({ rate }) => rate),
    figures(ratioHeading, ({ positivity }) => positivity),
    { heading: 'Level', show: ({ level }) => level && detailed(<LevelLabel level={level.level} />, level.detail) },
    { heading: 'Trend', show: ({ trend }) => trend && detailed(<DirectionLabel row={trend.signals} />, trend.detail) },
    figures('Next week', ({ outlook }) => outlook),
    { heading: 'Recent course', show: ({ curve }) => (curve.length > 1 ? <Sparkline curve={curve} /> : undefined) },
  ];
}

export function OverviewTable({ rows, ratioHeading }: Report['overview']): JSX.Element {
  const columns = columnsOf(ratioHeading).filter(({ show }) => rows.some((row) => show(row) !== undefined));
  return (
    <div class="scroller overview" role="group" aria-label="Table: at a glance" tabIndex={0}>
      <table>
        <thead>
          <tr>
            <th scope="col">Disease</th>
            {columns.map(({ heading, isNumeric }) => (
              <th scope="col" class={isNumeric ? 'number' : undefined}>
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr class={row.trend && `is-${row.trend.signals.direction}`}>
              <th scope="row">
                {detailed(
                  row.section ? <a href={`#${row.section}`}>{row.name.text}</a> : row.name.text,
                  row.name.detail,
                )}
              </th>
              {columns.map(({ show, isNumeric }) => (
                <td class={isNumeric ? 'number' : undefined}>{show(row) ?? '–'}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
