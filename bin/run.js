#!/usr/bin/env node
// Runs src/commands as bin/setup/command-script.js builds it. This folder is CommonJS because the ES module loader is
// slow to start, and would start libuv's thread pool before its size could be set.
require('./node-version.js');
const { existsSync, readFileSync } = require('node:fs');
const { availableParallelism } = require('node:os');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

const folder = join(__dirname, '..', 'dist', 'command');
const filename = join(folder, 'geocluster.js');
const bytecode = join(folder, `${process.platform}-${process.arch}-${process.versions.v8}.bytecode`);

// The pool inflates compressed inputs, one to a thread.
if (!process.env.UV_THREADPOOL_SIZE) process.env.UV_THREADPOOL_SIZE = String(Math.max(4, availableParallelism()));

if (!existsSync(filename)) {
  process.stderr.write('Error: geocluster is not built yet. Run npm start once in its folder to build it.\n');
  process.exitCode = 1;
} else if (!require('./limited.js')()) {
  const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
  new Script(readFileSync(filename, 'latin1'), { filename, cachedData }).runInThisContext()({
    argv: process.argv.slice(2),
    url: pathToFileURL(filename).href,
    require,
    import: (/** @type {string} */ id) => import(id),
  });
}
