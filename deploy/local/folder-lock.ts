import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

function isAnotherLiveProcess(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Claims the folder until this process ends. Two brokers, or two Redis servers, on one folder would corrupt it. */
export function lockFolder(folder: string): void {
  const file = join(folder, 'stack.pid');
  mkdirSync(folder, { recursive: true });
  try {
    writeFileSync(file, `${process.pid}\n`, { flag: 'wx' });
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'EEXIST') throw cause;
    const owner = Number(readFileSync(file, 'utf8'));
    if (isAnotherLiveProcess(owner)) {
      const remedy = `Stop it or set EPISTREAM_DATA to another folder. If it is not a stack, delete ${file}`;
      throw new Error(`${folder} is in use by process ${owner}. ${remedy}`, { cause });
    }
    rmSync(file, { force: true });
    return lockFolder(folder);
  }
  process.once('exit', () => rmSync(file, { force: true }));
}
