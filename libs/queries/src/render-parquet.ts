import { setImmediate as otherWork } from 'node:timers/promises';
import { type Cell, parseDay } from '@epistream/model';
import type { SchemaElement } from 'hyparquet';
import { findQuery } from './catalogue';
import type { Answer, ColumnType, Row } from './query';

export const PARQUET_MEDIA_TYPE = 'application/vnd.apache.parquet';

/** Bounds the memory that a result takes, and the time for which other work waits. */
const ROWS_PER_GROUP = 32_768;
/** The names that queries give to columns of days. */
const DAY_COLUMN = /(^|_)(date|week|origin|published)$/;

const ELEMENTS = {
  string: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  day: { type: 'INT32', converted_type: 'DATE' },
  integer: { type: 'INT32' },
  number: { type: 'DOUBLE' },
  boolean: { type: 'BOOLEAN' },
} as const satisfies Record<ColumnType | 'day', Omit<SchemaElement, 'name'>>;

/** Where a query declares several types for a column, its options choose one for all rows, so any value shows which. */
function typeOf(name: string, declared: readonly ColumnType[], example: Cell | undefined): keyof typeof ELEMENTS {
  const isText = example === undefined || typeof example === 'string';
  const type = declared.find((other) => (other === 'string') === isText) ?? declared[0]!;
  const holdsDays = DAY_COLUMN.test(name) && (example === undefined || parseDay(String(example)) !== undefined);
  return type === 'string' && holdsDays ? 'day' : type;
}

function cellAs(type: keyof typeof ELEMENTS, cell: Cell): Cell | undefined {
  if (cell === null) return null;
  return type === 'day' ? parseDay(String(cell)) : type === 'string' ? String(cell) : cell;
}

/** There is at least one, so that a result with no rows still gets its columns. */
async function* groupsOf({ rows }: Answer): AsyncGenerator<Row[]> {
  let group: Row[] = [];
  for await (const batch of rows) {
    for (const row of batch) {
      if (group.push(row) < ROWS_PER_GROUP) continue;
      yield group;
      group = [];
    }
  }
  yield group;
}

/** Typed columns, with days as dates. The result's `meta` is kept as JSON under the file's key `epistream`. */
export async function* renderParquet(result: Answer): AsyncGenerator<Buffer> {
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer');
  const { meta } = result;
  const { columns: declared, textInParquet = [] } = findQuery(meta.query);
  const writer = new ByteWriter();
  const written = (): Buffer => {
    const bytes = Buffer.from(writer.getBuffer());
    writer.index = 0;
    return bytes;
  };

  let types: (keyof typeof ELEMENTS)[] | undefined;
  let file: InstanceType<typeof ParquetWriter> | undefined;
  for await (const group of groupsOf(result)) {
    types ??= meta.columns.map((name, i) => {
      if (textInParquet.includes(name)) return 'string';
      const own = Object.hasOwn(declared, name) ? declared[name]! : 'number';
      return typeOf(name, [own].flat(), group.find((row) => row[i] !== null)?.[i]);
    });
    file ??= new ParquetWriter({
      writer,
      schema: [
        { name: 'root', num_children: types.length },
        ...types.map((type, i) => ({
          name: meta.columns[i]!,
          repetition_type: 'OPTIONAL' as const,
          ...ELEMENTS[type],
        })),
      ],
      kvMetadata: [{ key: 'epistream', value: JSON.stringify(meta) }],
    });
    const columnData = types.map((type, i) => ({
      name: meta.columns[i]!,
      data: group.map((row) => cellAs(type, row[i]!)),
    }));
    await file.write({ columnData, rowGroupSize: ROWS_PER_GROUP });
    yield written();
    await otherWork();
  }
  await file!.finish();
  yield written();
}
