import { expect, it, onTestFinished } from 'vitest';
import { describeWithBackends } from '../support/backends';
import { checkExamples, examplesOf, readersShell, SERVER, STACK } from '../support/manual';
import { startServer } from '../support/serve';
import { sharedDeployment } from './support/suites';

describeWithBackends('the tutorial', (backends) => {
  const system = sharedDeployment(backends);

  it('ends on Kafka, with the same history and answers', async () => {
    const server = await startServer();
    onTestFinished(async () => void (await server.stop()));
    const shell = readersShell({ [SERVER]: server.url, [STACK]: system.url }, { EPISTREAM_SERVER: server.url });
    await checkExamples('docs/tutorial.md', examplesOf('docs/tutorial.md'), shell);

    for (const query of ['revisions', 'watchlist', 'situation', 'series --as-of 3 --from 2025-12-01']) {
      const embedded = await shell.run(`epistream query ${query} --format csv`);
      expect(embedded.stdout).toMatch(/Fernhill/);
      expect(await shell.run(`epistream query ${query} --format csv --server ${STACK}`)).toEqual(embedded);
    }
  });
});
