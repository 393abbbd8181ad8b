import type { DatasetSummary } from '@epistream/model';
import type { UsTopology } from '../charts/atlases';
import type { UsAtlas } from '../figures/drawing';
import type { ViewContent, DashboardView } from '../figures/view';

export interface Section extends Pick<DashboardView, 'id' | 'title' | 'definitions'>, Omit<ViewContent, 'controls'> {}

/** What report.html holds, as JSON, for its script to draw. */
export interface Report {
  readonly title: string;
  readonly dataset: DatasetSummary;
  readonly sources: readonly string[];
  /** As the user gave them. */
  readonly options: readonly (readonly [name: string, value: string])[];
  readonly sections: readonly Section[];
  /** The shapes that its maps need, besides the world's. */
  readonly atlases: readonly (readonly [UsAtlas, UsTopology])[];
}

export const REPORT_DATA_ID = 'report-data';
