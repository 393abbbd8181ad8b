import assert from 'node:assert/strict';
import { groupBy } from '@epistream/model';
import { MATERIALISED_SIGNALS } from '@epistream/store';
import { type Deployment, until } from '../kafka/support/deployment';

/** Checks that the signals catch up, that what is materialised is what is computed, and that nothing is announced twice. */
export async function checkSignals({ client, outsider }: Deployment): Promise<void> {
  for (const { id, ingestion } of await client.datasets()) {
    await until(`the signals of ${id} catch up`, async () => (await client.dataset(id)).services.signals === ingestion);
    for (const name of MATERIALISED_SIGNALS) {
      // With an option, the answer comes neither from the gateway's cache nor, for as-of, from the processor.
      const ask = async (options) => (await client.query(id, name, options)).data;
      assert.deepEqual(await ask({ by: 'location' }), await ask({ 'as-of': ingestion }), `${name} of ${id}`);
    }
  }
  const delivered = (await outsider.read('alerts')).map(({ value }) => JSON.parse(value));
  const distinct = new Map(delivered.map((announcement) => [announcement.id, announcement])).values();
  for (const [subject, told] of groupBy(distinct, ({ dataset, kind, area, date }) =>
    [dataset, kind, area, date].join(),
  )) {
    const inTurn = told.map((_, i) => (i % 2 === 0 ? undefined : told[i - 1].id));
    assert.deepEqual(
      told.map(({ withdraws }) => withdraws),
      inTurn,
      `${subject} is raised and withdrawn in turn`,
    );
  }
}
