import type { RawOptions, RulesDocument, SchemaDocument } from '@epistream/model';

export interface LoadProgress {
  readonly source: string;
  readonly phase: string;
  /** `total` is 0 when it is not known. */
  readonly done: number;
  readonly total: number;
}

export interface LoadOptions {
  /** Only a name: by default, the one that the first source's layout feeds. */
  readonly dataset?: string | undefined;
  /** Each source is the whole truth for its metrics. */
  readonly replace?: boolean | undefined;
  /**
   * The day on which the sources were published, as `YYYY-MM-DD`. By default it is today. With `from-name`
   * each file has the day in its name, and a source may be a folder.
   */
  readonly published?: string | undefined;
  readonly title?: string | undefined;
  readonly credit?: string | undefined;
  /** How files are read, named as the flags: `as`, `date`, `metrics`, `date-order` and so on. */
  readonly reading?: RawOptions;
  /** Any part of a schema, by which the files are read. */
  readonly schema?: SchemaDocument | undefined;
  /** The path or URL of the agency's own table or GeoJSON of places, which is applied after the sources. */
  readonly places?: string | undefined;
  /** The agency's own rules, which the query `watchlist` applies. */
  readonly rules?: Partial<RulesDocument> | undefined;
  /** Columns to read besides the layout's usual ones, where a file has them. */
  readonly alsoRead?: readonly string[];
  /** @deprecated It has no effect: a table is made when it is first asked for. */
  readonly materialise?: readonly string[];
  readonly onProgress?: (progress: LoadProgress) => void;
  readonly onWarning?: (warning: string) => void;
  /** Hears, in one line, how each table in no built-in layout was read, and when one replaces an earlier export. */
  readonly onReading?: (summary: string) => void;
}
