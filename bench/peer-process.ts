// A Node peer runs in a process of its own, and answers one request at a time.
import { fork } from 'node:child_process';
import { peerFile } from './folders';

export interface PeerProcess<Request, Answer> {
  ask(request: Request): Promise<Answer>;
  stop(): void;
}

/** Resolves once the script has called `answerRequests`. */
export async function startPeer<Request, Answer>(
  script: string,
  ...args: string[]
): Promise<PeerProcess<Request, Answer>> {
  const child = fork(peerFile(script), args, {
    execArgv: ['--import', import.meta.resolve('tsx')],
    serialization: 'advanced',
  });
  const ended = new Promise<never>((_resolve, reject) => {
    child.once('exit', (code, signal) => reject(new Error(`${script} ended with ${signal ?? `code ${code}`}`)));
  });
  const nextAnswer = (): Promise<Answer> =>
    Promise.race([
      ended,
      new Promise<Answer>((resolve) => child.once('message', (answer) => resolve(answer as Answer))),
    ]);
  await nextAnswer();
  return {
    ask(request) {
      child.send({ request });
      return nextAnswer();
    },
    stop: () => void child.kill(),
  };
}
