// Goes through one dataset's topics, and says of each what it is called and how pressing it is.
import type { ListedItem } from '@epistream/model';
import { asking, remembering, type RunQuery } from '../figures/ask';
import { capitalise } from '../figures/format';
import { openScope, readGeography } from '../figures/open-scope';
import type { Scope } from '../figures/scope';
import { describeLabels, labelsIn, labelsToName } from '../figures/strata';
import { inUnit, isTitled, titleOf } from '../figures/wording';
import { isAboutTopic, readWatchlist, type Watched } from './attention';
import { urgencyOf } from './overview';
import type { Entry, ReportRequest, ReportSource } from './report';
import { suppressing, suppressionOf } from './suppression';
import { statusOf, type TopicStatus } from './topic-status';
import { type Choice, topicsOf } from './topics';

/** An item on the watchlist adds this much to a topic's urgency. */
const WATCHED = 3;

export interface AssessedTopic extends TopicStatus {
  /** The disease, or whatever else its figures are about, with what is counted under it. */
  readonly name: Entry;
  /** The watchlist's open items on its figures. */
  readonly items: readonly ListedItem[];
  /** Above 0 when something is happening. */
  readonly urgency: number;
  /** It is of its dataset's default metric, as each disease's cases are, and not one of the further columns. */
  readonly isMain: boolean;
}

export interface AssessedSource {
  /** Of the user's own options. */
  readonly scope: Scope;
  readonly run: RunQuery;
  readonly watched: Watched;
  /** The dataset's default comes first. */
  readonly topics: readonly AssessedTopic[];
}

export function fullName({ name: { text, detail } }: AssessedTopic): string {
  return detail ? `${text}, ${detail}` : text;
}

/** A topic goes by its alternative, such as `Measles`, or else by its dataset's title, or else by its metric. */
function nameOf({ topic, survey, scope }: TopicStatus, isAlone: boolean, amongDatasets: boolean): Entry {
  const { dataset, metric } = scope;
  // Rates by age that have no total and cannot be pooled are shown for one age group, which nobody asked for.
  const unasked = [...labelsToName(dataset, metric)].filter(([column]) => labelsIn(topic.where, column).length === 0);
  const counted = [inUnit(survey.values, survey), describeLabels(new Map(unasked))].filter(Boolean).join(', ');
  const subject = topic.label || (isAlone || amongDatasets || isTitled(dataset) ? titleOf(dataset) : undefined);
  if (subject === undefined) return { text: capitalise(counted) };
  return { text: subject, detail: topic.label && amongDatasets ? `${counted}, ${titleOf(dataset)}` : counted };
}

/** Undefined for a dataset that has nothing of what the options ask for. */
export async function assess(
  { dataset, run: given }: ReportSource,
  { params, sources }: ReportRequest,
): Promise<AssessedSource | undefined> {
  const topics = topicsOf(dataset, params);
  if (topics.length === 0) return undefined;
  const least = suppressionOf(params);
  const run = least ? suppressing(remembering(given), least) : remembering(given);
  const geography = await readGeography(dataset, asking(run, { 'as-of': params.get('as-of') || undefined }));
  const scopeOf = (choice?: Choice): Scope => {
    const own = new URLSearchParams(params);
    if (choice) {
      own.set('metric', choice.metric.name);
      own.delete('where');
      for (const condition of choice.where) own.append('where', condition);
    }
    return openScope({ ...geography, dataset, params: own, run, hasControls: false });
  };
  const watched = await readWatchlist(scopeOf());
  const assessed: AssessedTopic[] = [];
  // One at a time, so that a server is not flooded with the queries of sixty diseases.
  for (const topic of topics) {
    const status = await statusOf(topic, scopeOf(topic), topic.positivity && scopeOf(topic.positivity));
    const items = watched.items.filter((item) => item.kind !== 'silent' && isAboutTopic(item, topic));
    const name = nameOf(status, topics.length === 1, sources.length > 1);
    assessed.push({
      ...status,
      items,
      name,
      isMain: topic.metric.name === topics[0]!.metric.name,
      urgency: urgencyOf(status) + WATCHED * Number(items.length > 0),
    });
  }
  return { scope: scopeOf(), run, watched, topics: assessed };
}
