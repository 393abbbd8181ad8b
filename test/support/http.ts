import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** Answers requests until the running test ends. Gives its origin. */
export async function serveOnLoopback(handle) {
  const server = createServer(handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Unlike fetch, it sends exactly the headers given and leaves the body as it came. */
export function send(url, { method = 'GET', headers = {}, body = undefined } = {}) {
  return new Promise((resolve, reject) => {
    const sent = request(url, { method, headers }, (response) => {
      buffer(response).then((bytes) => {
        const { statusCode: status, headers } = response;
        const isJson = /json/.test(headers['content-type']) && !headers['content-encoding'] && bytes.length > 0;
        resolve({
          status,
          headers,
          bytes,
          text: bytes.toString(),
          json: isJson ? JSON.parse(bytes.toString()) : undefined,
        });
        if (!sent.writableFinished) sent.destroy();
      }, reject);
    });
    sent.on('error', reject);
    if (body?.pipe) body.pipe(sent);
    else sent.end(body);
  });
}

export const getJson = async (url) => (await send(url)).json;

/** Uploads a file, and by default waits until it is applied. */
export function upload(url, dataset, body, options = 'wait=true', headers = {}) {
  return send(`${url}/v1/datasets/${dataset}/ingestions?${options}`, { method: 'POST', body, headers });
}

/** Resolves once connected. `events` then fills with `{ name, data }`. */
export function listenForEvents(url) {
  return new Promise((resolve, reject) => {
    const events = [];
    let pending = '';
    const sent = request(`${url}/v1/events`, (response) => {
      response.setEncoding('utf8').on('error', () => undefined);
      response.on('data', (text) => {
        const blocks = (pending + text).split('\n\n');
        pending = blocks.pop();
        for (const [, name, data] of blocks.flatMap((block) => [...block.matchAll(/^event: (.*)\ndata: (.*)$/g)])) {
          events.push({ name, data: JSON.parse(data) });
        }
      });
      resolve({ events, close: () => sent.destroy() });
    });
    sent.on('error', reject).end();
  });
}
