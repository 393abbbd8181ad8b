import type { Intake } from '@epistream/ingestion';
import { INTAKE } from '@epistream/service';
import { Inject, Injectable } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';

const ASK_EVERY_MS = 1000;
/** An answer older than this was given to an earlier wait. */
const HOLDS_MS = 3000;

/** Why ingestion cannot go on, as the ingestor last said. It is asked only while someone is waiting. */
@Injectable()
export class Stalls {
  private askedAt = 0;
  private heard: { readonly cause: string | undefined; readonly at: number } | undefined;

  /** In the embedded runtime the intake is made after the status, which it needs, so it is looked up late. */
  constructor(@Inject(ModuleRef) private readonly modules: ModuleRef) {}

  /** Never waits, so the first call of a wait knows of no stall. */
  get cause(): string | undefined {
    if (Date.now() - this.askedAt >= ASK_EVERY_MS) {
      this.askedAt = Date.now();
      const hear = (cause: string | undefined): void => void (this.heard = { cause, at: Date.now() });
      this.modules
        .get<Intake>(INTAKE, { strict: false })
        .stall()
        .then(hear, () => undefined);
    }
    return this.heard && Date.now() - this.heard.at < HOLDS_MS ? this.heard.cause : undefined;
  }
}
