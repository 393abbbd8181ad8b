import { NotFoundError, suggestion } from '@epistream/model';
import type { Query } from '../query';
import { activity } from './activity';
import { alerts } from './alerts';
import { anomalies } from './anomalies';
import { backtest } from './backtest';
import { clusters } from './clusters';
import { compare } from './compare';
import { daily } from './daily';
import { firings } from './firings';
import { forecasts } from './forecasts';
import { hubverse } from './hubverse';
import { locations } from './locations';
import { monthlyMeans } from './monthly-means';
import { nowcast } from './nowcast';
import { outlook } from './outlook';
import { places } from './places';
import { revisionSummary } from './revision-summary';
import { revisions } from './revisions';
import { rt } from './rt';
import { series } from './series';
import { shapes } from './shapes';
import { situation } from './situation';
import { thresholds } from './thresholds';
import { trends } from './trends';
import { watchlist } from './watchlist';
import { weeklyStats } from './weekly-stats';

export const QUERIES: readonly Query[] = [
  monthlyMeans,
  weeklyStats,
  clusters,
  trends,
  daily,
  series,
  forecasts,
  thresholds,
  compare,
  locations,
  places,
  shapes,
  revisions,
  revisionSummary,
  anomalies,
  watchlist,
  firings,
  situation,
  rt,
  alerts,
  activity,
  nowcast,
  outlook,
  hubverse,
  backtest,
];

export function findQuery(name: string): Query {
  const query = QUERIES.find((other) => other.name === name);
  if (query) return query;
  const names = QUERIES.map((other) => other.name);
  throw new NotFoundError(`unknown query ${JSON.stringify(name)}${suggestion(name, names)}`);
}
