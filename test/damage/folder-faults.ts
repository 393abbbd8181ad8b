// The embedded runtime, as the built program, on a folder that goes bad.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { GatewayClient } from '@epistream/client';
import { messageOf, type Publication, range } from '@epistream/model';
import { ask } from '../kafka/support/deployment';
import { csvOf, firstFile } from '../kafka/support/files';
import { epistream } from '../support/cli';
import { getJson, upload } from '../support/http';
import { startServer } from '../support/serve';
import { flipBit, overwrite } from './bytes';
import { eventually, type Judge } from './judge';

const PAGE_BYTES = 4096;
const DAMAGED = /is damaged .*(restore the whole folder from a backup)/;

export class FolderScene {
  server;

  constructor(
    public folder: string,
    readonly judge: Judge,
    readonly files: readonly Publication[],
    readonly random: () => number,
  ) {}

  get store(): string {
    return join(this.folder, 'state.mdb');
  }

  open(): void {}

  async start(...args: string[]): Promise<void> {
    this.server = await startServer({ args, folder: this.folder, env: { EPISTREAM_RATE_LIMIT: '0' } });
    this.judge.server = { url: this.server.url, client: new GatewayClient(this.server.url) };
  }

  /** Starts it, and ingests the first two files. Gives the store's file as it was between them. */
  async fill(): Promise<Buffer> {
    await this.start();
    await this.judge.ingest(this.files[0]);
    await this.untilIdle();
    const earlier = readFileSync(this.store);
    await this.judge.ingest(this.files[1]);
    await this.untilIdle();
    return earlier;
  }

  private async untilIdle(): Promise<void> {
    await eventually(
      () => 'the queue is empty',
      async () => readdirSync(join(this.folder, 'queue')).length === 0,
    );
  }

  doctor() {
    return epistream(['doctor', '--data', this.folder]);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.random() * items.length)];
  }

  logs(): string {
    return this.server?.output() ?? '';
  }

  async close(): Promise<void> {
    await this.server?.kill();
  }
}

/** Much of the file is free pages, so a blow may do no harm. Then every answer must be right, and stay so. */
function harming(harm: (scene: FolderScene, earlier: Buffer) => void, { mayMiss = true } = {}) {
  return async (scene: FolderScene) => {
    const { judge } = scene;
    judge.cause = DAMAGED;
    const earlier = await scene.fill();
    await scene.server.stop();
    const backup = readdirSync(scene.folder, { recursive: true })
      .map((name) => join(scene.folder, name))
      .flatMap((path) => (statSync(path).isFile() ? [[path, readFileSync(path)]] : []));
    harm(scene, earlier);
    const { code, stdout } = await scene.doctor();
    assert.ok(code === 0 ? mayMiss : DAMAGED.test(stdout), `the doctor says ${stdout}`);
    const refusal = await scene.start().catch(messageOf);
    if (refusal) {
      assert.ok(code === 1 && /code 1/.test(refusal), refusal);
      judge.refused(true, refusal);
    } else if (code === 1) {
      await judge.ask();
      assert.match((await ask(scene.server, '/readyz')).text, DAMAGED);
    }
    if (code === 1) {
      // The doctor's advice is to restore the folder.
      await scene.close();
      rmSync(scene.folder, { recursive: true });
      for (const [path, bytes] of backup) {
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, bytes);
      }
      await scene.start();
    }
    // The doctor has nothing to find now, so no error may speak of damage.
    judge.cause = /$^/;
    await judge.untilRight();
    assert.equal((await ask(scene.server, '/readyz')).status, 200);
    await judge.ingest(scene.files[2]);
    await judge.untilRight();
  };
}

/** Blows fall on a few pages, so that most seeds hit one that is in use. */
function somePages(scene: FolderScene, size: number = statSync(scene.store).size): number[] {
  return range(0, scene.pick([1, 1, 4])).map(() => PAGE_BYTES * scene.pick(range(0, size / PAGE_BYTES)));
}

