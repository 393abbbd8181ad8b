import type { Cluster, Kafka } from 'kafkajs';

const READ_UNCOMMITTED = 0;

/** The connections under a kafkajs consumer, which can fetch from any offset without joining a group. */
export function createCluster(client: Kafka): Cluster {
  const key = Object.getOwnPropertySymbols(client).find(({ description }) => description?.endsWith(':createCluster'))!;
  const create = (client as unknown as Record<symbol, (options: object) => Cluster>)[key]!;
  return create({ metadataMaxAge: 30_000, allowAutoTopicCreation: false, isolationLevel: READ_UNCOMMITTED });
}
