import { formatDay, noteOf, noteWithAdvice, parseDay } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { fitName } from '../src/charts/fit-name';
import { dayTicks } from '../src/charts/time-axis';
import { remembering } from '../src/figures/ask';
import { showAge, showNumber, showOrdinal, showPercent } from '../src/figures/format';
import { magnitudeHeat } from '../src/figures/heat';
import { notesForReaders } from '../src/figures/reader-notes';
import { withCeiling } from '../src/views/place/ceiling';

describe('numbers and times', () => {
  it('keeps small values from reading as 0', () => {
    expect([1234567.8, 99.94, 0.000012345, -0].map(showNumber)).toEqual(['1,234,568', '99.9', '0.0000123', '0']);
  });

  it('gives growth as a signed percentage', () => {
    expect([0.394, -1, -0.001].map(showPercent)).toEqual(['+39%', '−100%', '0%']);
  });

  it('spells ranks', () => {
    expect([1, 2, 3, 11, 112, 289, 1001].map(showOrdinal).join(' ')).toBe('1st 2nd 3rd 11th 112th 289th 1,001st');
  });

  it('tells an age in its largest whole unit', () => {
    const now = Date.parse('2024-03-10T12:00:00Z');
    const ages = ['2024-03-10T11:59:30Z', '2024-03-10T10:30:00Z', '2024-03-08', '2021-01-01'].map((time) =>
      showAge(time, now),
    );
    expect(ages).toEqual(['just now', '1 hour ago', '2 days ago', '3 years ago']);
  });
});

describe('the time axis', () => {
  const labels = (first, last, width, period = 'day') => {
    const { values, label } = dayTicks(parseDay(first), parseDay(last), width, period);
    return values.map(label);
  };

  it('picks the finest round step that fits', () => {
    expect(labels('2020-01-22', '2023-03-09', 300)).toEqual(['2021', '2022', '2023']);
    expect(labels('2020-01-22', '2021-03-09', 300)).toEqual(['Jul 2020', 'Jan 2021']);
    expect(labels('2020-01-22', '2023-03-09', 200)).toEqual(['2021', '2022', '2023']);
    expect(labels('2024-02-01', '2024-02-29', 400)).toEqual(['5 Feb', '12 Feb', '19 Feb', '26 Feb']);
  });

  it('marks weekly figures on their own weekday', () => {
    expect(labels('2024-02-03', '2024-02-17', 900, 'week-ending')).toEqual(['3 Feb', '10 Feb', '17 Feb']);
  });

  it('has a tick for any span, however narrow the chart', () => {
    const first = parseDay('2020-01-22');
    const spans = Array.from({ length: 3000 }, (_, days) => first + days);
    expect(spans.filter((last) => dayTicks(first, last, 150, 'day').values.length === 0).map(formatDay)).toEqual([]);
  });
});

describe('a long name in a chart', () => {
  it('keeps a county’s state, however narrow the room', () => {
    const within = (length) => fitName('Los Angeles, California', (text) => text.length <= length);
    expect([23, 18, 5].map(within)).toEqual(['Los Angeles, California', 'Los Ang…, Califor…', 'Los…, Cali…']);
  });
});

describe('a heat map', () => {
  const binsOf = (values) => {
    const { cells, bins } = magnitudeHeat(
      ['A'],
      values.map((value, i) => ({ row: 'A', month: `2024-0${i + 1}`, value })),
      'Mean',
    );
    return cells.map(([, , bin]) => bins[bin].name);
  };

  it('puts each value in the bin that names it, and corrections apart', () => {
    expect(binsOf([0, 3, 10, 999, 250_000, -4])).toEqual([
      'under 10',
      'under 10',
      '10–100',
      '100–1K',
      '100K or more',
      'negative',
    ]);
  });

  it('steps more finely over a narrow range', () => {
    expect(binsOf([0.012, 0.03, 0.11])).toEqual(['under 0.015', '0.03–0.05', '0.1 or more']);
  });

  it('tells one value from the zeros around it', () => {
    expect(binsOf([0, 20, 0])).toEqual(['under 10', '10 or more', 'under 10']);
  });

  it('does not call zeros positive', () => {
    expect(binsOf([0, 0])).toEqual(['0 or more', '0 or more']);
  });
});

describe('a chart of reports and their forecast', () => {
  const reaching = (high, reported = 800) => ({
    kind: 'time',
    lines: [{ name: 'Reported', points: [[0, reported]] }],
    bands: [{ name: 'Forecast, 95%', points: [[7, 0, high]] }],
  });

  it('lets a very wide range run off the top, and says how far', () => {
    expect(withCeiling(reaching(88_522), true)).toMatchObject({
      drawing: { ceiling: 2000 },
      note: 'Above the top of the chart, “Forecast, 95%” reaches 88,500.',
    });
    expect(withCeiling(reaching(1900), true)).toEqual({ drawing: reaching(1900) });
  });

  it('leaves room above small counts, but not above small rates', () => {
    const ceilings = [true, false].map((isCount) => withCeiling(reaching(9, 2), isCount).drawing.ceiling);
    expect(ceilings).toEqual([undefined, 5]);
  });
});

describe('a query’s notes', () => {
  const reworded = (notes, hasControls = true) =>
    notesForReaders(notes, {
      chosen: new Map([['age', ['0-4']]]),
      nameOf: (id) => ({ LAZ: 'Lazio', '01': 'Alabama' })[id] ?? id,
      titleOf: (name) => name,
      hasControls,
    }).map(({ text }) => text);

  it('name menus and not options, by their codes alone', () => {
    const notes = [
      noteWithAdvice(
        'most-areas-stop-early',
        {},
        'most areas stop early',
        '; option to forecasts from an earlier week',
      ),
      noteOf('odd', {}, '"x; option to forecasts from an earlier week" is odd'),
      noteWithAdvice(
        'label-chosen',
        { column: 'age', label: '0-4' },
        'this is for 0-4 alone',
        '; option where chooses',
      ),
    ];
    expect(reworded(notes)).toEqual([
      'most areas stop early; move “To” back to forecast from an earlier week',
      '"x; option to forecasts from an earlier week" is odd',
    ]);
    expect(reworded(notes, false)[0]).toBe('most areas stop early');
  });

  it('name the places that they list, and leave dates and other words alone', () => {
    const note = noteOf('late', { areas: ['LAZ', '01'] }, 'LAZY on 2024-01-01: LAZ; 01');
    expect(reworded([note])).toEqual(['LAZY on 2024-01-01: Lazio; Alabama']);
  });
});

describe('remembered queries', () => {
  it('run once, but again after a failure', async () => {
    let runs = 0;
    const run = remembering(async () => (++runs === 1 ? Promise.reject(new Error('down')) : runs));
    await expect(run('daily', { by: 'world' })).rejects.toThrow('down');
    expect([await run('daily', { by: 'world' }), await run('daily', { by: 'world' }), await run('daily', {})]).toEqual([
      2, 2, 3,
    ]);
  });
});
