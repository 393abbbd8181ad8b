interface UnderWay<Result> {
  readonly result: Promise<Result>;
  readonly abandoned: AbortController;
  waiting: number;
}

/** Work that is done once for all who ask at the same time, and is abandoned when the last of them leaves. */
export class SharedWork<Result> {
  private readonly underWay = new Map<string, UnderWay<Result>>();

  /** `isOwn` says that the work was started for this caller. */
  async join(
    key: string,
    left: AbortSignal,
    work: (abandoned: AbortSignal) => Promise<Result>,
  ): Promise<{ result: Result; isOwn: boolean }> {
    left.throwIfAborted();
    const found = this.underWay.get(key);
    const isOwn = !found || found.abandoned.signal.aborted;
    const shared = isOwn ? this.start(key, work) : found;
    const leave = (): void => {
      if (--shared.waiting === 0) shared.abandoned.abort(left.reason);
    };
    shared.waiting++;
    left.addEventListener('abort', leave);
    try {
      return { result: await shared.result, isOwn };
    } finally {
      left.removeEventListener('abort', leave);
      if (this.underWay.get(key) === shared) this.underWay.delete(key);
    }
  }

  private start(key: string, work: (abandoned: AbortSignal) => Promise<Result>): UnderWay<Result> {
    const abandoned = new AbortController();
    const started = { result: work(abandoned.signal), abandoned, waiting: 0 };
    this.underWay.set(key, started);
    return started;
  }
}
