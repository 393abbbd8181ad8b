// What Kafka says when something is wrong, and whether waiting can mend it.
import { messageOf, PermanentError, UnavailableError } from '@epistream/model';

const RIGHTS = 'give the user the ACLs that the operations page lists';
const LARGER_RECORDS = "raise the topic's max.message.bytes to 1048588";
const MORE_REPLICAS = "bring the brokers back, or lower the topic's min.insync.replicas";

/** The way out when the log cannot be mended. */
export const START_AGAIN =
  'Restore the topic from a backup. Failing that, export each dataset while the gateway still answers, ' +
  'and import it, or ingest its sources, under a new EPISTREAM_NAMESPACE';

/** By the protocol's name for the error, or else by the class of kafkajs. */
const REMEDIES: Readonly<Record<string, string>> = {
  INVALID_REPLICATION_FACTOR: 'lower EPISTREAM_REPLICATION_FACTOR, or start more brokers',
  INVALID_PARTITIONS: 'lower EPISTREAM_PARTITIONS',
  INVALID_CONFIG: 'create the topics yourself',
  POLICY_VIOLATION: 'create the topics yourself, or have the policy changed',
  INVALID_SESSION_TIMEOUT: "set EPISTREAM_KAFKA_SESSION_TIMEOUT_MS within the broker's group.*.session.timeout.ms",
  MESSAGE_TOO_LARGE: LARGER_RECORDS,
  RECORD_LIST_TOO_LARGE: "raise the topic's segment.bytes",
  NOT_ENOUGH_REPLICAS: MORE_REPLICAS,
  NOT_ENOUGH_REPLICAS_AFTER_APPEND: MORE_REPLICAS,
  TOPIC_AUTHORIZATION_FAILED: RIGHTS,
  GROUP_AUTHORIZATION_FAILED: RIGHTS,
  CLUSTER_AUTHORIZATION_FAILED: RIGHTS,
  KAFKA_STORAGE_ERROR: "mend the broker's disk",
  CORRUPT_MESSAGE: `the log is damaged. ${START_AGAIN}`,
  KafkaJSSASLAuthenticationError: 'check EPISTREAM_KAFKA_SASL_MECHANISM and its credentials',
};

type KafkaError = Error & { type?: string; errors?: unknown[] };

/** kafkajs wraps what the broker said in errors about its retries. */
function innermost(error: unknown): KafkaError {
  const inner = (error as KafkaError).errors?.[0] ?? (error as KafkaError).cause;
  return inner instanceof Error ? innermost(inner) : (error as KafkaError);
}

/** The protocol's name for the error behind this one, if a broker sent it. */
export function errorTypeOf(error: unknown): string | undefined {
  return innermost(error).type;
}

export function kafkaFault(error: unknown): UnavailableError {
  if (error instanceof UnavailableError) return error;
  const { type, name, message } = innermost(error);
  const remedy = REMEDIES[type ?? name];
  if (remedy) return new PermanentError(`Kafka refuses: ${message.replace(/\.$/, '')}: ${remedy}`, { cause: error });
  return new UnavailableError(`Kafka is unavailable: ${messageOf(error)}`, { cause: error });
}
