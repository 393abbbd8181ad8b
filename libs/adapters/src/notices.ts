/** The listeners behind a store's `watch`. */
export class Notices {
  private readonly listeners = new Set<(scope: string) => void>();

  listen(listener: (scope: string) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  tell(scope: string): void {
    for (const listener of this.listeners) listener(scope);
  }
}
