// Writes the exported API's types. Only a package needs them, and they take longer than the rest of the build.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateDtsBundle } from 'dts-bundle-generator';
import { root } from './stamps.mjs';

const [declarations] = generateDtsBundle(
  [{ filePath: join(root, 'apps/api/src/index.ts'), output: { noBanner: true, exportReferencedTypes: false } }],
  { preferredConfigPath: join(root, 'tsconfig.json') },
);
// zod's types name URL, which a program that is compiled with neither Node's types nor the DOM's lacks.
writeFileSync(join(root, 'dist/index.d.ts'), `${declarations}\ndeclare global {\n  interface URL {}\n}\n`);
