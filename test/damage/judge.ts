// The one invariant of this suite: every answer is right, or is an error that names the cause.
import assert from 'node:assert/strict';
import type { GatewayClient } from '@epistream/client';
import { messageOf, pause, type Publication, UnavailableError } from '@epistream/model';
import { csvOf } from '../kafka/support/files';
import { checkResult, MAIN_TABLES } from '../kafka/support/tables';
import { Ledger } from '../oracle';
import { upload } from '../support/http';

export const DATASET = 'cases';

const TABLES = [...MAIN_TABLES, ['daily', {}], ['trends', {}], ['locations', {}], ['revisions', {}]];
const POLL_MS = 300;
const LONGEST_WAIT_MS = 120_000;

/** What a deployment says while it mends itself, or while a server or a service is away. */
const ON_THE_WAY =
  /being rebuilt|Redis has restarted|(Redis|Kafka) is unavailable|ingestor|is starting|changed in the middle|its state was lost/;

export interface Tally {
  /** Answers that equalled the batch computation. */
  right: number;
  /** Errors that named their cause. */
  refused: number;
}

/** Asks until the check holds. Unlike `until`, it lets the check's errors through, since they are the findings. */
export async function eventually(what: () => string, check: () => Promise<unknown>): Promise<void> {
  for (const deadline = Date.now() + LONGEST_WAIT_MS; !(await check()); await pause(POLL_MS)) {
    if (Date.now() > deadline) throw new Error(`gave up waiting until ${what()}`);
  }
}

/** Sends a dataset's files, and holds all that the server answers about it to the invariant. */
export class Judge {
  readonly tally: Tally = { right: 0, refused: 0 };
  /** What errors may say. */
  cause = /$^/;
  /** The errors of the last round of questions. */
  errors: string[] = [];
  server: { url: string; client: GatewayClient };
  private ledger = new Ledger();
  /** The last ingestion that the server has called applied. No earlier one may be called complete again. */
  private applied = 0;

  /** For a store that has been given up on purpose. */
  forget(): void {
    this.ledger = new Ledger();
    this.applied = 0;
  }

  /** For a dataset that has lost all but its first file. */
  async goBackTo(first: Publication): Promise<void> {
    this.forget();
    await this.ledger.ingest(first);
  }

  /** Sends the file once and waits. Gives the error, if it was not applied. */
  async send(file: Publication): Promise<{ error?: string; accepted: boolean }> {
    const { status, json } = await upload(this.server.url, DATASET, csvOf(file));
    const accepted = json.ingestion !== undefined;
    if (accepted) {
      await this.ledger.ingest(file);
      assert.equal(json.ingestion, this.ledger.ingestion, 'ingestions are numbered without a gap or a repeat');
    }
    if (status >= 400) return { accepted, error: this.refused(status === 503, json.detail) };
    this.applied = json.ingestion;
    return { accepted };
  }

  /** Resolves once the file has been accepted, and every answer shows it. */
  async ingest(file: Publication): Promise<void> {
    let outcome;
    await eventually(
      () => `a file is accepted: ${outcome.error}`,
      async () => (outcome = await this.send(file)).accepted,
    );
    if (outcome.error) await this.untilRight();
  }

  /** Asks for every table once. True when all are complete, and show the last file that was accepted. */
  async ask(): Promise<boolean> {
    let isCurrent = true;
    this.errors = [];
    for (const [query, options] of TABLES) {
      const result = await this.server.client.query(DATASET, query, options).catch((error) => {
        this.errors.push(this.refused(error instanceof UnavailableError, messageOf(error)));
      });
      isCurrent &&= result?.meta.complete && result.meta.ingestion === this.ledger.ingestion;
      if (!result) continue;
      const { complete, ingestion } = result.meta;
      assert.ok(!complete || ingestion >= this.applied, `${query} calls ${ingestion} complete after ${this.applied}`);
      if (ingestion === 0) assert.deepEqual(result.data, []);
      else checkResult(this.ledger, options, result);
      this.tally.right++;
    }
    return Boolean(isCurrent);
  }

  async untilRight(): Promise<void> {
    await eventually(
      () => `every answer is right and complete: ${this.errors[0] ?? 'some are behind'}`,
      () => this.ask(),
    );
    this.applied = this.ledger.ingestion;
  }

  /** Counts an error, and throws unless it is an outage with a cause. */
  refused(isOutage: boolean, message: string): string {
    assert.ok(isOutage && (this.cause.test(message) || ON_THE_WAY.test(message)), `no cause is named: ${message}`);
    this.tally.refused++;
    return message;
  }
}
