import { renderCsv, renderJson } from './render';
import { PARQUET_MEDIA_TYPE, renderParquet } from './render-parquet';

/** The forms in which an answer can be written. The first is the gateway's default. */
export const FORMATS = {
  json: { mediaType: 'application/json', render: renderJson },
  csv: { mediaType: 'text/csv', render: renderCsv },
  parquet: { mediaType: PARQUET_MEDIA_TYPE, render: renderParquet },
};

export type Format = keyof typeof FORMATS;
