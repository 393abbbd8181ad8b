// Finds the table in a JSON document: the collection of records that holds the most values, wherever it lies.
import { FileError, getOrCreate } from '@epistream/model';

export type JsonObject = Readonly<Record<string, unknown>>;

/** A step into a document: a property's name, or `EACH` for every item of a collection. */
const EACH = Symbol('each');
type Step = string | typeof EACH;

const DEEPEST = 12;
/** A collection's shape shows in its first items. */
const ITEMS_WEIGHED = 200;
/** GeoJSON, ArcGIS and Opendatasoft put a record's own values under one of these. */
const WRAPPERS = new Set(['properties', 'attributes', 'fields']);
/** What those formats, CKAN and Socrata add to a record for their own use. */
const PLUMBING = /^(geometry|bbox|_id|_full_text|:.*)$/;
/** The numbers of an outer record that hold for each record within it. Any other would be counted once for each. */
const LABELLING_NUMBER = /^(iso|epi|mmwr)?[_ ]?(year|week|month|day|date)$|code|(^|[_ ])id$|fips|^population/i;

export interface JsonRecord {
  /** By column, a text, a number, a boolean or null. */
  readonly values: ReadonlyMap<string, unknown>;
  /** A GeoJSON feature's. */
  readonly geometry: unknown;
}

export interface JsonTable {
  readonly records: readonly JsonRecord[];
  /** The properties that were not read, since they are lists within a record, or figures of a record around it. */
  readonly ignored: readonly string[];
}

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isScalar = (value: unknown): boolean => typeof value !== 'object' || value === null;
const isList = (value: unknown): value is readonly unknown[] => Array.isArray(value);
const isListOfScalars = (value: unknown): value is readonly unknown[] => isList(value) && value.every(isScalar);

/** The value at that path of names, or undefined. */
export function valueAt(value: unknown, ...path: readonly string[]): unknown {
  return path.reduce((inner, name) => (isObject(inner) && Object.hasOwn(inner, name) ? inner[name] : undefined), value);
}

/** The names that a document gives to the columns of rows that are lists, as pandas and Socrata do. */
function columnNamesBeside(holder: unknown): string[] | undefined {
  const given = [['columns'], ['fields'], ['meta', 'view', 'columns']].map((path) => valueAt(holder, ...path));
  const nameOf = (column: unknown): unknown =>
    isObject(column) ? (column.fieldName ?? column.name ?? column.id) : column;
  return given.find(isList)?.map((column) => String(nameOf(column)));
}

function zip(names: readonly unknown[], values: readonly unknown[]): JsonObject {
  return Object.fromEntries(names.map((name, i) => [String(name), values[i]]));
}

/** Turns rows that are lists, and columns that are lists, into records. Anything else stays as it is. */
function asRecords(value: unknown, holder: unknown): unknown {
  if (isList(value) && value.length > 0 && value.every(isList)) {
    const names = columnNamesBeside(holder);
    if (names) return value.map((row) => zip(names, row));
    const isHeaded = value[0]!.every((name) => typeof name === 'string');
    return isHeaded ? value.slice(1).map((row) => zip(value[0]!, row)) : value;
  }
  if (!isObject(value)) return value;
  // pandas writes each column as an object whose keys are the rows' numbers.
  const asList = (column: unknown): unknown => (isObject(column) && '0' in column ? Object.values(column) : column);
  const columns = Object.values(value).map(asList);
  if (columns.length < 2 || !columns.every(isListOfScalars)) return value;
  if (columns.some(({ length }) => length !== columns[0]!.length)) return value;
  const names = Object.keys(value);
  return columns[0]!.map((_, row) =>
    zip(
      names,
      columns.map((column) => column[row]),
    ),
  );
}

function shapeOf(value: unknown): string | undefined {
  const record = isList(value) ? value[0] : value;
  return isObject(record) ? `${isList(value)} ${Object.keys(record)[0]}` : undefined;
}

/** Whether the object's keys are data, such as dates or places, and not the names of properties. */
function isKeyedByData(object: JsonObject): boolean {
  const entries = Object.entries(object);
  if (entries.length < 2) return false;
  if (entries.every(([key]) => /^\d+[-/.]\S+$|^\d{4}$/.test(key))) return true;
  const shapes = new Set(entries.map(([, value]) => (isList(value) && value.length === 0 ? '' : shapeOf(value))));
  shapes.delete('');
  return shapes.size === 1 && !shapes.has(undefined);
}

