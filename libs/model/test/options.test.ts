import { describe, expect, it } from 'vitest';
import {
  choiceOption,
  dayOption,
  InputError,
  listOption,
  numberOption,
  readOptions,
  switchOption,
  topOption,
} from '../src';

const OPTIONS = {
  order: choiceOption('', ['slope', 'sum'], 'slope'),
  k: numberOption('', { min: 0, max: 100, whole: true }, 4),
  top: topOption('', 50),
  from: dayOption(''),
  country: listOption('', 'NAME'),
  replace: switchOption(''),
};

describe('options', () => {
  it('take their defaults when not given', () => {
    expect(readOptions(OPTIONS, {})).toEqual({
      order: 'slope',
      k: 4,
      top: 50,
      from: undefined,
      country: [],
      replace: false,
    });
  });

  it('are read from text in any case, and keep a value of 0', () => {
    const raw = { order: 'SUM', k: '0', top: 'All', from: '1970-01-01', country: 'Korea, South', replace: '' };
    expect(readOptions(OPTIONS, raw)).toEqual({
      order: 'sum',
      k: 0,
      top: 'all',
      from: 0,
      country: ['Korea, South'],
      replace: true,
    });
  });

  it.each([
    [{ ordr: 'sum' }, 'unknown option "ordr"; did you mean "order"?'],
    [{ constructor: '1' }, 'unknown option "constructor"'],
    [JSON.parse('{"__proto__":"1"}'), 'unknown option "__proto__"'],
    [{ order: 'peak' }, 'option order must be one of slope, sum, not "peak"'],
    ...['2.5', '101', '-1', '', '0x10', 'NaN'].map((k) => [
      { k },
      `option k must be a whole number from 0 to 100, not "${k}"`,
    ]),
    [{ top: 0 }, 'or all, not "0"'],
    [{ from: '2021-02-30' }, 'option from must be a day written YYYY-MM-DD'],
    [{ replace: 'maybe' }, 'option replace must be true or false'],
    [{ k: [1, 2] }, 'option k was given more than once'],
    [{ country: 'x'.repeat(301) }, 'option country is longer than 300 characters'],
    [{ country: Array(301).fill('x') }, 'option country may be given at most 300 times'],
  ])('are refused with the cause (%#)', (raw, message) => {
    expect(() => readOptions(OPTIONS, raw)).toThrow(InputError);
    expect(() => readOptions(OPTIONS, raw)).toThrow(message);
  });
});
