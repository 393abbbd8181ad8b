import { describe, expect, it } from 'vitest';
import { disjointBands, isUnknownLabel } from '../src';

describe('age bands', () => {
  it.each([[['0-12 meses', '13 a 24 meses', '2 a 4 años']], [['0-0.49', '0.5-0.99', '1-1.99', '2-4']]])(
    'do not overlap in %j',
    (labels) => {
      expect(disjointBands(labels).bands).toEqual(labels);
    },
  );

  it.each(['NC', 'Edad sin esp.', 'Age unknown', 'keine Angabe'])('hold those of unknown age under %s', (label) => {
    expect(isUnknownLabel(label)).toBe(true);
  });
});
