// The oracle for undo is the same history loaded without what was undone.
import { describe, expect, it } from 'vitest';
import { seededRandom } from '@epistream/model';
import { History, randomStep } from './histories';

const SEEDS = Number(process.env.EPISTREAM_TEST_SEEDS ?? 8);
const FIRST_SEED = Number(process.env.EPISTREAM_TEST_FIRST_SEED ?? 1);
/** Few do as these: the one corrects the schema after the last undo, and the other brings a correction back. */
const RARE_SEEDS = [137, 141];
const seeds = [...Array.from({ length: SEEDS }, (_, i) => FIRST_SEED + i), ...RARE_SEEDS];

describe('a history with ingestions undone answers like that history without them', () => {
  it.each(seeds)('seed %i', async (seed) => {
    const random = seededRandom(seed);
    const history = new History(1 + (seed % 3));
    for (let i = 0; i < 9; i++) {
      const undoable = history.undoable();
      if (undoable.length === 0 || random() < 0.65) {
        await history.apply(randomStep(random, i));
        continue;
      }
      await history.undo(undoable[Math.floor(random() * undoable.length)]);
      expect(await history.answers()).toEqual(await (await history.withoutUndone()).answers());
    }
    const clean = await history.withoutUndone();
    const imported = await history.exportedAndImported();
    for (const amended of [history, imported]) {
      expect(await amended.answers()).toEqual(await clean.answers());
      for (const date of clean.publicationDates())
        expect(await amended.answers({ 'as-of': date }), date).toEqual(await clean.answers({ 'as-of': date }));
      expect(await amended.past()).toEqual(await clean.past());
    }

    // The archive has carried enough for a further undo.
    const [first] = imported.undoable();
    await imported.undo(first);
    expect(await imported.answers()).toEqual(await (await imported.withoutUndone()).answers());
  });
});
