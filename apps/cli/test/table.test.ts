import { expect, it } from 'vitest';
import { layOutTable } from '../src/terminal/table';

it.each([
  [94.19124105872386, '94.19'],
  [-0.0496518647885648, '-0.04965'],
  [52.99999871, '53.00'],
  [1234567.891234, '1234568'],
  [1 / 3e9, '3.333e-10'],
  [0.1 + 0.2, '0.3'],
  [33.93911, '33.93911'],
  [Number.MAX_SAFE_INTEGER, '9007199254740991'],
])('shows %d as %s', (figure, text) => {
  expect(layOutTable(['x'], [[figure]])[2]).toBe(text);
});

it('lines numbers up on the decimal point, under the end of their heading', () => {
  expect(layOutTable(['threshold'], [[100 / 3], [430], [null]])).toEqual([
    'threshold',
    '─────────',
    '    33.33',
    '   430',
    '',
  ]);
});
