import type { Intake, UndoRequest, Upload } from '@epistream/ingestion';
import type { AppliedPlaces, Ingestion, RawOptions, Schema, TriedPlaces } from '@epistream/model';
import { describeDataset } from '@epistream/queries';
import { INTAKE } from '@epistream/service';
import { Inject, Injectable } from '@nestjs/common';
import { StatusWatcher } from '../status/status-watcher';
import { IngestionsService } from './ingestions.service';

type Names = AppliedPlaces['unmatched']['notInTable'];

function namesWarnedOf({ warningCodes }: Pick<Ingestion, 'warningCodes'>, code: string): Names {
  const { count = 0, names = [] } = (warningCodes.find((warning) => warning.code === code)?.params ??
    {}) as Partial<Names>;
  return { count, names };
}

@Injectable()
export class CorrectionsService {
  constructor(
    @Inject(StatusWatcher) private readonly watcher: StatusWatcher,
    @Inject(IngestionsService) private readonly ingestions: IngestionsService,
    @Inject(INTAKE) private readonly intake: Intake,
  ) {}

  /** With no signal it does not wait for the undo to be applied. */
  async undo(dataset: string, request: UndoRequest, signal: AbortSignal | undefined): Promise<Ingestion> {
    const accepted = await this.intake.undo(dataset, request);
    await this.watcher.refresh().catch(() => undefined);
    return signal ? this.ingestions.applied(accepted, signal) : accepted;
  }

  async schema(dataset: string, options: RawOptions): Promise<Schema> {
    return (await describeDataset(this.watcher.dataset(dataset), options)).schema;
  }

  async setSchema(dataset: string, schema: Schema, signal: AbortSignal): Promise<Ingestion> {
    return this.ingestions.applied(await this.intake.setSchema(dataset, schema), signal);
  }

  async setPlaces(dataset: string, upload: Upload, signal: AbortSignal): Promise<AppliedPlaces | TriedPlaces> {
    const accepted = await this.intake.setPlaces({ ...upload, dataset });
    const applied = 'dryRun' in accepted ? accepted : await this.ingestions.applied(accepted, signal);
    const unmatched = {
      notInDataset: namesWarnedOf(applied, 'places-only-in-file'),
      notInTable: namesWarnedOf(applied, 'places-only-in-dataset'),
    };
    return { ...applied, unmatched };
  }
}
