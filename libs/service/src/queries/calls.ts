import type { MessagePort, Worker } from 'node:worker_threads';
import { errorOf, type Problem, problemOf } from '@epistream/model';

type Methods<Side> = { [Name in keyof Side]: (...args: never[]) => Promise<unknown> };

type Message = { readonly id: number } & (
  | { readonly method: string; readonly args: never[] }
  | { readonly result: unknown }
  // A cloned error loses its class, so an expected one crosses as a problem document.
  | { readonly error: Error; readonly problem: Problem | undefined }
);

/** Calls in both directions between a thread and its parent. Each side gives its own methods, and calls the other's. */
export class Calls<Other extends Methods<Other>> {
  private readonly pending = new Map<number, { resolve: (result: never) => void; reject: (error: Error) => void }>();
  private readonly unsent: Message[] = [];
  private lastId = 0;
  private ending: Error | undefined;

  constructor(
    private readonly port: Worker | MessagePort,
    private readonly own: object,
  ) {
    port.on('message', (messages: Message[]) => messages.forEach((message) => void this.receive(message)));
  }

  call<Name extends keyof Other>(
    method: Name,
    ...args: Parameters<Other[Name]>
  ): Promise<Awaited<ReturnType<Other[Name]>>> {
    return new Promise((resolve, reject) => {
      if (this.ending) return reject(this.ending);
      this.pending.set(++this.lastId, { resolve, reject });
      this.send({ id: this.lastId, method: String(method), args });
    });
  }

  /** Fails the calls under way, and all later ones. */
  end(error: Error): void {
    this.ending ??= error;
    for (const { reject } of this.pending.values()) reject(this.ending);
    this.pending.clear();
  }

  /** Each posting wakes the other thread, so the messages of one turn go together. */
  private send(message: Message): void {
    if (this.unsent.push(message) === 1) process.nextTick(() => this.port.postMessage(this.unsent.splice(0)));
  }

  private async receive(message: Message): Promise<void> {
    const { id } = message;
    if ('method' in message) {
      try {
        const methods = this.own as Methods<Record<string, unknown>>;
        this.send({ id, result: await methods[message.method]!(...message.args) });
      } catch (error) {
        this.send({ id, error: error as Error, problem: problemOf(error) });
      }
      return;
    }
    const caller = this.pending.get(id);
    this.pending.delete(id);
    if ('result' in message) caller?.resolve(message.result as never);
    else caller?.reject(message.problem ? errorOf(message.problem) : message.error);
  }
}
