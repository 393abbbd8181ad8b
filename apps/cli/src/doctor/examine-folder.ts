import { existsSync } from 'node:fs';
import { Spool } from '@epistream/ingestion';
import { countOf, formatCount, LIMITS } from '@epistream/model';
import { DATASET_REMEDY, describeFault, inspectFolder, storePathIn } from '../embedded/data-folder';
import type { Findings } from './findings';

const MEBIBYTE = 2 ** 20;

/** The disk and the accepted files of an ingestor, embedded or not. */
export async function examineQueue(folder: string, findings: Findings): Promise<void> {
  const spool = new Spool(folder);
  await findings.check('disk', () => {
    const free = spool.assertRoom();
    const text = `${formatCount(Math.floor(free / MEBIBYTE))} MiB free in ${folder}`;
    if (free >= LIMITS.fileBytes) return Promise.resolve(text);
    findings.add('disk', 'warning', `only ${text}, which is less than a file may need: make room there`);
    return Promise.resolve();
  });
  await findings.check('queue', async () => {
    const jobs = await spool.jobs();
    for (const job of jobs) {
      await spool.assertIntact(job).catch(({ message }: Error) => {
        const remedy = 'if its ingestion then stalls, delete the dataset';
        throw new Error(`ingestion ${job.label.ingestion} of ${job.dataset}: ${message}. Send it again; ${remedy}`);
      });
    }
    return `${countOf(jobs.length, 'job')} waiting`;
  });
}

/** The embedded runtime's folder. It may be in use meanwhile. */
export async function examineFolder(folder: string, findings: Findings): Promise<void> {
  await findings.check('store', async () => {
    const { fault, damage, hasChecksums } = await inspectFolder(folder);
    if (fault) throw new Error(describeFault(folder, fault));
    for (const { scope, finding } of damage) {
      findings.add('store', 'fault', `${scope} is damaged (${finding}): ${DATASET_REMEDY}`);
    }
    if (!existsSync(storePathIn(folder))) return 'nothing is stored yet';
    if (hasChecksums) return damage.length === 0 ? 'every page and every value matches its checksum' : undefined;
    findings.add('store', 'warning', 'its format has no checksums, so only its structure was checked: serve it once');
    return undefined;
  });
  await examineQueue(folder, findings);
}