function isCollection(value: unknown): boolean {
  return isList(value) ? value.some(isObject) : isObject(value) && isKeyedByData(value);
}

/** Puts a record's own values in `into`, with those of inner objects under dotted names. Gives the lists within it. */
function flatten(record: JsonObject, into: Map<string, unknown>, prefix = '', depth = 0): string[] {
  const lists: string[] = [];
  for (const [name, value] of Object.entries(record)) {
    if (PLUMBING.test(name) || (name === 'type' && value === 'Feature')) continue;
    if (isScalar(value)) into.set(prefix + name, value);
    else if (!isObject(value) || depth === DEEPEST || isKeyedByData(value)) lists.push(prefix + name);
    else lists.push(...flatten(value, into, depth === 0 && WRAPPERS.has(name) ? '' : `${prefix}${name}.`, depth + 1));
  }
  return lists;
}

/** The path to the collection that holds the most values. */
function heaviestPath(document: unknown): readonly Step[] | undefined {
  const found = new Map<string, { readonly path: readonly Step[]; values: number }>();
  const weigh = (given: unknown, holder: unknown, path: readonly Step[], weight: number): void => {
    if (isScalar(given) || path.length > DEEPEST) return;
    const value = asRecords(given, holder);
    if (!isCollection(value)) {
      for (const [name, inner] of isObject(value) ? Object.entries(value) : []) {
        // The lists of columns that go with rows would outweigh a few rows.
        const isOutline = /^(meta|schema|columns|fields)$/.test(name) && !path.includes(EACH);
        if (!PLUMBING.test(name) && !isOutline) weigh(inner, value, [...path, name], weight);
      }
      return;
    }
    const items = Object.values(value as JsonObject);
    const each = weight * Math.max(1, items.length / ITEMS_WEIGHED);
    const inner = [...path, EACH] as const;
    const tally = getOrCreate(found, JSON.stringify(inner), () => ({ path: inner, values: 0 }));
    for (const item of items.slice(0, ITEMS_WEIGHED)) {
      const own = new Map<string, unknown>(isScalar(item) ? [['value', item]] : []);
      if (isObject(item) && !isKeyedByData(item)) flatten(item, own);
      tally.values += each * own.size;
      weigh(item, value, inner, each);
    }
  };
  weigh(document, undefined, [], 1);
  return [...found.values()].filter(({ values }) => values > 0).sort((a, b) => b.values - a.values)[0]?.path;
}

/** A record within another has that one's labels too, and an item of a keyed collection has its key as a column. */
export function findRecords(document: unknown): JsonTable {
  const path = heaviestPath(document);
  if (path === undefined) throw new FileError('the JSON holds no list of records');
  const records: JsonRecord[] = [];
  const ignored = new Set<string>();

  const labelsOf = (record: JsonObject, outer: ReadonlyMap<string, unknown>): Map<string, unknown> => {
    const [labels, own] = [new Map(outer), new Map<string, unknown>()];
    flatten(record, own);
    for (const [name, value] of own) {
      const isFigure = typeof value === 'number' || (typeof value === 'string' && /^-?[\d.]+$/.test(value));
      if (isFigure && !LABELLING_NUMBER.test(name)) ignored.add(name);
      else if (value !== null) labels.set(name, value);
    }
    return labels;
  };

  const descend = (given: unknown, holder: unknown, depth: number, outer: ReadonlyMap<string, unknown>): void => {
    const step = path[depth];
    if (step === undefined) {
      const values = new Map(outer);
      if (isObject(given)) for (const name of flatten(given, values)) ignored.add(name);
      else if (isScalar(given)) values.set('value', given);
      records.push({ values, geometry: valueAt(given, 'geometry') });
    } else if (step === EACH) {
      const items = asRecords(given, holder);
      if (isList(items)) for (const item of items) descend(item, items, depth + 1, outer);
      const column = outer.has('key') ? `key ${depth + 1}` : 'key';
      for (const [key, item] of isObject(items) ? Object.entries(items) : []) {
        descend(item, items, depth + 1, new Map(outer).set(column, key));
      }
    } else if (isObject(given)) {
      descend(valueAt(given, step), given, depth + 1, path[depth - 1] === EACH ? labelsOf(given, outer) : outer);
    }
  };
  descend(document, undefined, 0, new Map());
  return { records, ignored: [...ignored] };
}
