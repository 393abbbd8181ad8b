export interface Commit {
  /** The scope's head as the writer found it; undefined for a scope that did not exist. */
  readonly expectedHead: string | undefined;
  readonly head: string;
  /** Tables to empty before the writes. */
  readonly drops: readonly string[];
  /** By table, then field. Undefined removes the field. */
  readonly writes: ReadonlyMap<string, ReadonlyMap<string, Uint8Array | undefined>>;
}

/**
 * Tables of bytes, grouped in scopes. All that is in one scope changes together, guarded by the scope's head. Each
 * read of one table is atomic. Callers must not alter the bytes that they give or get.
 */
export interface Store {
  head(scope: string): Promise<string | undefined>;
  read(scope: string, table: string, fields: readonly string[]): Promise<(Uint8Array | undefined)[]>;
  readAll(scope: string, table: string): Promise<Map<string, Uint8Array>>;
  fields(scope: string, table: string): Promise<string[]>;
  /** All or nothing. False, with nothing written, when the head is not the expected one. */
  commit(scope: string, commit: Commit): Promise<boolean>;
  /** Tells of commits by any process. A notice can be lost, so it may only hasten a poll. Returns the way to stop. */
  watch(listener: (scope: string) => void): () => void;
  /** Of a store with a server of its own. It changes whenever that may have lost writes, as in a restart or a failover. */
  incarnation?(): Promise<string>;
  close(): Promise<void>;
}

/** A store that outlasts the process, and so can be damaged, or hold an earlier format. */
export interface DurableStore extends Store {
  /** By scope, the tables that are there: of all scopes, or of one. It may search the whole server. */
  inventory(scope?: string): Promise<Map<string, string[]>>;
}
