import { jhuTimeSeries } from './jhu-time-series';
import type { Layout } from './layout';

/** The publishers' layouts. The first that fits a header reads the table. */
export const LAYOUTS: readonly Layout[] = [jhuTimeSeries];
export const layoutsFor = (_: unknown): readonly Layout[] => (void _, LAYOUTS);
