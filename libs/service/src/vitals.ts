import { UnavailableError } from '@epistream/model';

/** Far longer than any one step, so that only a loop that is truly stuck gets its process restarted. */
const STUCK_AFTER_MS = 5 * 60_000;

export interface VitalSign {
  /** When the part's loop last went round, if it has one that has started. */
  lastTickAt?(): number | undefined;
  /** Throws an `UnavailableError` that names what is missing. */
  assertReady(): Promise<unknown> | void;
}

/** What /healthz and /readyz report. Each part of an application adds its own sign. */
export class Vitals {
  private readonly signs: VitalSign[] = [];

  add(sign: VitalSign): void {
    this.signs.push(sign);
  }

  assertAlive(): void {
    const silenceMs = Date.now() - Math.min(...this.signs.map((sign) => sign.lastTickAt?.() ?? Infinity));
    if (silenceMs < STUCK_AFTER_MS) return;
    throw new UnavailableError(`the main loop has been stuck for ${Math.round(silenceMs / 1000)} s`);
  }

  async assertReady(): Promise<void> {
    for (const sign of this.signs) await sign.assertReady();
  }
}
