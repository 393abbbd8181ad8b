// A third dataset, into which wrong files are loaded and then undone, and whose schema is corrected, while faults strike.
import assert from 'node:assert/strict';
import { type Ingestion, InputError, type Publication, UnavailableError } from '@epistream/model';
import { type Deployment, ingestionsOf, until } from '../kafka/support/deployment';
import { firstFile, nextFile } from '../kafka/support/files';
import { checkResult, ledgerOf, MAIN_TABLES } from '../kafka/support/tables';

export const MENDED = 'mended';
const SIZE = { locations: 5, days: 45 };

const stands = ({ status, undoes, undoneBy }: Ingestion) => status === 'applied' && !undoes && !undoneBy;

/** Any request may be accepted and its answer lost. It is then sent again, so the list of ingestions tells what came. */
export class Mistakes {
  private readonly files = new Map<string, Publication>();
  /** By the number of each correction that was heard to be applied, the title that it gave. */
  private readonly titles = new Map<number, string>();
  private right: Publication;

  constructor(
    private readonly system: Deployment,
    private readonly seed: number,
    private readonly signal: AbortSignal,
  ) {
    this.right = firstFile(seed, SIZE);
  }

  /** Each undo has a later ingestion to leave alone. */
  async round(round: number): Promise<void> {
    const { client } = this.system;
    if (round === 0) await this.send(this.right);
    const wrong = await this.send(firstFile(this.seed + 100 + round, { ...SIZE, locations: 7 }));
    this.right = nextFile(this.right, round);
    await this.send({ ...this.right, locations: this.right.locations.slice(round % 3) });
    const title = `round ${round}`;
    const corrected = await this.persist(async () => {
      const schema = await client.schema(MENDED);
      return client.setSchema(MENDED, { ...schema, metrics: schema.metrics.map((metric) => ({ ...metric, title })) });
    });
    this.titles.set(corrected.ingestion, title);
    await this.undo(wrong);
    if (round % 2 === 1) await this.undo(corrected.ingestion);
  }

  /** Holds the dataset to the batch answer for the files that stand. Gives the cells compared. */
  async check(): Promise<number> {
    const { client } = this.system;
    const listed: Ingestion[] = await ingestionsOf(this.system, MENDED);
    assert.ok(
      listed.some(({ undoneBy }) => undoneBy),
      'an ingestion was undone',
    );
    const standing = listed.filter(stands);
    const corrected = standing.findLast(({ source }) => source === 'schema correction').ingestion;
    const [, title] = [...this.titles].find(([number]) => number >= corrected);
    assert.equal((await client.schema(MENDED)).metrics[0].title, title);

    const ledger = await ledgerOf(...standing.flatMap(({ source }) => this.files.get(source) ?? []));
    let cells = 0;
    for (const [query, options] of [...MAIN_TABLES, ['daily', {}], ['locations', {}]]) {
      const { meta, data } = await client.query(MENDED, query, options);
      assert.deepEqual([meta.ingestion, meta.complete], [listed.findLast(({ error }) => !error).ingestion, true]);
      cells += checkResult(ledger, options, { meta: { ...meta, ingestion: ledger.ingestion }, data });
    }
    return cells;
  }

  private async send(file: Publication): Promise<number> {
    const name = `mended-${this.files.size + 1}.csv`;
    this.files.set(name, file);
    const accepted = await this.persist(() => this.system.upload(MENDED, file, { name }));
    await this.persist(() => this.system.client.applied(accepted));
    return accepted.ingestion;
  }

  private async undo(ingestion: number): Promise<void> {
    await this.persist(() =>
      this.system.client.undo(MENDED, ingestion).catch((error) => {
        if (error instanceof InputError && error.message.includes('has been undone')) return true;
        throw error;
      }),
    );
  }

  /** Tries again after an outage, and fails on anything else. */
  private async persist(request: () => Promise<unknown>) {
    const tryOnce = () =>
      request().catch((error) => (error instanceof UnavailableError ? Promise.reject(error) : error));
    const outcome = await until(`a request for ${MENDED} is answered`, tryOnce, this.signal);
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }
}
