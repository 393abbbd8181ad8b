// The latest whole period beside the same one in earlier seasons. A sum over fewer places must not pass for a fall.
import { formatCount, formatDay, type RawOptions } from '@epistream/model';
import type { Rows } from '../../figures/ask';
import { capitalise, dayFrom, listOf, showNumber, showPercent } from '../../figures/format';
import { areaWords } from '../../figures/levels';
import { firstDayOf, isPartial, periodName, xOf } from '../../figures/periods';
import type { Scope } from '../../figures/scope';
import { overlay, type Season } from '../../figures/seasons';
import { askSeries, type Curve, type Showing } from './curves';

const COMPARED = 3;
/** A query names each place that it leaves out, and a URL holds only so many. */
const MAX_LEFT_OUT = 150;

interface Counterpart {
  readonly season: Season;
  readonly row: Rows['series'];
  readonly figure: number;
}

/** The latest season's last whole period, and then the period at the same point of each earlier one that has it. */
function counterparts(seasons: readonly Season[], { every, totals }: Showing): Counterpart[] {
  const [latest] = seasons;
  const last = latest?.rows.findLast((row) => !isPartial(row, every));
  if (!latest || !last) return [];
  const placeOf = (season: Season, { date }: Rows['series']): number =>
    overlay(season, latest, every)(xOf(dayFrom(date), every));
  const found = seasons.slice(0, COMPARED + 1).flatMap((season) => {
    const row = season.rows.find((other) => placeOf(season, other) === placeOf(latest, last));
    const figure = totals ? row?.total : row && !isPartial(row, every) ? row.value : null;
    return row && typeof figure === 'number' ? { season, row, figure } : [];
  });
  return found[0]?.season === latest ? found : [];
}

/** The days behind the figure: its period, or for a running total the season so far. */
function daysOf({ season, row }: Counterpart, { every, totals }: Showing): RawOptions {
  const first = totals ? season.rows[0]! : row;
  return { from: formatDay(firstDayOf(dayFrom(first.date), every)), to: row.date };
}

/** Says how the two compare in the places that reported both times. Empty where those are all the places of each. */
async function likeForLike(
  scope: Scope,
  curve: Curve,
  showing: Showing,
  pair: readonly [now: Counterpart, then: Counterpart],
): Promise<string> {
  const [now, then] = await Promise.all(
    pair.map(async (one) => {
      const ofPeriod = { ...showing, totals: false, perHead: false };
      const { data } = await askSeries(scope, curve, ofPeriod, { ...daysOf(one, ofPeriod), by: 'location' });
      return new Set(data.map(({ area }) => area));
    }),
  );
  const unmatched = [...now!, ...then!].filter((id) => !(now!.has(id) && then!.has(id)));
  if (unmatched.length === 0) return '';
  const shared = (now!.size + then!.size - unmatched.length) / 2;
  const differ = `The ${areaWords(scope, 'location').many} behind these figures differ`;
  // Where small counts are withheld, a second sum over most of the same places would give the rest away.
  if (shared === 0 || unmatched.length > MAX_LEFT_OUT || scope.settings.params.has('suppress'))
    return `${differ}, so they are not like for like.`;

  const [latest, earlier] = await Promise.all(
    pair.map(async (one) => {
      const days = { ...daysOf(one, showing), exclude: unmatched, ...(showing.totals && { cumulate: true }) };
      return (await askSeries(scope, curve, showing, days)).data.at(-1)?.[showing.totals ? 'total' : 'value'];
    }),
  );
  if (typeof latest !== 'number' || typeof earlier !== 'number') return `${differ}, so they are not like for like.`;
  const change = earlier > 0 ? ` (${showPercent(latest / earlier - 1)})` : '';
  return `${differ}. In the ${formatCount(shared)} that reported both times it is ${showNumber(latest)}, against ${showNumber(earlier)} in ${pair[1].season.name}${change}.`;
}

/** `seasons` has the newest first. Empty where no earlier one has the latest period. */
export async function againstEarlierSeasons(
  scope: Scope,
  curve: Curve,
  showing: Showing,
  seasons: readonly Season[],
): Promise<string> {
  const all = counterparts(seasons, showing);
  const [now, ...earlier] = all;
  if (!now || !earlier[0]) return '';
  const differs = all.some(({ row }) => row.reporting !== now.row.reporting);
  const text = ({ figure, row }: Counterpart): string =>
    `${showNumber(figure)}${differs ? ` (${formatCount(row.reporting)} reporting)` : ''}`;
  const others = listOf(earlier.map((one) => `${text(one)} in ${one.season.name}`));
  const isSum = curve.subject.options.by !== 'location';
  return [
    `${capitalise(periodName(now.row.date, showing.every))}: ${text(now)}, against ${others}.`,
    isSum && (await likeForLike(scope, curve, showing, [now, earlier[0]])),
  ]
    .filter(Boolean)
    .join(' ');
}
