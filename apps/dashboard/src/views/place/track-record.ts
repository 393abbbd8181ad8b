// How good the forecasts for one place have been, from the query `backtest`.
import { countOf, formatDay, type RawOptions } from '@epistream/model';
import type { Answer, Rows } from '../../figures/ask';
import { type Figure, figure, type RefusedFigure, tableOf } from '../../figures/figure';
import { capitalise, dayFrom } from '../../figures/format';
import type { Scope } from '../../figures/scope';

type Score = Rows['backtest'];

const REPLAYS = Object.entries({ 0: 'None', 13: '13 weeks', 26: '26 weeks', 52: '52 weeks', 104: '104 weeks' });
/** Each week's model learns from every area, so with more than this a replay takes seconds and waits to be asked for. */
const QUICK_AREAS = 60;
/** Scores within this share of the baseline's count as equal. */
const TIE = 0.05;

const SCORE_NOTE =
  'The error is the weighted interval score, which also counts the width of the ranges. Repeating the last week takes ' +
  'its ranges from past changes, so it is easy to beat after large waves.';

const percent = (share: number | null): string => (share === null ? '' : `${Math.round(share * 100)}%`);

function errorText({ relative_wis: relative }: Score): string {
  if (relative === null) return 'no error to compare';
  if (Math.abs(relative - 1) < TIE) return 'about the same';
  return `${percent(Math.abs(1 - relative))} ${relative < 1 ? 'smaller' : 'larger'}`;
}

function verdictOf(scores: readonly Score[]): string {
  const [first, last] = [scores[0], scores.at(-1)];
  if (!first || !last) return '';
  const further = last === first ? '' : `, and ${errorText(last)} ${last.horizon} weeks ahead`;
  return (
    `Against simply repeating the last week, errors were ${errorText(first)} one week ahead${further}. ` +
    `The next week fell within the 95% range in ${percent(first.within95)} of ${countOf(first.forecasts, 'forecast')}.`
  );
}

export function trackRecordFigure(
  { settings, directory, ask }: Scope,
  name: string,
  options: RawOptions,
  situation: Answer<Rows['situation']>,
): Promise<Figure | RefusedFigure> {
  const isQuick = directory.locations.length <= QUICK_AREAS;
  const replay = settings.choice('menu', 'replay', 'Replay', REPLAYS, isQuick ? '26' : '0');
  const frame = { id: 'backtest', title: `${name}: how good have forecasts been?`, controls: [replay] };
  return figure({ ...frame, width: 'half' }, async () => {
    if (replay.value === '0') {
      return {
        subtitle: 'Forecasts are made again from past weeks, and held against what happened.',
        whenEmpty: `Choose how many weeks to replay.${isQuick ? '' : ' With this many places it takes some seconds.'}`,
        table: { columns: [], rows: [] },
        from: [{ ...situation, meta: { ...situation.meta, notes: [] } }],
      };
    }
    const from = formatDay(dayFrom(situation.data[0]!.date) - 7 * Number(replay.value));
    const answer = await ask('backtest', { ...options, from });
    const scores = answer.data.filter(({ forecasts }) => forecasts > 0);
    return {
      subtitle: verdictOf(scores),
      whenEmpty: 'No past forecast can be scored yet.',
      note: scores.length > 0 ? SCORE_NOTE : undefined,
      table: {
        columns: ['Weeks ahead', 'Forecasts', 'Error', 'In 50% range', 'In 95% range'],
        rows: scores.map((score) => [
          score.horizon,
          score.forecasts,
          capitalise(errorText(score)),
          percent(score.within50),
          percent(score.within95),
        ]),
      },
      exported: tableOf(answer),
      from: [answer],
    };
  });
}
