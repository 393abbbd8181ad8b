#!/usr/bin/env node
// Runs program.js with the bytecode that the build kept for it, since compiling would add a third to a short command's time.
// Another version of Node finds no cache of its own, and compiles as usual.
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const filename = join(__dirname, 'program.js');
const cachePath = join(__dirname, `program-${process.version}-${process.platform}-${process.arch}.cache`);
const script = new Script(readFileSync(filename, 'latin1'), {
  // The cache keeps this name for stack traces, so it must not be the path at which it was built.
  filename: 'epistream/dist/program.js',
  cachedData: existsSync(cachePath) ? readFileSync(cachePath) : undefined,
});

/** These are imported at once, but most commands use them late or never. Loading them adds a quarter to `--help`. */
const SLOW_TO_LOAD = /^(ioredis|lru-cache|node:(child_process|crypto|fs\/promises|module|os|v8|zlib))$/;

function requireLazily(name) {
  if (!SLOW_TO_LOAD.test(name)) return require(name);
  let loaded;
  return new Proxy({}, { get: (_, key) => (loaded ??= require(name))[key] });
}

module.exports = { script, cachePath };
script.runInThisContext()(requireLazily, filename);
