import { publicNameOf } from '@epistream/model';
import { expect, it } from 'vitest';
import { describeWithReference, reference } from '../../../test/support/reference';
import { readPublication } from '../src';
import { optionsOf } from './support';
import { figuresOf } from './tables';

const readLiving = (name, raw = {}) =>
  readPublication({ path: reference(`data/living/${name}`), name }, optionsOf(raw));

describeWithReference('the files that are published today', () => {
  it.each([
    ['flusight_admissions.csv.gz', 'value', 'count', 'US', '2025-02-08', 54_271],
    ['flusight_time-series.csv.gz', 'observation[target=wk inc flu hosp]', 'count', 'US', '2025-02-08', 54_380],
    ['ilinet_states.csv.gz', 'ILITOTAL', 'count', 'Alabama', '2010-10-09', 249],
    ['erviss_rates.csv.gz', 'value[age=0-4,indicator=ILIconsultationrate]', 'rate', 'Austria', '2026-04-05', 857.6],
    ['rki_influenza.tsv.gz', 'Fallzahl[Altersgruppe=60+]', 'count', 'Bayern', '2026-02-01', 1491],
    ['opendengue_national.zip', 'dengue_total', 'count', 'INDIA', '2019-05-05', 157_315 / 365],
    ['jhu_measles.csv', 'value[outcome_type=case_lab-confirmed]', 'count', 'Adams, Colorado', '2025-08-14', 0],
    [
      'wastewater_flu_a.csv.gz',
      'State/Territory_WVAL[Data_Collection_Period=All Results]',
      'rate',
      'Alabama',
      '2025-03-29',
      5.886548104379504,
    ],
  ])('reads %s with no flag', async (file, name, measure, id, date, figure) => {
    const publication = await readLiving(file);
    const metric = publication.metrics.find((other) => other.name === name)!;
    expect([publicNameOf(publication.metrics[0]!), metric.measure]).toEqual([publicNameOf(metric), measure]);
    expect(figuresOf(publication, id, name)[date]).toBe(figure);
  });

  it('counts a line list once its date and its status are chosen', async () => {
    await expect(readLiving('mpox_line_list.csv.gz')).rejects.toThrow(/Date_confirmation.*--keep Status=confirmed/);
    const chosen = { 'date-column': 'Date_confirmation', keep: 'Status=confirmed' };
    const days = Object.entries<number>(figuresOf(await readLiving('mpox_line_list.csv.gz', chosen), 'Spain'));
    expect(days.reduce((sum, [date, cases]) => sum + (date.startsWith('2022-06') ? cases : 0), 0)).toBe(1060);
  });
});
