// Arguments: PORT URL... Fetches each URL once, then serves the same bytes at the same path. Answers with its CPU time.
import fastify from 'fastify';
import { getCompressed } from '../http';
import { answerRequests } from './answer-requests';

const [port, ...urls] = process.argv.slice(2);
const server = fastify();
for (const url of urls) {
  const body = await getCompressed(url);
  const headers = { 'content-type': 'application/json; charset=utf-8', 'content-encoding': 'gzip' };
  server.get(new URL(url).pathname, (_request, reply) => void reply.headers(headers).send(body));
}
await server.listen({ host: '127.0.0.1', port: Number(port) });

answerRequests(() => {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
});
