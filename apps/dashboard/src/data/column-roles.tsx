import type { ColumnRole, InspectedColumn, Inspection } from '@epistream/model';
import type { JSX } from 'preact';
import { capitalise } from '../figures/format';
import type { Role } from './corrections';

const SAMPLE_ROWS = 5;
/** A table with a column for each day has hundreds, all alike. */
const MAX_ALIKE = 8;

const ROLE_NAMES: Record<ColumnRole, string> = {
  date: 'Date',
  location: 'Place',
  code: 'Code of the place',
  within: 'Larger area of the place',
  continent: 'Continent',
  version: 'Date of publication',
  stratum: 'Group, such as age',
  count: 'Count in the period',
  daily: 'Count on the day',
  cumulative: 'Running total',
  level: 'Level, such as beds in use',
  rate: 'Rate or percentage',
  attribute: 'Fixed figure, such as population',
  ignored: 'Left out',
  filter: 'Chooses the rows',
  coordinate: 'Coordinate',
  read: 'Read',
};

interface Props {
  readonly inspection: Inspection;
  readonly onRole: (column: string, role: Role) => void;
}

function RoleMenu({ column, onRole }: { readonly column: InspectedColumn } & Pick<Props, 'onRole'>): JSX.Element {
  const { name, role, roles } = column;
  if (roles.length === 0) return <>{ROLE_NAMES[role]}</>;
  return (
    <select
      aria-label={`Role of ${name}`}
      // The menu keeps the reader's choice until an inspection says what became of it.
      ref={(menu) => void (menu && menu.closest('[aria-busy="false"]') && (menu.value = role))}
      onChange={({ currentTarget }) => onRole(name, currentTarget.value as Role)}
    >
      {[...new Set<ColumnRole>([role, ...roles])].sort(inMenuOrder).map((choice) => (
        <option key={choice} value={choice} disabled={!(roles as readonly string[]).includes(choice)}>
          {ROLE_NAMES[choice]}
        </option>
      ))}
    </select>
  );
}

function inMenuOrder(a: ColumnRole, b: ColumnRole): number {
  const order = Object.keys(ROLE_NAMES);
  return order.indexOf(a) - order.indexOf(b);
}

/** The file's first rows, with each column's role above it and the reason for that role. */
export function ColumnRoles({ inspection: { columns, sample, layout }, onRole }: Props): JSX.Element {
  let read = 0;
  const shown = [...columns.entries()].filter(([, { role }]) => role !== 'read' || ++read <= MAX_ALIKE);
  const classOf = ({ role }: InspectedColumn): string | undefined => (role === 'ignored' ? 'left-out' : undefined);
  return (
    <>
      <div class="scroller columns" role="group" aria-label="The file’s columns and first rows" tabIndex={0}>
        <table>
          <thead>
            <tr>
              {shown.map(([i, column]) => (
                <th key={i} scope="col" class={classOf(column)}>
                  {column.name || `Column ${i + 1}`}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            <tr class="roles">
              {shown.map(([i, column]) => (
                <td key={i} class={classOf(column)}>
                  <RoleMenu column={column} onRole={onRole} />
                  {layout === null && <p class="note">{capitalise(column.reason)}</p>}
                </td>
              ))}
            </tr>
            {sample.slice(0, SAMPLE_ROWS).map((row) => (
              <tr>
                {shown.map(([i, column]) => (
                  <td class={classOf(column)}>{row[i]}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {shown.length < columns.length && <p class="note">{columns.length - shown.length} more columns are read too.</p>}
      {sample.length === 0 && <p class="note">No rows are shown, since they may be about people.</p>}
    </>
  );
}
