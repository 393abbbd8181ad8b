import { GatewayClient, Remote } from '@epistream/client';
import type { Intake, UndoRequest, Upload } from '@epistream/ingestion';
import type {
  ArchiveSummary,
  Ingestion,
  InspectionWithFits,
  DryRun,
  Schema,
  Declaration,
  ProcessorName,
  WatchChange,
} from '@epistream/model';
import { SETTINGS, type Settings } from '@epistream/service';
import { Inject, Injectable } from '@nestjs/common';

const NAME = 'the ingestor';
/** A little longer than the ingestor's own probes take to give up, so that their cause comes through. */
const PROBE_TIMEOUT_MS = 4000;

/** The ingestor service. It has the same write routes as a gateway, so uploads stream straight through. */
@Injectable()
export class RemoteIntake implements Intake {
  private readonly remote: Remote;
  private readonly client: GatewayClient;

  constructor(@Inject(SETTINGS) { INGESTOR_URL: url, TOKEN: token }: Settings) {
    this.remote = new Remote(NAME, url, { token, direct: true });
    this.client = new GatewayClient(url, { token, name: NAME, direct: true });
  }

  async upload(upload: Upload): Promise<Ingestion> {
    return (await this.awake()).upload(upload);
  }

  async inspect(upload: Upload): Promise<InspectionWithFits> {
    return (await this.awake()).inspect(upload);
  }

  async dryRun(upload: Upload): Promise<DryRun> {
    return (await this.awake()).dryRun(upload);
  }

  async undo(dataset: string, { ingestion, wholeFile }: UndoRequest): Promise<Ingestion> {
    return (await this.awake()).undo(dataset, ingestion, { wholeFile });
  }

  async setSchema(dataset: string, schema: Schema): Promise<Ingestion> {
    return (await this.awake()).setSchema(dataset, schema);
  }

  async setPlaces({ dataset, ...file }: Upload & { readonly dataset: string }): Promise<Ingestion | DryRun> {
    return (await this.awake()).setPlaces(dataset, file);
  }

  async import(upload: Upload): Promise<ArchiveSummary> {
    return (await this.awake()).import(upload);
  }

  async define(dataset: string, declaration: Declaration): Promise<Ingestion> {
    return (await this.awake()).define(dataset, declaration);
  }

  async delete(dataset: string): Promise<void> {
    return (await this.awake()).delete(dataset);
  }

  async watch(dataset: string, change: WatchChange): Promise<void> {
    await this.awake();
    await this.remote.json({
      method: 'POST',
      path: ['v1', 'datasets', dataset, 'watch'],
      body: JSON.stringify(change),
    });
  }

  async stall(): Promise<string | undefined> {
    return (await this.remote.json<{ cause?: string }>({ path: ['v1', 'stall'], timeoutMs: PROBE_TIMEOUT_MS })).cause;
  }

  lag(): Promise<Record<ProcessorName, number>> {
    return this.remote.json({ path: ['v1', 'lag'], timeoutMs: PROBE_TIMEOUT_MS });
  }

  /** A write may be silent for minutes while a source downloads, so a frozen ingestor has to be found out first. */
  private async awake(): Promise<GatewayClient> {
    await this.remote.json({ path: ['healthz'], timeoutMs: PROBE_TIMEOUT_MS });
    return this.client;
  }
}
