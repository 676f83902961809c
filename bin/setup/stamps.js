// A stamp is the digest of what a step last built from. Contents decide, since a checkout resets every file's time.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ROOT } from './programs.js';

/** What both the addon and the WASM module are built from. */
export const SHARED_CRATES = ['Cargo.toml', 'Cargo.lock', 'codecs', 'kernel', 'writer'].map((name) => `crates/${name}`);

const BUILD_FOLDERS = new Set(['target', '__pycache__']);

/** @param {string} path @returns {string[]} */
function filesAt(path) {
  const stats = statSync(resolve(ROOT, path), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [path] : [];
  const names = readdirSync(resolve(ROOT, path)).filter((name) => !BUILD_FOLDERS.has(name));
  return names.sort().flatMap((name) => filesAt(join(path, name)));
}

/** @param {(string | Buffer)[]} parts */
export function digestOf(parts) {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex').slice(0, 16);
}

/** @param {string[]} paths */
function digestOfFiles(paths) {
  return digestOf(paths.flatMap(filesAt).flatMap((file) => [file, readFileSync(resolve(ROOT, file))]));
}

/**
 * Runs `build` unless the step's inputs and outputs are both as its last success left them.
 * @param {{name: string, inputs: string[], outputs: string[]}} step Paths are files or folders, from the root.
 * @param {() => unknown} build
 */
export async function unlessCurrent({ name, inputs, outputs }, build) {
  const stamp = resolve(ROOT, '.cache', 'stamps', name);
  // A step's tools and data come from npm packages, so every stamp follows the lock file.
  const sources = digestOfFiles([...inputs, 'package-lock.json']);
  const state = () => `${sources} ${digestOfFiles(outputs)}`;
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === state()) return;
  rmSync(stamp, { force: true });
  await build();
  if (!outputs.every((output) => existsSync(resolve(ROOT, output)))) return;
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, state());
}
