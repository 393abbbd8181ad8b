import { once } from 'node:events';
import { json } from 'node:stream/consumers';
import { GatewayClient } from '@epistream/client';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { expect, it, onTestFinished } from 'vitest';
import { getJson, listenForEvents, send, serveOnLoopback, upload } from '../../../test/support/http';
import { weekEnd } from '../../../test/support/outbreak';
import { scratchFolder, startServer } from '../../../test/support/serve';

const ODD = '<!channel> *Ash* & [co](x)';
const DISTRICTS = ['Brook', 'Cliff', ODD];
const WEEKS = 20;

/** Steady counts of two diseases in those weeks, but for `changes`, which are by `disease/district/week`. */
function fileOf(weeks, changes = {}) {
  const rows = weeks.flatMap((week) =>
    DISTRICTS.flatMap((district, d) =>
      Object.entries({ Mumps: 10, Pertussis: 40 }).map(([disease, usual]) => {
        const count = changes[`${disease}/${district}/${week}`] ?? usual + ((7 * week + 3 * d) % 5) - 2;
        return `${district},${weekEnd(week)},${disease},${count}\n`;
      }),
    ),
  );
  return `district,week_ending,disease,cases\n${rows.join('')}`;
}

const HISTORY = fileOf([...Array(WEEKS).keys()]);
const RULES = `
rules:
  - name: Mumps
    where: disease=Mumps
    at-least: 14
routes:
  - { kind: rule, area: Brook, notify: [mail] }
  - { kind: rule, notify: [hook, slack, teams] }
`;

async function start(options) {
  const server = await startServer(options);
  onTestFinished(() => server.kill());
  const client = new GatewayClient(server.url);
  async function ingest(file) {
    const { json } = await upload(server.url, 'agency', file);
    await expect.poll(async () => (await client.dataset('agency')).services.signals).toBe(json.ingestion);
  }
  const rules = async () => (await client.watchlist()).meta.items.filter(({ kind }) => kind === 'rule');
  return { ...server, client, ingest, rules };
}

