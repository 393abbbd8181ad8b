import type { Intake, Upload } from '@epistream/ingestion';
import {
  type Ingestion,
  type InspectionWithFits,
  type DryRun,
  type Declaration,
  NotFoundError,
  range,
  refusalError,
  UnavailableError,
} from '@epistream/model';
import { INTAKE } from '@epistream/service';
import { describeLoss, readIngestions } from '@epistream/store';
import { Inject, Injectable } from '@nestjs/common';
import { Stalls } from '../status/stalls';
import { type Overview, StatusWatcher } from '../status/status-watcher';

/** A dataset is out of sight as soon as its deletion is accepted. The wait only frees its name for the next write. */
const LONGEST_DELETION_WAIT_MS = 10_000;

/** Work that is younger than this is only taking its time. */
const LATE_AFTER_MS = 3000;

async function findIn({ statuses }: Overview, dataset: string, number: number): Promise<Ingestion | undefined> {
  const status = statuses.get(dataset);
  return status && (await readIngestions(status, [number]))[0];
}

@Injectable()
export class IngestionsService {
  constructor(
    @Inject(StatusWatcher) private readonly watcher: StatusWatcher,
    @Inject(Stalls) private readonly stalls: Stalls,
    @Inject(INTAKE) private readonly intake: Intake,
  ) {}

  list(
    dataset: string,
    { limit, before = Infinity }: { limit: number; before: number | undefined },
  ): Promise<Ingestion[]> {
    const status = this.watcher.dataset(dataset, true);
    const end = Math.min(before, Math.max(status.lastIngestion, ...status.queue.map(({ ingestion }) => ingestion)) + 1);
    return readIngestions(status, range(Math.max(1, end - limit), end));
  }

  async one(dataset: string, number: string): Promise<Ingestion> {
    const ingestion = /^[1-9]\d{0,9}$/.test(number) ? await this.find(dataset, Number(number)) : undefined;
    if (ingestion) return { ...ingestion, stalled: this.stallOf(ingestion) };
    this.watcher.dataset(dataset, true);
    throw new NotFoundError(`dataset ${dataset} has no ingestion ${JSON.stringify(number)}`);
  }

  /** Once this resolves, results from this gateway no longer claim to be complete. */
  async upload(upload: Upload): Promise<Ingestion> {
    const accepted = await this.intake.upload(upload);
    await this.watcher.refresh().catch(() => undefined);
    return accepted;
  }

  inspect(upload: Upload): Promise<InspectionWithFits> {
    return this.intake.inspect(upload);
  }

  dryRun(upload: Upload): Promise<DryRun> {
    return this.intake.dryRun(upload);
  }

  async define(dataset: string, declaration: Declaration, signal: AbortSignal): Promise<Ingestion> {
    return this.applied(await this.intake.define(dataset, declaration), signal);
  }

  async delete(dataset: string): Promise<void> {
    this.watcher.dataset(dataset, true);
    await this.intake.delete(dataset);
    const done = ({ ingestorStatus }: Overview): true | undefined =>
      ingestorStatus.queue.some((job) => job.dataset === dataset && job.deletes) ? undefined : true;
    await this.watcher.until(done, AbortSignal.timeout(LONGEST_DELETION_WAIT_MS)).catch(() => undefined);
  }

  /** Waits until every service has applied it, and gives the last of a file of vintages. Any error carries its number, since it was accepted all the same. */
  async applied(accepted: Ingestion, signal: AbortSignal): Promise<Ingestion> {
    const { dataset, ingestion: number } = accepted;
    let seen = false;
    const finished = async (overview: Overview): Promise<Ingestion | undefined> => {
      const ingestion = await (seen ? this.find(dataset, number) : findIn(overview, dataset, number));
      if (!ingestion && seen) throw new NotFoundError(`dataset ${dataset} was deleted meanwhile`);
      seen = ingestion !== undefined;
      if (ingestion?.error) throw refusalError(ingestion.error);
      const stall = this.stallOf(ingestion ?? accepted);
      if (stall !== undefined) throw new UnavailableError(stall);
      if (ingestion?.status !== 'applied') return undefined;
      return ingestion.last ? this.find(dataset, ingestion.last) : ingestion;
    };
    return this.watcher.until(finished, signal).catch((error: Error) => {
      if (error instanceof UnavailableError) error.message += `; ingestion ${number} is accepted, and will go on`;
      throw Object.assign(error, { ingestion: number });
    });
  }

  /** A store that has just been lost lacks it too, so its absence counts only after a fresh look, which throws then. */
  private async find(dataset: string, number: number): Promise<Ingestion | undefined> {
    const { watcher } = this;
    return (await findIn(watcher.overview, dataset, number)) ?? findIn(await watcher.refresh(), dataset, number);
  }

  private stallOf({ dataset, status, acceptedAt }: Ingestion): string | undefined {
    const loss = this.watcher.overview.statuses.get(dataset)?.loss;
    if (status === 'running' && loss) return describeLoss(dataset, loss);
    return status === 'running' && Date.now() - Date.parse(acceptedAt) > LATE_AFTER_MS ? this.stalls.cause : undefined;
  }
}
