import { type ChildProcess, spawn } from 'node:child_process';
import { appendFileSync, closeSync, openSync } from 'node:fs';
import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Observer {
  /** Each line that the process prints. */
  readonly onLine?: (name: string, line: string) => void;
  /** The process ended though nobody told it to. */
  readonly onDeath?: (error: Error) => void;
}

export interface ChildOptions extends Observer {
  /** What messages call it. */
  readonly name: string;
  readonly command: string;
  readonly args: readonly string[];
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  /** Its output is also appended to this file. */
  readonly logFile?: string;
}

const KEPT_LINES = 1000;
const QUOTED_LINES = 30;
const START_TIMEOUT_MS = 120_000;
const STOP_TIMEOUT_MS = 45_000;

const running = new Set<Child>();
let closing = false;

/** Asking costs the machine time that the awaited work needs, so a long wait asks less often. */
export function pollDelayMs(waitedMs: number): number {
  return Math.min(250, 30 + waitedMs / 10);
}

/** Stops every child, the youngest first, and lets no new one start. */
export async function stopAllChildren(): Promise<void> {
  closing = true;
  for (const child of [...running].reverse()) await child.stop();
}

/**
 * Kills the child when this process ends, however it ends: the guard's input then closes.
 * No signal handler could do that after SIGKILL.
 */
function guard(child: ChildProcess): void {
  if (child.pid === undefined) return;
  const shell = spawn('/bin/sh', ['-c', 'read _; kill -KILL "$0"', String(child.pid)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  shell.unref();
  (shell.stdin as Socket).unref();
  child.once('exit', () => shell.kill('SIGKILL'));
}

/** A program that can be started, stopped and started again, and that never outlives this process. */
export class Child {
  private process: ChildProcess | undefined;
  private ended: Promise<number | null> = Promise.resolve(null);
  private fate = 'was never started';
  private toldToEnd = false;
  private lines: string[] = [];
  private awaited: RegExp | undefined;

  constructor(private readonly options: ChildOptions) {}

  /** Of the latest start. */
  get pid(): number | undefined {
    return this.process?.pid;
  }

  get isRunning(): boolean {
    return running.has(this);
  }

  /** The latest lines that it printed, over all its starts. */
  output(count = KEPT_LINES): string {
    return this.lines.slice(-count).join('\n');
  }

  spawn(): void {
    const { name, command, args, cwd, env, logFile, onDeath } = this.options;
    if (closing) throw new Error(`${name} was not started, because everything is stopping`);
    if (this.isRunning) throw new Error(`${name} is already running`);
    const file = logFile === undefined ? undefined : openSync(logFile, 'a');
    // A process group of its own keeps Ctrl-C from it, so that children can be stopped in order.
    const child = spawn(command, args, { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
    guard(child);
    running.add(this);
    this.process = child;
    this.toldToEnd = false;
    for (const input of [child.stdout, child.stderr])
      createInterface({ input }).on('line', (line) => this.log(line, file));

    let spawnFault: string | undefined;
    child.on('error', (error) => (spawnFault = `could not be run (${error.message})`));
    this.ended = new Promise((resolve) => {
      child.once('close', (code, signal) => {
        running.delete(this);
        if (file !== undefined) closeSync(file);
        this.fate = spawnFault ?? (signal ? `was killed by ${signal}` : `exited with code ${code}`);
        if (!this.toldToEnd) onDeath?.(this.failure(this.fate));
        resolve(code);
      });
    });
  }

  /** Starts it and waits until it prints that it is ready. Its own word cannot come from a stranger on its port. */
  async spawnUntil(readyLine: RegExp): Promise<void> {
    this.spawn();
    this.awaited = readyLine;
    try {
      await this.waitUntil(() => this.awaited === undefined);
    } catch (error) {
      await this.kill();
      throw error;
    }
  }

  /** Runs it to its end, which must be a success. */
  async run(): Promise<void> {
    this.spawn();
    if ((await this.ended) !== 0) throw this.failure(this.fate);
  }

  async waitUntil(isReady: () => boolean | Promise<boolean>, timeoutMs = START_TIMEOUT_MS): Promise<void> {
    const began = Date.now();
    const deadline = began + timeoutMs;
    while (this.isRunning) {
      if (await isReady()) return;
      if (Date.now() > deadline) throw this.failure(`was not ready after ${timeoutMs / 1000} s`);
      await sleep(pollDelayMs(Date.now() - began));
    }
    throw this.failure(`${this.fate} before it was ready`);
  }

  signal(signal: NodeJS.Signals): void {
    this.process?.kill(signal);
  }

  /** Sends SIGTERM, and SIGKILL if that takes too long. Gives the exit code, or null if a signal ended it. */
  async stop(): Promise<number | null> {
    this.toldToEnd = true;
    this.signal('SIGTERM');
    // A paused process handles no signal until it goes on.
    this.signal('SIGCONT');
    const timer = setTimeout(() => this.signal('SIGKILL'), STOP_TIMEOUT_MS);
    return this.ended.finally(() => clearTimeout(timer));
  }

  async kill(): Promise<void> {
    this.toldToEnd = true;
    this.signal('SIGKILL');
    await this.ended;
  }

  private log(line: string, file: number | undefined): void {
    const { name, onLine } = this.options;
    if (this.lines.push(line) > 2 * KEPT_LINES) this.lines = this.lines.slice(-KEPT_LINES);
    if (this.awaited?.test(line)) this.awaited = undefined;
    if (file !== undefined) appendFileSync(file, `${line}\n`);
    onLine?.(name, line);
  }

  private failure(what: string): Error {
    const { name, logFile } = this.options;
    const tail = this.output(QUOTED_LINES);
    return new Error(`${name} ${what}.${tail && ` The end of ${logFile ?? 'its log'}:\n${tail}`}`);
  }
}
