import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { queryReference } from '../../../scripts/generate-query-reference';

it('docs/queries.md is what the catalogue gives', () => {
  const page = readFileSync(new URL('../../../docs/queries.md', import.meta.url), 'utf8');
  expect(page, 'run npx tsx scripts/generate-query-reference.ts').toBe(queryReference());
});