export const FOLDER_FAULTS: Record<string, (scene: FolderScene) => Promise<void>> = {
  'zeroed pages in the file': harming((scene) => {
    for (const at of somePages(scene)) overwrite(scene.store, at, Buffer.alloc(PAGE_BYTES));
  }),

  'flipped bits in the file': harming((scene) => {
    for (const at of somePages(scene)) flipBit(scene.store, 8 * at + scene.pick(range(0, 8 * PAGE_BYTES)));
  }),

  'writes that never reached the file': harming((scene, earlier) => {
    for (const at of somePages(scene, earlier.length))
      overwrite(scene.store, at, earlier.subarray(at, at + PAGE_BYTES));
  }),

  'the file cut short': harming(({ store, random }) =>
    truncateSync(store, Math.ceil(random() * 0.6 * statSync(store).size)),
  ),

  'the file emptied, removed or older': harming(
    (scene, earlier) => {
      const content = scene.pick(['', undefined, earlier]);
      if (content === undefined) rmSync(scene.store);
      else writeFileSync(scene.store, content);
    },
    { mayMiss: false },
  ),

  async 'a flipped bit in a queued file'(scene) {
    await scene.start();
    const queue = join(scene.folder, 'queue');
    await upload(scene.server.url, 'slow', csvOf(scene.files[0]), 'pace=0.01');
    await eventually(
      () => 'the replay has begun',
      async () => (await getJson(`${scene.server.url}/v1/datasets/slow`)).cells > 0,
    );
    await scene.server.stop();
    const path = join(
      queue,
      readdirSync(queue).find((name) => name.endsWith('.data')),
    );
    // The last digit of a figure, which leaves a file that reads well.
    flipBit(path, 8 * readFileSync(path, 'latin1').search(/\d\s*$/));
    assert.match((await scene.doctor()).stdout, /FAULT +queue .*no longer matches its checksum/);
    await scene.start();
    const complaint = async () => (await ask(scene.server, '/readyz')).text;
    await eventually(
      () => 'readiness names the file',
      async () => /queue is damaged.*delete the dataset/.test(await complaint()),
    );
    await scene.judge.server.client.delete('slow');
    await scene.judge.ingest(scene.files[0]);
    await scene.judge.untilRight();
  },
};

const DISK_BYTES = 8 * 2 ** 20;
const MOUNT = `mount -t tmpfs -o size=${DISK_BYTES} tmpfs "$0" && echo mounted && read _`;

/** A small disk that only its holder's mount namespace has, which Linux lets the same user reach through /proc. */
async function withSmallDisk(mountPoint: string, work: (path: string) => Promise<void>): Promise<void> {
  const holder = spawn('unshare', ['--map-root-user', '--mount', 'sh', '-c', MOUNT, mountPoint]);
  await once(holder.stdout, 'data');
  await work(`/proc/${holder.pid}/root${mountPoint}`).finally(() => holder.kill());
}

export const canMountDisks = spawnSync('unshare', ['--map-root-user', '--mount', 'true']).status === 0;

export const DISK_FAULTS: Record<string, (scene: FolderScene) => Promise<void>> = {
  'a full disk': (scene) =>
    withSmallDisk(scene.folder, async (disk) => {
      const { judge } = scene;
      judge.cause = /the disk of \S+ is full/;
      const source = join(disk, 'source.csv');
      writeFileSync(source, csvOf(scene.files[0]));
      scene.folder = join(disk, 'data');
      await scene.fill();
      const ballast = join(disk, 'ballast');
      const leave = (bytes: number) => {
        assert.throws(() => appendFileSync(ballast, Buffer.alloc(DISK_BYTES)), /ENOSPC/);
        truncateSync(ballast, statSync(ballast).size - bytes);
      };
      leave(0);
      assert.deepEqual((await judge.send(scene.files[2])).accepted, false);

      // Now there is room for a file, but not for the commit that stores its cells.
      const wide = csvOf(firstFile(7, { locations: 150, days: 400 }));
      leave(PAGE_BYTES * (Math.ceil(wide.length / PAGE_BYTES) + scene.pick(range(4, 12))));
      const { status, json } = await upload(scene.server.url, 'wide', wide);
      assert.deepEqual([json.ingestion, judge.cause.test(judge.refused(status === 503, json.detail))], [1, true]);
      leave(0);
      await scene.server.kill();
      await scene.start(...scene.pick([[], [source, '--dataset', 'followed']]));
      assert.ok(await judge.ask(), 'what was stored can be read');
      await eventually(
        () => 'readiness names the disk',
        async () => judge.cause.test((await ask(scene.server, '/readyz')).text),
      );
      assert.match((await scene.doctor()).stdout, judge.cause);

      rmSync(ballast);
      const isApplied = async () =>
        (await getJson(`${scene.server.url}/v1/datasets/wide/ingestions/1`)).status === 'applied';
      await eventually(() => 'the accepted file is applied', isApplied);
      await judge.ingest(scene.files[2]);
      await judge.untilRight();
      await scene.server.stop();
    }),
};
