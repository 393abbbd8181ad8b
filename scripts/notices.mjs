import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './stamps.mjs';

/** The gazetteer is generated from this package's data, and from the packages that its own notices name. */
const DERIVED_FROM = ['@rapideditor/country-coder'];

function noticeOf(name) {
  const folder = join(root, 'node_modules', name);
  const { version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)(\.\w+)?$/i.test(file));
  return [`${name} ${version} (${license})`, ...files.map((file) => readFileSync(join(folder, file), 'utf8'))].join(
    '\n\n',
  );
}

/** The licences of the packages that these bundled files come from. */
export function thirdPartyNotices(paths) {
  const names = paths.flatMap(
    (path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path.replaceAll('\\', '/'))?.[1] ?? [],
  );
  return [...new Set([...names, ...DERIVED_FROM])]
    .sort()
    .map(noticeOf)
    .concat(readFileSync(join(root, 'libs/places/NOTICES.txt'), 'utf8'))
    .join(`\n${'-'.repeat(80)}\n`);
}
