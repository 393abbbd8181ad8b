import { useLayoutEffect, useState } from 'preact/hooks';

/** State that lasts as long as the tab, so that it outlives a visit to another view. */
export class Kept<Value> {
  private readonly listeners = new Set<() => void>();

  constructor(public value: Value) {}

  update(change: (value: Value) => Value): void {
    this.value = change(this.value);
    for (const listener of this.listeners) listener();
  }

  /** Gives what ends the listening. */
  listen(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

export function useKept<Value>(kept: Kept<Value>): Value {
  const [, setCount] = useState(0);
  useLayoutEffect(() => kept.listen(() => setCount((count) => count + 1)), [kept]);
  return kept.value;
}
