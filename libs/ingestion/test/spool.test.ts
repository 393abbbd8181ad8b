import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../../test/support/serve';
import { Spool } from '../src/queue/spool';

it('refuses a queued job that has changed on the disk, and names its file', async () => {
  const folder = scratchFolder();
  const spool = new Spool(folder);
  await spool.open();
  const label = { job: 'j', ingestion: 0, source: 'deletion', acceptedAt: '2024-01-01T00:00:00.000Z' };
  const job = await spool.add({ sequence: 1, dataset: 'flu-a', label, task: { kind: 'delete' } });
  expect(await spool.jobs()).toEqual([job]);

  const path = join(folder, 'queue', 'j.json');
  writeFileSync(path, readFileSync(path, 'utf8').replace('flu-a', 'flu-c'));
  await expect(spool.open()).rejects.toThrow(`cannot read ${path}: it is damaged`);
});
