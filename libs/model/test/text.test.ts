import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compareText, csvLine, suggestion } from '../src';

const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 5 });

describe('a line of CSV', () => {
  it.each(['=1+1', '+1', '-1', '@SUM(A1)', '  =1', '\tx', '\rx', '=A1,"b"'])(
    'keeps %j from running as a formula',
    (text) => {
      expect(parse(csvLine([text, 1]))).toEqual([[`'${text}`, '1']]);
    },
  );

  it('leaves negative numbers as numbers, unrounded, and absent ones empty', () => {
    expect(csvLine([-5, -1 / 3, null, -0, true, 'Guinea-Bissau'])).toBe(
      '-5,-0.3333333333333333,,0,true,Guinea-Bissau\n',
    );
  });

  it('reads back as the text that went in, even where a semicolon or a tab also ends a field', () => {
    const name = textOf('a', ',', ';', '"', '\n', '\r', '\t', ' ', '=').map((text) => `x${text}`);
    const roundTrip = fc.property(fc.array(name, { minLength: 1 }), (cells) => {
      expect(parse(csvLine(cells), { delimiter: [',', ';', '\t'] })).toEqual([cells]);
    });
    fc.assert(roundTrip, { seed: 1 });
  });
});

describe('text', () => {
  it('sorts by code point, which is the order of its UTF-8 bytes', () => {
    const text = textOf('Z', 'a', 'é', 'Ｚ', '𝐙', '😀', '😁');
    const order = fc.property(text, text, (a, b) => {
      expect(Math.sign(compareText(a, b))).toBe(Buffer.compare(Buffer.from(a), Buffer.from(b)));
    });
    fc.assert(order, { seed: 1, numRuns: 500 });
  });

  it('suggests the nearest name, or one that holds all that was typed', () => {
    const names = ['Kenya', 'Korea, South', 'France'];
    expect(suggestion('frnace', names)).toBe('; did you mean "France"?');
    expect(suggestion('korea', names)).toBe('; did you mean "Korea, South"?');
    expect(suggestion('korea', [])).toBe('');
  });
});
