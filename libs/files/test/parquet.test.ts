import { gzipSync } from 'node:zlib';
import { FileError, range, TooLargeError } from '@epistream/model';
import { parquetMetadata } from 'hyparquet';
import { ByteWriter, parquetWriteBuffer } from 'hyparquet-writer';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { describe, expect, it } from 'vitest';
import { read, refusal, refusalText } from './support';
import { datesFrom, figuresOf, wave } from './tables';

const WEEKS = datesFrom('2024-01-06', 12, 7);
const COLUMNS = [
  { name: 'week_ending', data: WEEKS.map((day) => new Date(day)), type: 'TIMESTAMP' as const },
  { name: 'country', data: WEEKS.map(() => 'Korea, South'), type: 'STRING' as const },
  { name: 'cases', data: WEEKS.map((_, t) => (t === 1 ? null : wave(t))), type: 'INT32' as const },
  { name: 'rate', data: WEEKS.map(() => 1.234), type: 'FLOAT' as const },
];
const FILE = Buffer.from(parquetWriteBuffer({ columnData: COLUMNS, rowGroupSize: 5 }));

/** The file with its footer changed. */
function withFooter(change: (metadata) => void) {
  const metadata = parquetMetadata(new Uint8Array(FILE).buffer);
  for (const { columns } of metadata.row_groups) for (const { meta_data: part } of columns) delete part!.statistics;
  change(metadata);
  const writer = new ByteWriter();
  writeMetadata(writer, metadata);
  const body = FILE.subarray(0, FILE.length - 8 - FILE.readUInt32LE(FILE.length - 8));
  return Buffer.concat([body, Buffer.from(writer.getBuffer()), Buffer.from('PAR1')]);
}

const firstChunk = (metadata) => metadata.row_groups[0].columns[0].meta_data;

describe('a Parquet file', () => {
  it('is read across its row groups, also from within a gzip file', async () => {
    const expected = Object.fromEntries(WEEKS.flatMap((day, t) => (t === 1 ? [] : [[day, wave(t)]])));
    for (const file of [FILE, gzipSync(FILE), withFooter(() => {})]) {
      const publication = await read(file);
      expect(figuresOf(publication, 'Korea, South')).toEqual(expected);
      expect(figuresOf(publication, 'Korea, South', 'rate')['2024-01-06']).toBe(1.234);
    }
  });

  it.each([
    ['its expanded size', (metadata) => (firstChunk(metadata).total_uncompressed_size = 2n ** 31n), /expands to more/],
    [
      'its rows',
      (metadata) => (metadata.num_rows = (metadata.row_groups[0].num_rows = 2n ** 30n) + 7n),
      /expands to more/,
    ],
    [
      'a row group',
      (metadata) => (firstChunk(metadata).total_compressed_size = 2n ** 29n),
      /row group .* limit of 384 MiB/,
    ],
    [
      'its columns',
      (metadata) => metadata.schema.push(...range(0, 16_384).map(() => metadata.schema[1])),
      /16,384 columns/,
    ],
  ])('is refused by what its footer declares of %s', async (_, change, cause) => {
    const error = await refusal(withFooter(change));
    expect([error instanceof TooLargeError, error.message]).toEqual([true, expect.stringMatching(cause)]);
  });

  it('is refused by the length of its footer', async () => {
    const file = Buffer.concat([
      Buffer.from('PAR1'),
      Buffer.alloc(17 * 2 ** 20),
      Buffer.from('\0\0\x08\x01PAR1', 'latin1'),
    ]);
    expect(await refusalText(file)).toMatch(/footer is larger than the limit of 16 MiB/);
  });

  it.each([
    [FILE.subarray(0, -20), /Parquet file is damaged or cut short \(it has no footer\)/],
    [withFooter((metadata) => (metadata.num_rows += 1n)), /row counts disagree/],
    [withFooter((metadata) => (firstChunk(metadata).codec = 'LZO')), /compressed with LZO/],
    [withFooter((metadata) => (firstChunk(metadata).data_page_offset = 10n ** 6n)), /a part lies outside the file/],
  ])('is refused with its cause when it is damaged or unsupported (%#)', async (file, cause) => {
    expect(await refusalText(file)).toMatch(cause);
  });

  it('is read or refused, whichever byte is changed', async () => {
    for (let at = 4; at < FILE.length; at += 7) {
      const outcome = await read(Buffer.from(FILE).fill(FILE[at]! ^ 0x7f, at, at + 1)).catch((error) => error);
      if (outcome instanceof Error) expect(outcome, `byte ${at}`).toBeInstanceOf(FileError);
    }
  });
});