async function startMailServer() {
  const mails = [];
  const server = new SMTPServer({
    allowInsecureAuth: true,
    disabledCommands: ['STARTTLS'],
    onAuth: ({ username, password }, _, done) =>
      password === 'p%ss' ? done(null, { user: username }) : done(new Error('no')),
    onData: (stream, _, done) => void simpleParser(stream).then((mail) => done(void mails.push(mail))),
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  return { mails, url: `smtp://epi:p%25ss@127.0.0.1:${server.server.address().port}` };
}

it('tells each channel once, through a redirect, an outage and a kill, and keeps what officers say', async () => {
  let isDown = false;
  const taken = { '/moved': [], '/slack': [], '/teams': [] };
  const origin = await serveOnLoopback(async (request, response) => {
    if (request.url === '/hook') return response.writeHead(301, { location: '/moved' }).end();
    if (isDown) return response.writeHead(500).end();
    taken[request.url].push(await json(request));
    response.end();
  });
  const { mails, url: smtp } = await startMailServer();
  const env = {
    EPISTREAM_CHANNELS: `hook=${origin}/hook, slack=slack:${origin}/slack, teams=teams:${origin}/teams, mail=mailto:duty@example.org`,
    EPISTREAM_SMTP_URL: smtp,
    EPISTREAM_MAIL_FROM: 'epistream@example.org',
    EPISTREAM_PUBLIC_URL: 'https://example.org/epi/',
  };
  const told = () =>
    taken['/moved'].map(({ announcements }) => announcements.map(({ status, item }) => `${status} ${item.areas}`));
  const options = { folder: scratchFolder(), env };

  const first = await start(options);
  const { events } = await listenForEvents(first.url);
  await first.ingest(HISTORY);
  expect((await first.client.setRules('agency', RULES)).warnings).toEqual([]);
  await first.ingest(fileOf([WEEKS], { [`Mumps/Brook/${WEEKS}`]: 15, [`Mumps/${ODD}/${WEEKS}`]: 14 }));
  await expect.poll(told).toEqual([['raised Brook', `raised ${ODD}`]]);
  await expect.poll(() => [mails.length, taken['/slack'].length, taken['/teams'].length]).toEqual([1, 1, 1]);
  await expect
    .poll(() => events.filter(({ name, data }) => name === 'watch' && data.item.kind === 'rule'))
    .toHaveLength(2);

  const [brook, odd] = await first.rules();
  expect(mails[0].subject).toBe('agency: 1 new item');
  expect(mails[0].text).toContain(
    `${brook.text}\nhttps://example.org/epi/?dataset=agency&view=watchlist&item=${brook.id}`,
  );
  expect(mails[0].html).toBe(false);
  const slack = taken['/slack'][0].blocks.map(({ text }) => text).filter((text) => text?.text.includes('Ash'));
  expect(slack).toMatchObject([{ type: 'plain_text', text: expect.stringContaining('&lt;!channel&gt; *Ash* &amp;') }]);
  expect(taken['/teams'][0].attachments[0].content.body[2].inlines[0]).toEqual({
    type: 'TextRun',
    text: `${odd.text} `,
  });

  await first.client.mark('agency', brook.id, { state: 'acknowledged', note: 'A school', by: 'Duty desk' });
  isDown = true;
  await first.ingest(fileOf([WEEKS, WEEKS + 1], { [`Mumps/Brook/${WEEKS}`]: 15, [`Mumps/Brook/${WEEKS + 1}`]: 16 }));
  await first.kill();

  isDown = false;
  const second = await start(options);
  await expect.poll(() => told().slice(1)).toEqual([[`withdrawn ${ODD}`]]);
  expect(await second.rules()).toMatchObject([
    { id: brook.id, value: 16, state: 'acknowledged', mark: { note: 'A school', by: 'Duty desk' } },
    { id: odd.id, state: 'withdrawn' },
  ]);
  await second.ingest(fileOf([WEEKS + 2], { [`Mumps/Brook/${WEEKS + 2}`]: 31 }));
  await expect.poll(() => told().slice(2)).toEqual([['worse Brook']]);
  expect((await second.rules())[0]).toMatchObject({ id: brook.id, state: 'new' });
  await expect
    .poll(() => mails.map(({ subject }) => subject))
    .toEqual(['agency: 1 new item', 'agency: 1 item much worse']);
});

it('refuses bad rules and marks by their cause, and warns of what it cannot apply yet', async () => {
  const { url, client, ingest, rules } = await start();
  await ingest(HISTORY);
  const put = async (body) => (await send(`${url}/v1/datasets/agency/rules`, { method: 'PUT', body })).json;
  const rule = (fields) => JSON.stringify({ rules: [{ name: 'A', 'at-least': 1, ...fields }] });
  const refusals = [
    ['{"rules": [', 'neither JSON nor YAML'],
    [rule({ 'at-least': undefined }), 'rules["A"].at-least is missing'],
    [rule({ wher: 'x' }), 'the rule "A": unknown option "wher"; did you mean "where"?'],
    [rule({ from: '2024-01-01' }), 'option from has no meaning in a rule'],
    ['routes: [{ notify: a, disease: Mumps }]', 'has no property "disease"'],
  ];
  for (const [body, cause] of refusals)
    expect(await put(body)).toMatchObject({ status: 400, detail: expect.stringContaining(cause) });
  const { warningCodes } = await put(rule({ where: ['disease=Ebola'], notify: ['duty'] }));
  expect(warningCodes.map(({ code }) => code)).toEqual(['rule-not-applied', 'unknown-channel']);

  await put(rule({ by: 'world', where: 'disease=Mumps', over: 2 }));
  const [item] = await rules();
  const mark = async (id, body) =>
    (await send(`${url}/v1/datasets/agency/watchlist/${id}`, { method: 'POST', body: JSON.stringify(body) })).json;
  expect(await mark('nothing', { state: 'muted' })).toMatchObject({ status: 404 });
  expect((await mark(item.id, { state: 'seen' })).detail).toContain('state must be new or acknowledged');
  expect((await mark(item.id, { state: 'muted', until: '2001-01-01' })).detail).toContain('in the past');
  await mark(item.id, { state: 'muted', until: '2099-01-01' });
  expect((await getJson(`${url}/v1/datasets/agency/watchlist`)).data.at(-1)).toMatchObject({
    id: item.id,
    state: 'muted',
  });
  expect((await send(`${url}/v1/watchlist?format=csv`)).text).toMatch(/^rank,kind,.*,state,dataset\r?\n/);

  await client.delete('agency');
  await ingest(HISTORY);
  expect(await client.rules('agency')).toEqual({ rules: [], routes: [] });
});

it('tells of a suspect file once, withdraws what it raised when it is undone, and keeps marks in an archive', async () => {
  const messages = [];
  const origin = await serveOnLoopback(async (request, response) =>
    response.end(String(messages.push(await json(request)))),
  );
  const { client, ingest, rules } = await start({ env: { EPISTREAM_CHANNELS: `duty=${origin}` } });
  const told = () =>
    messages.map(({ announcements }) =>
      announcements
        .filter(({ item }) => (item?.kind ?? 'rule') === 'rule')
        .map(({ status, item }) => `${status} ${item?.areas ?? ''}`),
    );
  await ingest(HISTORY);
  await client.setRules('agency', RULES.replace(/routes:.*/s, ''));
  await ingest(fileOf([WEEKS], { [`Mumps/Brook/${WEEKS}`]: 15 }));
  await expect.poll(told).toEqual([['raised Brook']]);
  await client.mark('agency', (await rules())[0].id, { state: 'acknowledged', note: 'Seen' });

  const wrong = fileOf([...Array(WEEKS + 1).keys()]).replace(
    /^(.*),(\d+)$/gm,
    (_, row, count) => `${row},${(count * (row.startsWith('Cliff') ? 3 : 0.5)) | 0}`,
  );
  await ingest(wrong);
  await expect.poll(() => told().slice(1)).toEqual([['rewritten ', 'raised Cliff']]);
  await client.undo('agency');
  await expect.poll(() => told().slice(2)).toEqual([['withdrawn Cliff']]);

  await client.import({ dataset: 'copy', options: {}, body: await client.export('agency') });
  await client.complete('copy');
  expect(await client.rules('copy')).toEqual(await client.rules('agency'));
  expect((await rules()).filter(({ state }) => state !== 'withdrawn')).toMatchObject(
    ['agency', 'copy'].map((dataset) => ({ dataset, areas: ['Brook'], state: 'acknowledged', mark: { note: 'Seen' } })),
  );
  await expect.poll(async () => (await client.dataset('copy')).services.signals).toBe(4);
  expect(messages).toHaveLength(3);
});
