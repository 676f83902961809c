import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../src/package-path.js';

/** From the top down. Folders on one line may not import each other. `.` is the files directly in src, and src/options. */
const LAYERS = [
  ['index.ts', 'commands'],
  ['terminal'],
  ['jobs'],
  ['report', 'spark', 'planning'],
  ['fit', 'output'],
  ['space'],
  ['input'],
  ['read', 'write'],
  ['parts'],
  ['engine', 'borders'],
  ['table', 'places'],
  ['files'],
  ['text'],
  ['.'],
];

const folderOf = (path) => /^(?!options\/)([^/]+(?=\/)|index\.ts)/.exec(path)?.[1] ?? '.';
const depthOf = (path) => LAYERS.findIndex((layer) => layer.includes(folderOf(path)));

const sources = readdirSync(packagePath('src'), { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.ts'))
  .map((path) => path.replaceAll('\\', '/'));

function importsOf(path) {
  const found = readFileSync(packagePath('src', path), 'utf8').matchAll(/(?:from |import ?\(?)'(\.[^']+)'/g);
  return Array.from(found, ([, target]) => posix.join(posix.dirname(path), target).replace(/\.js$/, '.ts'));
}

test('every folder of src has a layer', () => {
  expect(sources.filter((path) => depthOf(path) < 0)).toEqual([]);
});

test('a folder imports only folders below it, types and dynamic imports included', () => {
  const imports = sources.flatMap((from) => importsOf(from).map((to) => ({ from, to })));
  expect(imports.length).toBeGreaterThan(sources.length);
  const upward = imports.filter(({ from, to }) => folderOf(from) !== folderOf(to) && depthOf(to) <= depthOf(from));
  expect(upward).toEqual([]);
});
