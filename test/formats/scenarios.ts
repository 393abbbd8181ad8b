// What is stored for the fixtures. Each scenario fills the dataset `kept`, and has one more file to go on with.
import { formatDay, parseDay, range } from '@epistream/model';
import { generateOutbreak, reviseOutbreak, toTimeSeriesCsv } from '@epistream/sample';
import { send, upload } from '../support/http';
import { seriesFile } from '../support/series-file';
import { vintageFile } from '../support/vintage-file';

const csv = (publication) => [...toTimeSeriesCsv(publication)].join('');
const first = generateOutbreak({ locations: 6, days: 400, start: '2022-12-20', metrics: ['cases'] });
const second = reviseOutbreak(first, { seed: 1, newDays: 3, corrections: 10 });
const third = { ...second, locations: second.locations.slice(1) };
const ofKept = (queries) => queries.map((query) => `kept/${query}`);
const TABLES = ['monthly-means', 'weekly-stats', 'clusters'];

const outbreak = {
  suffix: '',
  results: ofKept([...TABLES, 'trends', 'daily', 'locations', 'revisions', 'daily?as-of=1']),
  others: ['kept', 'kept/ingestions', 'sample/locations', 'sample/monthly-means?metric=vaccinations', 'gone'],
  next: csv(reviseOutbreak(third, { seed: 2, newDays: 3, corrections: 5 })),
  async fill(url) {
    for (const file of [csv(first), csv(second), 'not a table']) await upload(url, 'kept', file);
    await upload(url, 'kept', csv(third), 'wait=true&replace=true');
    await upload(url, 'sample', '', 'wait=true&source=sample:4x20');
    await upload(url, 'gone', seriesFile({ Peru: [1, 2] }));
    await send(`${url}/v1/datasets/gone`, { method: 'DELETE' });
  },
};

/** The weeks from `from` up to `to`. `extra` is added to Peru's figures, and so revises them or makes an outbreak. */
function weeksByAge(from, to, { diseases = ['Measles', 'Pertussis'], extra = 0 } = {}) {
  const rows = range(from, to).flatMap((week) =>
    ['Chile', 'Kenya', 'Peru'].flatMap((country, c) =>
      diseases.flatMap((disease) =>
        ['0-4', '5-14', '15+', '0-14', 'Unknown'].map((age, a) => {
          const cases = 3 + disease.length + ((7 * week + 3 * c + a) % 5) + (country === 'Peru' ? extra : 0);
          return [
            formatDay(parseDay('2023-10-01') + 7 * week),
            country,
            disease,
            age,
            cases,
            20 + a + (week % 3),
          ].join();
        }),
      ),
    ),
  );
  return ['week_ending,country,disease,age_group,new_cases,beds_occupied', ...rows, ''].join('\n');
}

/** What format 3 added: a withheld count, an undo and a correction. An earlier release has no schema to give. */
async function undoAndCorrect(url) {
  const kept = `${url}/v1/datasets/kept`;
  const { status, json: schema } = await send(`${kept}/schema`);
  if (status !== 200) return;
  const applied = async (sent) => {
    const { json } = await sent;
    if (json.status !== 'applied') throw new Error(JSON.stringify(json));
  };
  await applied(upload(url, 'kept', weeksByAge(20, 21).replace(/,0-4,\d+,/, ',0-4,<5,')));
  await applied(upload(url, 'kept', weeksByAge(10, 12, { diseases: ['Mumps'] })));
  await applied(send(`${kept}/ingestions/5/undo?wait=true`, { method: 'POST' }));
  schema.metrics[1].measure = 'rate';
  await applied(send(`${kept}/schema`, { method: 'PUT', body: JSON.stringify(schema) }));
}

const strata = {
  suffix: '-strata',
  results: ofKept([
    ...TABLES,
    'series',
    'series?as-of=1',
    'series?as-of=2&where=disease%3DPertussis',
    'series?where=age_group%3D0-4&by=world',
    'series?metric=beds_occupied&where=age_group%3D5-14&every=month',
    'monthly-means?where=disease%3DPertussis',
    'revisions',
  ]),
  others: [
    'kept',
    'kept/ingestions',
    'kept/announcements',
    'vintages/revisions',
    'vintages/daily?as-of=2024-01-06',
    'defined',
  ],
  next: weeksByAge(29, 32, { extra: 1 }),
  async fill(url, caughtUp) {
    for (const file of [weeksByAge(0, 28), weeksByAge(26, 29, { extra: 2 }), weeksByAge(29, 30, { extra: 60 })]) {
      await upload(url, 'kept', file);
      await caughtUp('kept');
    }
    await upload(url, 'vintages', vintageFile(5));
    await undoAndCorrect(url);
    await caughtUp('kept');
    const metrics = [
      { name: 'rate_per_100k', kind: 'daily' },
      { name: 'visits', kind: 'daily', period: 'week' },
    ];
    await send(`${url}/v1/datasets/defined`, { method: 'PUT', body: JSON.stringify({ metrics }) });
  },
};

export const SCENARIOS = { outbreak, strata };
