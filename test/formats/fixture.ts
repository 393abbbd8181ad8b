import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { getJson } from '../support/http';

const folder = new URL('.', import.meta.url);

/** Every committed fixture of a runtime, as its name and its content. None is ever changed or removed. */
export function fixturesOf(runtime) {
  return readdirSync(folder)
    .filter((name) => name.endsWith(`-${runtime}.json.gz`))
    .map((name) => {
      const fixture = JSON.parse(gunzipSync(readFileSync(new URL(name, folder))).toString());
      // The next file is published on the day of the test.
      for (const row of fixture.answersAfter['kept/revisions'].data) delete row.published;
      return [name, fixture];
    });
}

/** Only a format that has not been released may have its fixtures replaced. */
export function writeFixture(format, runtime, fixture, replace = false) {
  writeFileSync(new URL(`format-${format}-${runtime}.json.gz`, folder), gzipSync(JSON.stringify(fixture)), {
    flag: replace ? 'w' : 'wx',
  });
}

/** By path, what the gateway answers. */
export async function answersOf(url, paths) {
  const answers = Object.fromEntries(
    await Promise.all(paths.map(async (path) => [path, await getJson(`${url}/v1/datasets/${path}`)])),
  );
  // Nothing waits for the signals, so how far they have come is a matter of timing.
  for (const answer of Object.values(answers)) delete answer.services?.signals;
  return answers;
}

/** The notes that answers have gained since notes had no codes. */
const LATER_NOTES = ['negative-is-correction'];

/** The answers to a fixture's paths, without the columns and the notes that later releases have added. */
export async function answersLike(url, expected) {
  const answers = await answersOf(url, Object.keys(expected));
  for (const [path, { meta }] of Object.entries(answers)) {
    if (!meta) continue;
    meta.columns.splice(expected[path].meta.columns.length);
    if (expected[path].meta.noteCodes) continue;
    meta.notes = meta.notes.filter((_, i) => !LATER_NOTES.includes(meta.noteCodes[i].code));
  }
  return answers;
}
