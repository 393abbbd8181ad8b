import { MemoryStore } from '@epistream/adapters/memory';
import { PROCESSORS, range } from '@epistream/model';
import { ConflictError } from '@epistream/store';
import { Pipeline } from '../support/pipeline';
import type { Dice } from './awkward-data';

class Crash extends Error {}

/** A store that calls the hooks before each read and around each commit. */
function watchedStore(hooks) {
  const store = new MemoryStore();
  for (const method of ['head', 'read', 'readAll', 'fields']) {
    const read = store[method].bind(store);
    store[method] = async (...args) => (await hooks.dawdle(), read(...args));
  }
  const commit = store.commit.bind(store);
  store.commit = (...args) => hooks.write('commit', () => commit(...args));
  return store;
}

/**
 * Runs the processors at once and in any order, on batches of any size, at times with two owners of one partition.
 * Any write may be the last that its process makes, or the first that it fails to make.
 */
export class UnrulyPipeline extends Pipeline {
  /** How often each kind of trouble has happened. */
  readonly troubles = { commit: 0, change: 0, append: 0, conflict: 0, stale: 0 };
  /** Runs beside the processors, once a round. */
  onRound = async () => {};
  /** Partitions whose next owner has yet to recover. */
  private readonly orphans = new Set<string>();

  constructor(
    partitions: number,
    private readonly dice: Dice,
    private readonly crashesNow: () => boolean,
  ) {
    const hooks = {};
    super(partitions, watchedStore(hooks));
    Object.assign(hooks, { dawdle: () => this.dawdle(), write: (kind, write) => this.write(kind, write) });
  }

  /** The rollups may stay behind, by any number of versions. */
  override settle(): Promise<void> {
    return this.drain(['daily']);
  }

  override async drain(names = PROCESSORS): Promise<void> {
    const { dice } = this;
    const awake = PROCESSORS.filter((name) => names.includes(name) || dice.chance(0.5));
    const isOrphan = (name) => range(0, this.partitions).some((partition) => this.orphans.has(`${name}:${partition}`));
    for (let lag = await this.lag(); names.some((name) => lag[name] > 0 || isOrphan(name)); lag = await this.lag()) {
      const owners = range(0, 1 + dice.below(6)).map(() => this.own(dice.pick(awake), dice.below(this.partitions)));
      await Promise.all([...owners, this.onRound()]);
    }
  }

  /** The ingestor may die with only some of its messages written. */
  override async append(messages): Promise<void> {
    for (const message of messages) await this.write('append', () => super.append([message]), 0.05);
  }

  protected override async publishChange(partition, change): Promise<void> {
    await this.write('change', () => super.publishChange(partition, change));
    if (!this.dice.chance(0.3)) return;
    this.troubles.stale++;
    await super.publishChange(partition, this.dice.pick(this.changes[partition]));
  }

  protected override async attempt(work): Promise<unknown> {
    for (;;) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof Crash)) throw error;
      }
    }
  }

  private async own(name, partition): Promise<void> {
    try {
      const processor = this.replica(name);
      if (this.orphans.delete(`${name}:${partition}`)) await this.recover(name, partition, processor);
      await this.consume(name, partition, { processor, most: this.dice.pick([1, 2, 5, 20, Infinity]) });
    } catch (error) {
      if (error instanceof ConflictError) this.troubles.conflict++;
      else if (!(error instanceof Crash)) throw error;
      // When a member dies, its group hands out every partition afresh.
      for (const other of range(0, this.partitions)) this.orphans.add(`${name}:${other}`);
    }
  }

  /** Lets others overtake, without a clock, so that a seed repeats. */
  private async dawdle(): Promise<void> {
    for (let ticks = this.dice.chance(0.1) ? this.dice.below(150) : 0; ticks > 0; ticks--) await undefined;
  }

  private async write(kind, write, exposure = 1) {
    const mayCrash = () => {
      if (!this.dice.chance(exposure) || !this.crashesNow()) return;
      this.troubles[kind]++;
      throw new Crash();
    };
    await this.dawdle();
    mayCrash();
    const result = await write();
    mayCrash();
    return result;
  }
}
