// `node bin/setup/warm-up.js SCRIPT BYTECODE` runs the usual commands on a small file, and saves the bytecode that they
// needed. Loading all of the script's bytecode would add to every start, and V8 compiles the rest when it is called.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';

const [filename, bytecode] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'geocluster-warm-up-'));
const [text, converted] = [join(folder, 'points.csv'), join(folder, 'points.arrow')];
const COMMANDS = [
  ['kmeans', text, '-k', '3'],
  ['kmeans', text, '-k', '3', '--columns', 'lat,size', '--scale', 'standard', '--where', 'size > 0', '--json'],
  ['convert', text, '-o', converted],
  ['kmeans', converted, '-k', '3', '--labels', join(folder, 'labels.csv')],
];

const script = new Script(readFileSync(filename, 'latin1'), { filename });
const host = { url: pathToFileURL(filename).href, require: createRequire(filename) };
try {
  const rows = Array.from({ length: 500 }, (_, row) => `n${row},${40 + (row % 23) / 8},${-80 + row / 64},${row % 7}\n`);
  writeFileSync(text, `name,lat,lon,size\n${rows.join('')}`);
  for (const argv of COMMANDS) {
    await script.runInThisContext()({
      ...host,
      argv: [...argv, '--quiet'],
      import: (/** @type {string} */ id) => import(id),
    });
  }
  writeFileSync(bytecode, script.createCachedData());
} finally {
  rmSync(folder, { recursive: true, force: true });
}
