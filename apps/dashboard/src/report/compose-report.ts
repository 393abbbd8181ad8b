// Makes a bulletin, or the report of `analyze`, from queries. It runs in Node and in the browser, so it touches neither
// the DOM nor a file.
import { type DatasetSummary, formatCount, InputError, listSome, suggestion } from '@epistream/model';
import { capitalise, showDate, showNumber, withUnit } from '../figures/format';
import { areaWords, usualLevel, withinSentence } from '../figures/levels';
import { isPartial, periodName } from '../figures/periods';
import { AS_REPORTED, hasLoneTotal } from '../figures/scope';
import { strataIndexOf } from '../figures/strata';
import { nounOf, SPREAD_CAUTION } from '../figures/wording';
import { placeSentences } from '../views/situation/sentences';
import { analysisSections } from './analyses';
import { assess, type AssessedSource, type AssessedTopic, fullName } from './assess';
import { attentionOf, watchedText } from './attention';
import { daysCovered, headingOf, placeOf, placesOf } from './heading';
import { creditsOf, methodsOf, suppressionText } from './methods';
import { findingOf, outlookOf, overviewRow } from './overview';
import type { Finding, Report, ReportRequest, Section } from './report';
import { sectionOf, withSharedNotes } from './sections';
import { suppressionOf } from './suppression';
import { topicFigures } from './topic-figures';
import { surveyByPlace } from './topic-status';

type Topics = readonly AssessedTopic[];

/** With no more main topics than this, each has a section, whether or not anything is happening. */
const FEW_TOPICS = 5;
/** So has each further column, such as deaths beside cases, where there are no more topics in all than this. */
const FEW_COLUMNS = 4;
const MAX_SECTIONS = 8;
const MAX_FINDINGS = 5;

/** Of a server's datasets, those that a bulletin covers when none is named: all, but for samples beside real data. */
export function usualDatasets(datasets: readonly DatasetSummary[]): DatasetSummary[] {
  const filled = datasets.filter(({ metrics }) => metrics.length > 0);
  return filled.filter(({ generated }) => !generated || filled.every((other) => other.generated));
}

/** It names its place, unless the heading does. */
function findingFor(topic: AssessedTopic, topics: Topics): Finding {
  const [place, other] = placesOf(topics);
  const own = placeOf(topic) && topic.whole?.name;
  const isToldAlready = !own || (other === undefined && own === place);
  return {
    subject: fullName(topic),
    text: [
      ...findingOf(topic, isToldAlready ? undefined : withinSentence(topic.scope, own)),
      ...watchedText(topic.scope, topic.items),
    ].join(' '),
  };
}

/** A report's whole range in one sentence: the sum of a count, and the highest period. */
async function rangeFindings(topic: AssessedTopic): Promise<Finding[]> {
  const { scope, whole, survey } = topic;
  if (!whole || hasLoneTotal(scope)) return [];
  const [all, periods] = await Promise.all(
    ['all', survey.every].map(
      async (every) => (await scope.ask('series', { ...whole.subject.options, ...AS_REPORTED, every })).data,
    ),
  );
  const [peak, second] = periods!
    .filter((row) => row.value !== null && !isPartial(row, survey.every))
    .sort((a, b) => b.value! - a.value!);
  if (!peak || !second) return [];
  const sum = scope.metric.measure === 'count' ? all![0]?.value : undefined;
  const days = daysCovered(topic).map(showDate).join(' to ');
  const highest = `highest ${survey.every} had ${withUnit(showNumber(peak.value!), survey.unit)}, in ${periodName(peak.date, survey.every)}`;
  const text =
    typeof sum === 'number'
      ? `${showNumber(sum)} in all from ${days}. The ${highest}.`
      : `From ${days}, the ${highest}.`;
  return [{ subject: fullName(topic), text }];
}

function isSilent({ urgency, survey }: AssessedTopic): boolean {
  return urgency === 0 && survey.rows.every(({ direction }) => direction === 'not reporting');
}

/** The topics that are told in full, and then a word on the rest. */
function mainFindings(told: Topics, topics: Topics): Finding[] {
  const untold = topics.filter((topic) => !told.includes(topic));
  const stirring = untold.filter(({ urgency }) => urgency > 0).map(fullName);
  const silent = untold.filter(isSilent).map(fullName);
  const quiet = untold.length - stirring.length - silent.length;
  const sentences = [
    stirring.length > 0 && `Also in season, rising or on the watchlist: ${stirring.join('; ')}.`,
    silent.length > 0 && `No report for the latest period: ${listSome(silent)}.`,
    quiet > 0 &&
      `The other ${quiet === 1 ? 'row of the table has' : `${formatCount(quiet)} rows of the table have`} no alarm, clear rise or level above baseline.`,
    topics.length === 0 && 'There are no figures to report on.',
  ];
  return [...told.map((topic) => findingFor(topic, topics)), ...sentences.flatMap((text) => (text ? { text } : []))];
}

