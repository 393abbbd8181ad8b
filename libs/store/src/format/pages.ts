// A partition numbers a dataset's locations as it first meets them. Tables keep neighbouring ordinals together in one
// field, a page, because a store's cost goes by fields far more than by bytes, and most ingestions touch every location.
import { allocateFloats, getOrCreate } from '@epistream/model';
import { bytesToFloats, floatsToBytes } from './bytes';

export const PAGE_ROWS = 32;

export interface Address {
  readonly partition: number;
  readonly ordinal: number;
}

export function pageOf(ordinal: number, pageRows = PAGE_ROWS): number {
  return Math.floor(ordinal / pageRows);
}

/** A page that holds some of a list of addresses. */
export interface WantedPage {
  readonly partition: number;
  readonly page: number;
  /** For each of the page's rows, the index of its address in that list. */
  readonly indices: (number | undefined)[];
}

/** The pages that hold the addresses, in the order in which they are first needed. No address may repeat. */
export function pagesHolding(addresses: readonly (Address | undefined)[], pageRows = PAGE_ROWS): WantedPage[] {
  const pages: WantedPage[] = [];
  const byPartition: Map<number, WantedPage>[] = [];
  addresses.forEach((address, index) => {
    if (!address) return;
    const { partition, ordinal } = address;
    const page = pageOf(ordinal, pageRows);
    const create = (): WantedPage => (pages[pages.length] = { partition, page, indices: [] });
    getOrCreate((byPartition[partition] ??= new Map()), page, create).indices[ordinal % pageRows] = index;
  });
  return pages;
}

/** A page's numbers, by row. They are stored as doubles: each row's length, then its numbers. */
export type Rows = (Float64Array | undefined)[];

/** Decodes a page. The rows may share the bytes' memory. */
export function readRows(bytes: Uint8Array | undefined): Rows {
  const rows: Rows = [];
  if (!bytes) return rows;
  const floats = bytesToFloats(bytes);
  for (let at = 0; at < floats.length;) {
    const length = floats[at++]!;
    rows.push(length > 0 ? floats.subarray(at, (at += length)) : undefined);
  }
  return rows;
}

export function rowsToBytes(rows: Rows): Uint8Array {
  let length = rows.length;
  for (const row of rows) length += row?.length ?? 0;
  const floats = allocateFloats(length);
  let at = 0;
  for (const row of rows) {
    floats[at++] = row?.length ?? 0;
    if (row) floats.set(row, at);
    at += row?.length ?? 0;
  }
  return floatsToBytes(floats);
}

/** One page of one series. */
export interface SeriesPage {
  readonly metric: string;
  readonly page: number;
}

/** All of a dataset's series share its tables, since a store's tables cost far more than its fields. No name holds a tab. */
export function seriesPageField({ metric, page }: SeriesPage): string {
  return `${page}\t${metric}`;
}

export function parseSeriesPageField(field: string): SeriesPage {
  return { metric: field.slice(field.indexOf('\t') + 1), page: Number.parseInt(field, 10) };
}
