// A correction is sent as a whole schema, but what its author meant is what it changed.
import { isSameDocument, type Schema } from '@epistream/model';

interface Named {
  readonly name: string;
}

function rebaseFields<Item extends object>(before: Item, after: Item, onto: Item): Item {
  const keys = new Set([...Object.keys(onto), ...Object.keys(after)] as (keyof Item)[]);
  const entries = [...keys].map(
    (key) => [key, isSameDocument(before[key], after[key]) ? onto[key] : after[key]] as const,
  );
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Item;
}

function rebaseList<Item extends Named>(
  before: readonly Item[],
  after: readonly Item[],
  onto: readonly Item[],
): Item[] {
  const find = (items: readonly Item[], { name }: Named): Item | undefined => items.find((one) => one.name === name);
  const added = after.filter((item) => !find(before, item) && !find(onto, item));
  const kept = onto.flatMap((own) => {
    const [was, is] = [find(before, own), find(after, own)];
    return was ? (is ? rebaseFields(was, is, own) : []) : (is ?? own);
  });
  const isInOrder = before.every(({ name }, i) => after[i]?.name === name);
  const rankOf = (item: Item): number => (find(after, item) ? after.indexOf(find(after, item)!) : after.length);
  return isInOrder ? [...kept, ...added] : [...kept, ...added].sort((a, b) => rankOf(a) - rankOf(b));
}

/** Makes in `onto` the changes that turned `before` into `after`. */
export function rebaseCorrection(before: Schema, after: Schema, onto: Schema): Schema {
  return {
    places: rebaseFields(before.places, after.places, onto.places),
    dimensions: rebaseList(before.dimensions, after.dimensions, onto.dimensions),
    metrics: rebaseList(before.metrics, after.metrics, onto.metrics),
  };
}
