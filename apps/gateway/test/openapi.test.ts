import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { openApiDocument } from '../src/openapi/document';

const path = new URL('openapi.snapshot.json', import.meta.url);
const { info, ...current } = JSON.parse(JSON.stringify(openApiDocument()));

/** Every statement that a document makes, as a path to a value. Wording is left out, and list order means nothing. */
function promisesOf(node, at = '') {
  if (typeof node !== 'object' || node === null) return [`${at} = ${node}`];
  if (Array.isArray(node)) return node.flatMap((item) => promisesOf(item, `${at}[${item?.name ?? ''}]`));
  return Object.entries(node).flatMap(([key, value]) =>
    ['description', 'summary', 'example'].includes(key) ? [`${at}/${key}`] : promisesOf(value, `${at}/${key}`),
  );
}

function broken(released, next) {
  const [before, after] = [new Set(promisesOf(released)), new Set(promisesOf(next))];
  // An option that gains another form, or comes to repeat, still takes the one that was promised.
  const widened = new Set(
    [...after].map((promise) => promise.replace(/(parameters\[[^\]]*\]\/schema)\/(oneOf\[\]|anyOf\[\]|items)/, '$1')),
  );
  const newDemand = (promise) => {
    const [route] = /^\/paths\/.*?\/(get|post|put|delete)\//.exec(promise) ?? [];
    return route && promise.endsWith('/required = true') && [...before].some((old) => old.startsWith(route));
  };
  return [
    ...[...before].filter((old) => !after.has(old) && !widened.has(old)),
    ...[...after].filter((added) => !before.has(added) && newDemand(added)),
  ];
}

const snapshot = JSON.parse(readFileSync(path, 'utf8'));

it('breaks no promise of the released API', () => {
  expect(broken(snapshot, current)).toEqual([]);
});

it('has every addition in the snapshot, which UPDATE_OPENAPI=1 rewrites unless something is broken', () => {
  if (process.env.UPDATE_OPENAPI && broken(snapshot, current).length === 0)
    writeFileSync(path, `${JSON.stringify(current)}\n`);
  expect(promisesOf(JSON.parse(readFileSync(path, 'utf8'))).sort()).toEqual(promisesOf(current).sort());
});

it.each([
  ['a lost route', (trends, paths) => delete paths['/v1/events']],
  ['a changed default', (trends) => (trends.parameters.find(({ name }) => name === 'order').schema.default = 'sum')],
  ['a lost choice', (trends) => trends.parameters.find(({ name }) => name === 'order').schema.enum.pop()],
  ['a new required option', (trends) => trends.parameters.push({ name: 'why', in: 'query', required: true })],
])('would notice %s', (_, change) => {
  const changed = structuredClone(current);
  change(changed.paths['/v1/datasets/{id}/trends'].get, changed.paths);
  expect(broken(current, changed)).not.toEqual([]);
});
