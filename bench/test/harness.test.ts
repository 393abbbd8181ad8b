import { describe, expect, it } from 'vitest';
import { interleave, medianRatio } from '../measure';
import { markdownTable, versus } from '../report';
import { checkSameTable } from '../tables';

describe('the check of a peer’s table', () => {
  const ours = 'area,sum,mean\n"Korea, South",0,0.3333333333333333\nPeru,5,\n';

  it('allows for rounding and for other spellings of a number', () => {
    const theirs = 'area,sum,mean\r\n"Korea, South",0.0,0.33333333333333337\r\nPeru,5e0,\r\n';
    expect(() => checkSameTable('means', ours, theirs)).not.toThrow();
  });

  it.each([
    ['a wrong number', ours.replace('0.33333', '0.33334'), 2],
    ['a wrong name', ours.replace('Peru', 'Chad'), 3],
    ['a zero for a blank', ours.replace('5,', '5,0'), 3],
    ['a missing row', ours.replace('Peru,5,\n', ''), 3],
    ['an extra row', `${ours}Chad,1,1\n`, 4],
  ])('refuses %s', (_fault, theirs, line) => {
    expect(() => checkSameTable('means', ours, theirs)).toThrow(`means differs on line ${line}`);
  });

  it('refuses to compare empty tables', () => {
    expect(() => checkSameTable('means', 'area\n', 'area\n')).toThrow('no rows');
  });
});

describe('an interleaved run', () => {
  it('drops the warm-up, rotates the order, and gives a slow contender a third of the rounds', async () => {
    let clock = 0;
    const run = async () => ++clock;
    const samples = await interleave({ a: { run }, b: { run }, c: { run, slow: true } }, { rounds: 3 });
    expect(samples).toEqual({ a: [3, 7, 8], b: [4, 6, 9], c: [5] });
  });

  it('takes ratios within each shared round', () => {
    expect(medianRatio([1, 20, 9, 1000], [2, 10, 1])).toBe(2);
  });

  it('marks each target met or missed', () => {
    const table = markdownTable([versus([1], [2], ['at most', 0.5]), versus([2], [2], ['under', 1])]);
    expect(table.split('\n').slice(2)).toEqual([
      '| 1 ms | 2 ms | 0.5× | at most 0.5×: met |',
      '| 2 ms | 2 ms | 1× | under 1×: **missed** |',
    ]);
  });
});
