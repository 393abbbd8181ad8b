// What the topics' settings must be, whoever created them.
import { PermanentError } from '@epistream/model';
import type { Admin } from 'kafkajs';
import { kafkajs } from './kafkajs';

/** The broker's default, which our largest record and our batches are made to fit. */
export const MAX_MESSAGE_BYTES = 1_048_588;

/** A rebuild needs every observation that was ever written. */
export const KEEP_HISTORY = { 'cleanup.policy': 'delete', 'retention.bytes': '-1', 'retention.ms': '-1' };

/** For each partition. A processor that falls further behind than this backfills from the stored reports. */
export const BOUND_CHANGES = { 'retention.bytes': String(128 * 2 ** 20), 'segment.bytes': String(32 * 2 ** 20) };

const MIN_IN_SYNC = 'min.insync.replicas';

export interface TopicSettings {
  readonly topic: string;
  /** Every setting that is in force. */
  readonly values: ReadonlyMap<string, string>;
  /** Those that are set on the topic itself. */
  readonly own: readonly { readonly name: string; readonly value: string }[];
}

export async function describeTopics(admin: Admin, topics: readonly string[]): Promise<TopicSettings[]> {
  const resources = topics.map((name) => ({ type: kafkajs.ConfigResourceTypes.TOPIC, name }));
  const described = await admin.describeConfigs({ resources, includeSynonyms: false });
  return described.resources.map(({ resourceName, configEntries }) => ({
    topic: resourceName,
    values: new Map(configEntries.map(({ configName, configValue }) => [configName, configValue])),
    own: configEntries
      .filter(({ configSource }) => configSource === kafkajs.ConfigSource.TOPIC_CONFIG)
      .map(({ configName, configValue }) => ({ name: configName, value: configValue })),
  }));
}

/** Some providers forbid -1, and a century is as good. */
function isForEver(name: string, value: string): boolean {
  return name === 'retention.ms' && Number(value) >= 100 * 365 * 86_400_000;
}

export function assertKeepsHistory({ topic, values }: TopicSettings): void {
  const wrong = Object.entries(KEEP_HISTORY).filter(([name, wanted]) => {
    const value = values.get(name) ?? wanted;
    return value !== wanted && !isForEver(name, value);
  });
  if (wrong.length === 0) return;
  const found = wrong.map(([name]) => `${name}=${values.get(name)}`).join(', ');
  const wanted = wrong.map((setting) => setting.join('=')).join(',');
  throw new PermanentError(
    `${topic} is set to lose records that a rebuild needs (${found}): run kafka-configs.sh --alter --topic ${topic} --add-config ${wanted}`,
  );
}

/** With three replicas a write can wait for two, and still goes through while one broker is away. */
export function acknowledgesTooSoon({ values }: TopicSettings, replicas: number): boolean {
  return replicas >= 3 && Number(values.get(MIN_IN_SYNC)) < 2;
}

/** Leaves a number that someone has chosen for the topic. */
export function twoReplicas({ own }: TopicSettings): Record<string, string> {
  return own.some(({ name }) => name === MIN_IN_SYNC) ? {} : { [MIN_IN_SYNC]: '2' };
}

/** Earlier releases made the topic of changes with no bound. Limits that someone has chosen are left. */
export function missingBound({ own, values }: TopicSettings): Record<string, string> {
  const isChosen = values.get('retention.bytes') !== '-1' || own.some(({ name }) => name === 'segment.bytes');
  return isChosen ? {} : BOUND_CHANGES;
}

/** The request replaces all of a topic's own settings, so the others are sent again. */
export async function amend(
  admin: Admin,
  { topic, own }: TopicSettings,
  wanted: Record<string, string>,
): Promise<void> {
  const configEntries = [
    ...own.filter(({ name }) => !(name in wanted)),
    ...Object.entries(wanted).map(([name, value]) => ({ name, value })),
  ];
  const resources = [{ type: kafkajs.ConfigResourceTypes.TOPIC, name: topic, configEntries }];
  await admin.alterConfigs({ resources, validateOnly: false });
}

/** What is unsafe or slow, but no reason to stop. */
export function settingWarnings(settings: TopicSettings, replicas: number): string[] {
  const { topic, values } = settings;
  const warnings: string[] = [];
  if (acknowledgesTooSoon(settings, replicas)) {
    warnings.push(`${topic} acknowledges a write that only one of its ${replicas} replicas has: set ${MIN_IN_SYNC}=2`);
  }
  if (values.get('unclean.leader.election.enable') === 'true') {
    warnings.push(`${topic} may lose acknowledged records in an election: set unclean.leader.election.enable=false`);
  }
  if (Number(values.get('max.message.bytes')) < 1_000_000) {
    warnings.push(`${topic} takes only small batches, which is slow: set max.message.bytes=${MAX_MESSAGE_BYTES}`);
  }
  return warnings;
}
