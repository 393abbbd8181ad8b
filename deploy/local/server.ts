import { Child, type ChildOptions } from './child';
import { checkPortIsFree } from './ports';

/** Stopping it twice is harmless. */
export interface LocalServer {
  readonly port: number;
  /** Brings it back on the same ports with the same data. Resolves when it is ready. */
  start(): Promise<void>;
  /** By SIGTERM. */
  stop(): Promise<void>;
  /** By SIGKILL. */
  kill(): Promise<void>;
  /** By SIGSTOP, so its connections stay open and nothing answers. */
  pause(): void;
  resume(): void;
  /** Its recent log. */
  output(): string;
}

/** Resolves when the program has printed `readyLine`. */
export async function startServer(options: ChildOptions, port: number, readyLine: RegExp): Promise<LocalServer> {
  const child = new Child(options);
  const server: LocalServer = {
    port,
    async start() {
      if (!child.isRunning) await checkPortIsFree(options.name, port);
      await child.spawnUntil(readyLine);
    },
    async stop() {
      await child.stop();
    },
    kill: () => child.kill(),
    pause: () => child.signal('SIGSTOP'),
    resume: () => child.signal('SIGCONT'),
    output: () => child.output(),
  };
  await server.start();
  return server;
}
