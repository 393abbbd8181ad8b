// The template against JSON.stringify and JSON.parse.
import { formatDay, parseDay } from '@epistream/model';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseDayReport } from '../src/kafka/observation-records';
import { RecordTemplate } from '../src/kafka/record-template';
import { AT } from '../src/kafka/records/batch-layout';
import { BatchWriter } from '../src/kafka/records/batch-writer';
import { RecordCursor } from '../src/kafka/records/record-cursor';

const LOCATION = 'Côte "d\\Ivoire"/東';
const METRICS = ['cases', 'décès'];
const DAY = parseDay('2020-02-29');
const template = new RecordTemplate('jhu', LOCATION, METRICS);

function read(value) {
  const batch = new BatchWriter(Infinity);
  batch.add({ key: null, value });
  // The next record's bytes must never count.
  batch.add({ key: '}}', value: '12}}' });
  const sealed = batch.seal({ producerId: 0n, producerEpoch: 0, firstSequence: 0, time: 0 });
  const cursor = new RecordCursor(sealed.subarray(AT.records), 0);
  cursor.next();
  const day = template.read(cursor);
  return day === undefined ? undefined : { day, values: [...template.values] };
}

const recordWith = (number, date = '2020-02-29') =>
  `{"dataset":"jhu","location":${JSON.stringify(LOCATION)},"date":"${date}","values":{"cases":7,"décès":${number}}}`;

it('writes what JSON.stringify would, and nothing for a day with no number', () => {
  const number = fc.oneof(fc.integer(), fc.double({ min: -1e15, max: 1e15 }), fc.constant(NaN));
  fc.assert(
    fc.property(fc.integer({ min: -25_000, max: 47_000 }), fc.tuple(number, number), (day, numbers) => {
      template.values.set(numbers);
      const reported = METRICS.map((name, m) => [name, numbers[m]]).filter(([, value]) => !Number.isNaN(value));
      const record = { dataset: 'jhu', location: LOCATION, date: formatDay(day), values: Object.fromEntries(reported) };
      expect(template.write(day)?.toString()).toBe(reported.length > 0 ? JSON.stringify(record) : undefined);
    }),
    { seed: 1, numRuns: 500 },
  );
});

it.each(['0', '-0', '-0.0', '12', '-12.5', '0.001', '0.1234567890123', '999999999999999'])('reads %s', (number) => {
  expect(read(recordWith(number))).toEqual({ day: DAY, values: [7, Number(number) + 0] });
});

it.each([
  '',
  '-',
  '01',
  '-01',
  '1.',
  '.5',
  '1.2.3',
  '1e3',
  '+1',
  ' 1',
  'null',
  '"1"',
  '1234567890123456',
  '1,"more":2',
])('leaves the number %j to the parser', (number) => expect(read(recordWith(number))).toBeUndefined());

it.each(['2021-02-29', '2020-13-01', '2020-00-10', '2020/02/01', '2020-02-1x', '2020-2-1'])(
  'leaves the date %j to the parser',
  (date) => expect(read(recordWith(1, date))).toBeUndefined(),
);

it('reads a damaged record as the parser does, or not at all', () => {
  const edit = fc.tuple(fc.nat(60), fc.nat(2), fc.string({ unit: fc.constantFrom(...'0129.-,}"e '), maxLength: 2 }));
  const number = fc.oneof(
    fc.integer(),
    fc.integer().map((whole) => whole / 1000),
  );
  let taken = 0;
  fc.assert(
    fc.property(number, fc.array(edit, { maxLength: 2 }), (figure, edits) => {
      const damage = (text, [back, cut, added]) =>
        text.slice(0, text.length - back) + added + text.slice(text.length - back + cut);
      const value = Buffer.from(edits.reduce(damage, recordWith(figure)));
      const found = read(value);
      if (!found) return;
      taken++;
      // The year's limits are the run's business.
      if (Math.abs(found.day - DAY) > 25_000) return;
      expect(parseDayReport(value)).toEqual({ dataset: 'jhu', location: LOCATION, metrics: METRICS, ...found });
    }),
    { seed: 1, numRuns: 5000 },
  );
  expect(taken).toBeGreaterThan(1000);
});
