import { CheckedStore, type DamageError, type DurableStore } from '@epistream/store';
import { DATASET_REMEDY } from './data-folder';

/** Reading everything takes a while, so it is done again no sooner than this. */
const SCRUB_HOLDS_MS = 10_000;

/** Keeps the embedded runtime unready from the first damage that is found until none is left, as after a deletion. */
export class DamageWatch {
  readonly store: CheckedStore;
  private lastScrub: { readonly at: number; readonly found: Promise<DamageError[]> } | undefined;

  constructor(
    file: DurableStore,
    private isSuspect: boolean,
  ) {
    this.store = new CheckedStore(file, { remedy: DATASET_REMEDY, onDamage: () => (this.isSuspect = true) });
  }

  async assertUndamaged(): Promise<void> {
    if (!this.isSuspect) return;
    if (!this.lastScrub || Date.now() - this.lastScrub.at > SCRUB_HOLDS_MS) {
      this.lastScrub = { at: Date.now(), found: this.store.scrub() };
    }
    const [first] = await this.lastScrub.found;
    if (first) throw first;
    this.isSuspect = false;
    this.lastScrub = undefined;
  }
}
