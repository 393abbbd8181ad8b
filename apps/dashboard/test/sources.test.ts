import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { startServer } from '../../../test/support/serve';
import { accessibilityFaults, describeInChromium, overflowOf } from './support/browser';
import { clientOf, days, timeSeries } from './support/data';
import { download, figureOf, settled } from './support/figures';

describeInChromium('the dashboard of a server with settings of its own', (open) => {
  it('asks for the read token, and then follows events and downloads without keeping it', async () => {
    const [reading, writing] = ['a-token-that-only-reads', 'a-token-that-also-writes'];
    const server = await startServer({ env: { EPISTREAM_READ_TOKEN: reading, EPISTREAM_TOKEN: writing } });
    onTestFinished(() => server.stop());
    const api = clientOf(server.url, { authorization: `Bearer ${writing}` });
    const wards = (count) => timeSeries(Object.fromEntries(days(501, (i) => [`Ward ${i}`, days(count, () => 5)])));
    await api.ingest('wards', wards(3));

    const page = await open(`${server.url}/?dataset=wards&view=monthly&by=location`);
    page.tolerate(/status of 401/);
    await page.getByLabel('Token').fill('not-the-token');
    await page.keyboard.press('Enter');
    await page.getByText('The token is wrong.').waitFor();
    await page.getByLabel('Token').fill(reading);
    await page.keyboard.press('Enter');
    await settled(page);
    const csv = await download(page, figureOf(page, 'heat'), 'CSV');
    expect(String(csv.bytes).trim().split('\n'), 'a heading and every ward').toHaveLength(502);
    await api.ingest('wards', wards(4));
    await expect.poll(() => page.locator('.freshness b').innerText()).toBe('4 Mar 2024');
    const kept = await page.evaluate(() =>
      JSON.stringify([document.cookie, localStorage, sessionStorage, location.href]),
    );
    expect(kept).not.toContain(reading);

    await page.getByRole('button', { name: 'Sign out' }).click();
    await page.getByRole('button', { name: 'Sign in' }).waitFor();
  });

  it('warns of a source that is stale or failing, and gives the cause, within a phone’s width', async () => {
    let down = false;
    const publisher = createServer((_, response) =>
      down ? response.writeHead(503).end() : response.end(timeSeries({ France: [1, 2, 3] })),
    );
    await once(publisher.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void publisher.close());
    const source = `http://127.0.0.1:${publisher.address().port}/${'long_folder_'.repeat(8)}/confirmed.csv`;
    const server = await startServer({
      env: { EPISTREAM_SOURCE: source, EPISTREAM_SCHEDULE: '* * * * * *', EPISTREAM_STALE_AFTER_HOURS: '0.0001' },
    });
    onTestFinished(() => server.stop());

    const page = await open(`${server.url}/?dataset=jhu`, { viewport: { width: 360, height: 740 } });
    const banner = () => page.locator('.banner').innerText();
    await expect.poll(banner).toMatch(/out of date\. Nothing new has come from confirmed\.csv since \d.* UTC\./);
    down = true;
    await expect.poll(banner).toContain('The last attempt to load confirmed.csv failed.');
    expect([await overflowOf(page), await accessibilityFaults(page)]).toEqual([0, []]);

    await page.getByRole('link', { name: 'See the sources' }).click();
    const panel = () => page.getByRole('region', { name: 'Scheduled sources' }).innerText();
    await expect.poll(panel).toMatch(/into jhu\s+Failing, after \d+ attempts?\. Could not download it: .*503/);
    expect([await overflowOf(page), await accessibilityFaults(page)]).toEqual([0, []]);
    down = false;
    await expect.poll(panel).toContain('Stale.');
  });
});
