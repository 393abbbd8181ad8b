import type { Run } from '@epistream/model';

/**
 * A location's runs, each made anew when it is asked for. A run of weekly figures has a cell for every day, so those of
 * a large table would take seven times the memory of its figures if all were held at once.
 */
export class LazyReports implements ReadonlyMap<string, Run> {
  constructor(private readonly makers: ReadonlyMap<string, () => Run>) {}

  get size(): number {
    return this.makers.size;
  }

  has(metric: string): boolean {
    return this.makers.has(metric);
  }

  get(metric: string): Run | undefined {
    return this.makers.get(metric)?.();
  }

  keys(): MapIterator<string> {
    return this.makers.keys();
  }

  values(): MapIterator<Run> {
    return this.made().values();
  }

  entries(): MapIterator<[string, Run]> {
    return this.made().entries();
  }

  [Symbol.iterator](): MapIterator<[string, Run]> {
    return this.entries();
  }

  forEach(visit: (run: Run, metric: string, reports: ReadonlyMap<string, Run>) => void): void {
    for (const [metric, run] of this) visit(run, metric, this);
  }

  private made(): Map<string, Run> {
    return new Map([...this.makers].map(([metric, make]) => [metric, make()]));
  }
}
