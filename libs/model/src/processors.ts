/**
 * The processors, in the order in which data passes them. `daily` reads the observations, and every other one follows
 * its changes. Status, lag, metrics, the services' names and every runtime are made from this list.
 *
 * An ingestion counts as applied only once the awaited processors have applied it. A deployment may lack the others.
 */
const DECLARED = {
  daily: { awaited: true },
  weekly: { awaited: true },
  monthly: { awaited: true },
  signals: { awaited: false },
} satisfies Record<string, { awaited: boolean }>;

export type ProcessorName = keyof typeof DECLARED;
export type FollowerName = Exclude<ProcessorName, 'daily'>;
export type ServiceName = 'gateway' | 'ingestor' | ProcessorName;

export const PROCESSORS = Object.keys(DECLARED) as readonly ProcessorName[];
export const FOLLOWERS = PROCESSORS.filter((name) => name !== 'daily');
export const AWAITED_PROCESSORS = PROCESSORS.filter((name) => DECLARED[name].awaited);
export const SERVICES: readonly ServiceName[] = ['ingestor', ...PROCESSORS, 'gateway'];

export function byProcessor<Value>(valueOf: (name: ProcessorName) => Value): Record<ProcessorName, Value> {
  return Object.fromEntries(PROCESSORS.map((name) => [name, valueOf(name)])) as Record<ProcessorName, Value>;
}
