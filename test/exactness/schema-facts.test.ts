// Right values for files whose meaning lies in their schema or in how they are read, from the file to the answer.
import { readFileSync } from 'node:fs';
import { Analysis } from '@epistream/analysis';
import { READ_OPTIONS } from '@epistream/files';
import { expect, it } from 'vitest';
import { describeWithReference, reference } from '../support/reference';

/** A command line, taken apart. A flag that no value follows is a switch. */
function parse([query, ...args]) {
  const paths = args.map((arg) => (/^(data|cases)\//.test(arg) ? reference(arg) : arg));
  const firstFlag = paths.findIndex((arg) => arg.startsWith('--'));
  const [reading, options] = [{}, {}];
  paths.forEach((arg, i) => {
    if (!arg.startsWith('--')) return;
    const name = arg.slice(2);
    const value = (paths[i + 1] ?? '--').startsWith('--') ? true : paths[i + 1];
    ((name in READ_OPTIONS ? reading : options)[name] ??= []).push(value);
  });
  const { places: [places] = [], dataset: [dataset] = [], ...own } = options;
  return { query, sources: paths.slice(0, firstFlag), load: { reading, places, dataset }, options: own };
}

describeWithReference('the facts about schemas and reading', () => {
  const facts = JSON.parse(readFileSync(reference('expected/facts.json'), 'utf8'));
  const loaded = new Map();

  it.each(facts.filter(({ name }) => /^(schema|reading)-/.test(name)))(
    '$name',
    async ({ args, row = {}, is, says, never }) => {
      const { query, sources, load, options } = parse(args);
      const key = JSON.stringify([sources, load]);
      if (!loaded.has(key)) loaded.set(key, await Analysis.load(sources, load));
      const { data, meta } = await loaded.get(key).query(query, options);
      const matching = data.filter((one) => Object.entries(row).every(([column, value]) => one[column] === value));
      expect(matching).toHaveLength(1);
      for (const [column, wanted] of Object.entries(is)) {
        const [low, high] = Array.isArray(wanted) ? wanted : [wanted * (1 - 1e-9), wanted * (1 + 1e-9)];
        expect(matching[0][column], column).toBeGreaterThanOrEqual(low);
        expect(matching[0][column], column).toBeLessThanOrEqual(high);
      }
      if (says) expect(meta.notes.join('\n')).toMatch(new RegExp(says, 'i'));
      if (never) expect(meta.notes.join('\n')).not.toMatch(new RegExp(never, 'i'));
    },
  );
});
