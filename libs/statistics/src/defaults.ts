// What the weekly and monthly processors keep current, and so what the queries default to.
export const WEEKLY_DEFAULTS = { top: 100, order: 'slope', weeks: 'monday' } as const;
export const CLUSTER_DEFAULTS = { top: 50, k: 4, algorithm: 'optimal', seed: 1 } as const;
