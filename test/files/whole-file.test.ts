import { execFileSync } from 'node:child_process';
import { chmodSync, linkSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { checkOutputs, writeWhole } from '../../src/files/whole-file.js';
import { testContext } from '../support/context.js';
import { describeIf } from '../support/requires.js';
import { scratch } from '../support/scratch.js';

const { folder, path, write } = scratch();

test('the old file shows until the new one is whole, and stays when writing fails', async () => {
  const name = write('out.csv', 'old');
  const failing = async (sink) => {
    await sink.write(Buffer.from('new'));
    throw new Error(`saw ${readFileSync(name)}`);
  };
  await expect(writeWhole(name, failing, [], testContext())).rejects.toThrow('saw old');
  expect([readFileSync(name, 'utf8'), readdirSync(folder)]).toEqual(['old', ['out.csv']]);
});

test('outputs that cannot work are refused before any work', () => {
  const input = write('in.csv', '');
  linkSync(input, path('hard.csv'));
  const labels = (name) => ({ flag: '--labels', path: name, extensions: ['.csv', '.arrow'] });
  const refusals = [
    [[labels(path('a.txt'))], 'end the name in .csv or .arrow'],
    [[labels(path('nowhere/a.csv'))], 'its folder does not exist'],
    [[labels(path('hard.csv'))], 'Will not overwrite'],
    [[labels('-'), { flag: '--centers', path: '-' }], 'would both write to standard output'],
    [[{ flag: '--model', path: folder }], 'it is a folder'],
    [[{ flag: '--split', path: write('file', ''), folder: true }], 'it is a file'],
  ];
  for (const [outputs, message] of refusals) expect(() => checkOutputs(outputs, [input])).toThrow(message);
});

describeIf(process.platform !== 'win32', 'it needs POSIX links, modes and pipes.')('on POSIX', () => {
  test('a link stays a link, and a private file stays private', async () => {
    chmodSync(write('private.csv', 'old'), 0o600);
    symlinkSync('private.csv', path('link.csv'));
    await writeWhole(path('link.csv'), 'new', [], testContext());
    expect(lstatSync(path('link.csv')).isSymbolicLink()).toBe(true);
    expect([readFileSync(path('private.csv'), 'utf8'), statSync(path('private.csv')).mode & 0o777]).toEqual([
      'new',
      0o600,
    ]);
  });

  test('a closed pipe stops the writer, and is no error', async () => {
    execFileSync('mkfifo', [path('pipe')]);
    let written = 0;
    const megabytes = async (sink) => {
      for (; written < 100; written++) await sink.write(new Uint8Array(1 << 20));
    };
    await Promise.all([
      writeWhole(path('pipe'), megabytes, [], testContext()),
      open(path('pipe')).then((reader) => reader.close()),
    ]);
    expect(written).toBeLessThan(2);
  });
});
