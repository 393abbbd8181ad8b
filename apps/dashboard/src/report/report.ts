// A bulletin, or the report of `analyze`, as plain JSON. The file that is sent holds this and the script that draws it.
import type { DatasetSummary } from '@epistream/model';
import type { UsTopology } from '../charts/atlases';
import type { ActivityLevel } from '../figures/activity';
import type { Rows, RunQuery } from '../figures/ask';
import type { Curve } from '../figures/curve';
import type { UsAtlas } from '../figures/drawing';
import type { Figure } from '../figures/figure';
import type { DashboardView } from '../figures/view';
import type { Origin } from '../figures/wording';

export interface ReportSource {
  /** As of the ingestion that the options name, if they name one. */
  readonly dataset: DatasetSummary;
  /** The names of the files that it was read from. */
  readonly files: readonly string[];
  /** Adds those of the user's options that the query takes. The options passed here win, even when undefined. */
  readonly run: RunQuery;
}

export interface ReportRequest {
  /** A report covers a range of days and has the analyses. A bulletin is about the latest period. */
  readonly kind: 'bulletin' | 'report';
  readonly sources: readonly ReportSource[];
  /** The user's options. */
  readonly params: URLSearchParams;
  readonly title?: string | undefined;
  /** The day of writing, as `YYYY-MM-DD`. */
  readonly today: string;
}

export type Definitions = DashboardView['definitions'];

/** A cell of the overview: a figure or a word, and smaller words under it. */
export interface Entry {
  readonly text: string;
  readonly detail?: string | undefined;
}

/** One disease in the table that opens the document. */
export interface OverviewRow {
  readonly name: Entry;
  /** The id of its section, if it has one. */
  readonly section?: string | undefined;
  readonly curve: Curve;
  readonly latest: Entry;
  readonly before?: Entry | undefined;
  readonly rate?: Entry | undefined;
  readonly positivity?: Entry | undefined;
  readonly level?: { readonly level: ActivityLevel; readonly detail?: string } | undefined;
  readonly trend?: { readonly signals: Partial<Rows['situation']>; readonly detail?: string | undefined } | undefined;
  readonly outlook?: Entry | undefined;
}

export interface Finding {
  /** What it is about, which stands in bold before it. */
  readonly subject?: string;
  readonly text: string;
}

export interface Section {
  readonly id: string;
  readonly title: string;
  readonly origin: Origin;
  readonly summary: readonly string[];
  readonly figures: readonly Figure[];
  /** What the queries say of its figures, each said once. */
  readonly notes: readonly string[];
  /** What they say of single places in its map and table. These are many, and stand at the end of the document. */
  readonly placeNotes: readonly string[];
}

export interface Report {
  /** Such as `Weekly bulletin`. */
  readonly kind: string;
  readonly title: string;
  /** The places and the days that it covers, and the day of writing. */
  readonly dateline: readonly string[];
  /** What a reader must know before any figure, such as that the data is old. */
  readonly warnings: readonly string[];
  readonly findings: readonly Finding[];
  readonly attention: { readonly items: readonly Finding[]; readonly remarks: readonly string[] };
  readonly overview: {
    readonly rows: readonly OverviewRow[];
    /** The heading of the column `positivity`. */
    readonly ratioHeading: string;
    readonly remarks: readonly string[];
  };
  readonly sections: readonly Section[];
  /** What holds for every section. */
  readonly notes: readonly string[];
  readonly methods: Definitions;
  readonly credits: Definitions;
  /** The last day that it covers, and the day of writing, as `YYYY-MM-DD`. */
  readonly date: string | undefined;
  readonly written: string;
}

/** A report with the shapes that its maps need, besides the world's and the agency's own. */
export interface ReportFile extends Report {
  readonly atlases: readonly (readonly [UsAtlas, UsTopology])[];
}

export const REPORT_DATA_ID = 'report-data';