async function topicSection(topic: AssessedTopic, id: string, opening: readonly string[]): Promise<Section> {
  const { scope, whole, survey } = topic;
  const byPlace = whole && scope.directory.locations.length > 1 ? await surveyByPlace(scope) : survey;
  const summary = [
    ...opening,
    ...outlookOf(topic),
    ...(byPlace.rows.length > 1 ? placeSentences(byPlace, areaWords(scope, usualLevel(scope))) : []),
    ...(!whole && byPlace.rows.length > 1
      ? [`These rates cannot be pooled, so the charts are of ${byPlace.rows[0]!.name}, which heads the table.`]
      : []),
    ...(scope.metric.spread && survey.hasSignals ? [SPREAD_CAUTION] : []),
  ];
  const notes = whole ? survey.from.flatMap(({ meta }) => meta.notes) : [];
  return sectionOf({ id, title: fullName(topic), summary, notes }, scope.dataset, await topicFigures(topic, byPlace));
}

/** `sections` are those of the first topics. A row names its own place and period where the rows differ in them. */
function overviewOf(topics: Topics, sections: readonly Section[], least: number | undefined): Report['overview'] {
  const periods = [...new Set(topics.map(({ survey }) => survey.when))];
  const [counted] = topics.every(({ name }) => name.detail === topics[0]!.name.detail)
    ? topics.map(({ name }) => name.detail)
    : [];
  const hasPlaces = placesOf(topics).length > 1;
  const rows = topics.map((topic, i) => {
    const { name, survey } = topic;
    const detail = [
      counted === undefined && name.detail,
      hasPlaces && placeOf(topic),
      periods.length > 1 && `to ${showDate(survey.date)}`,
    ];
    return { ...overviewRow(topic, { ...name, detail: detail.filter(Boolean).join(', ') }), section: sections[i]?.id };
  });
  const remarks = [
    (counted !== undefined || periods.length === 1) &&
      `The latest figures are ${counted ?? 'those'}${periods.length === 1 ? ` ${periods[0]}` : ''}.`,
    rows.some(({ outlook }) => outlook) && 'Next week is the middle of a forecast, with its 95% range under it.',
    rows.some(({ level, trend }) => trend && !level) &&
      'A level needs three whole earlier seasons that rise and fall together.',
    least !== undefined && suppressionText(least),
  ];
  const [ratio, otherRatio] = new Set(
    topics.flatMap(({ positivity }) => (positivity ? nounOf(positivity.scope.metric) : [])),
  );
  const ratioHeading = capitalise(otherRatio === undefined && ratio ? ratio : 'ratio');
  return { rows, ratioHeading, remarks: remarks.filter((remark) => remark !== false) };
}

/** The topics that get a section: those in which something is happening, and all the main ones where they are few. */
function featuredOf(topics: Topics): Topics {
  const hasFew = topics.filter(({ isMain }) => isMain).length <= FEW_TOPICS;
  const matters = (topic: AssessedTopic): boolean =>
    topic.urgency > 0 || (topic.isMain ? hasFew : topics.length <= FEW_COLUMNS && !isSilent(topic));
  return (topics.some(matters) ? topics.filter(matters) : topics.slice(0, 1)).slice(0, MAX_SECTIONS);
}

function refuseUnknownMetric({ sources, params }: ReportRequest): void {
  const [wanted, known] = [
    params.get('metric'),
    sources.flatMap(({ dataset }) => strataIndexOf(dataset).metricNames()),
  ];
  if (wanted && !known.includes(wanted))
    throw new InputError(`unknown metric ${JSON.stringify(wanted)}${suggestion(wanted, known)}`);
}

export async function composeReport(request: ReportRequest): Promise<Report> {
  refuseUnknownMetric(request);
  const least = suppressionOf(request.params);
  const sources: AssessedSource[] = [];
  for (const source of request.sources) {
    const assessed = await assess(source, request);
    if (assessed) sources.push(assessed);
  }
  const inOrder = sources.flatMap((source) => source.topics);
  const byUrgency = inOrder.toSorted((a, b) => Number(b.isMain) - Number(a.isMain) || b.urgency - a.urgency);
  const featured = featuredOf(byUrgency);
  const topics = [...featured, ...byUrgency.filter((topic) => !featured.includes(topic))];
  const told = featured.slice(0, MAX_FINDINGS);
  const sections: Section[] = [];
  for (const [i, topic] of featured.entries()) {
    sections.push(
      await topicSection(topic, `topic-${i + 1}`, told.includes(topic) ? [] : [findingFor(topic, topics).text]),
    );
  }
  const analysed = request.kind === 'report' ? sources[0] : undefined;
  const analyses = analysed && (await analysisSections(analysed.scope, analysed.run));
  const hasSignals = topics.some(({ survey }) => survey.hasSignals);
  return {
    ...headingOf(request, inOrder),
    findings: [...(analysed ? await rangeFindings(analysed.topics[0]!) : []), ...mainFindings(told, topics)],
    attention: attentionOf(sources.map(({ watched }) => watched)),
    overview: overviewOf(topics, sections, least),
    ...withSharedNotes(sections, analyses?.sections ?? []),
    methods: topics.length === 0 ? [] : [...methodsOf(hasSignals, least), ...(analyses?.methods ?? [])],
    credits: creditsOf(request.sources, request.params),
  };
}
