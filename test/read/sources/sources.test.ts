import { mkdirSync, readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { loadNativeKernel } from '../../../src/engine/native.js';
import { DataError } from '../../../src/errors.js';
import { TemporaryFolder } from '../../../src/files/temporary-folder.js';
import { fileSource } from '../../../src/read/sources/local.js';
import { EXPANSION_ALLOWANCE, unpack } from '../../../src/read/sources/unpack.js';
import { geocluster, geoclusterJson } from '../../support/cli.js';
import { testContext } from '../../support/context.js';
import { readInput } from '../../support/dataset.js';
import { seededRandom } from '../../support/random.js';
import { scratch } from '../../support/scratch.js';
import { zip } from '../../support/zip.js';

const { folder, path, write } = scratch();
const TEXT = `lat,lon\n${Array.from({ length: 40 }, (_, row) => `${row}.5,${row % 7}.25\n`).join('')}`;
const POINTS = Array.from({ length: 40 }, (_, row) => [row + 0.5, (row % 7) + 0.25]);
/** TEXT, as the zstd command packs it. */
const ZSTD = Buffer.from(
  'KLUv/QRYZQQA4ocTEsAVc8Y0gf/GRIQSSUkSq8npAaaQ4VvYrulgU8joK+q2bKgphIOnoFmSgaYQejfqG/Tu9Z3eifoEvXN9pnetr/SO9ZHehfoCBQSnBoATISCAcz1Eyi2sNKSRljTSkEYaIuUUVhppSSMNaaQljQjlJl8wQgg+SPAxgg0ILiKYkOAhQcJIBBEIYgZOD82O',
  'base64',
);

const ARCHIVES = {
  gzip: gzipSync(TEXT),
  zstd: ZSTD,
  zip: zip({ 'data/points.csv': TEXT, 'README.md': 'Hello', '__MACOSX/._points.csv': 'x' }),
};

describe.each(Object.entries(ARCHIVES))('%s', (kind, bytes) => {
  test('is told by content', async () => {
    expect((await readInput(write(`${kind}.dat`, bytes))).points).toEqual(POINTS);
  });

  test('cut anywhere, is an error', async () => {
    for (let length = 4; length < bytes.length; length += length < bytes.length - 12 ? 9 : 1) {
      await expect(readInput(write(`${kind}.cut`, bytes.subarray(0, length))), `at ${length}`).rejects.toThrow(
        /cut short|damaged/,
      );
    }
  });

  test('with a changed bit, gives an error or the same rows', async () => {
    const random = seededRandom(3);
    for (let round = 0; round < 60; round++) {
      const changed = Buffer.from(bytes);
      changed[4 + Math.floor(random() * (bytes.length - 4))] ^= 1 << Math.floor(random() * 8);
      const outcome = await readInput(write(`${kind}.bad`, changed)).catch((error) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(DataError);
      else expect(outcome.points).toEqual(POINTS);
    }
  });
});

test('a large gzip file that is cut near its end is an error, not fewer rows', async () => {
  const bytes = gzipSync(`lat,lon\n${'12.5,13.5\n'.repeat(400_000)}`);
  await expect(readInput(write('long.gz', bytes.subarray(0, -20)))).rejects.toThrow(
    /long\.gz: the gzip archive is cut short/,
  );
});

test('an archive may expand a thousandfold up to the allowance and no further', async () => {
  const member = gzipSync(Buffer.alloc(EXPANSION_ALLOWANCE / 16, '\n'), { level: 9 });
  async function expandedSize(members) {
    const bytes = Buffer.concat(Array(members).fill(member));
    const stored = fileSource('lines.gz', write('lines.gz', bytes), bytes.length, testContext());
    const [{ source }] = await unpack(stored, new TemporaryFolder(), loadNativeKernel().codecs, testContext());
    let size = 0;
    for await (const chunk of source.chunks()) size += chunk.length;
    return size;
  }
  expect(await expandedSize(16)).toBe(EXPANSION_ALLOWANCE);
  await expect(expandedSize(17)).rejects.toThrow(/expands over 1000 times.*unpack it first/);
});

test('archives nest three deep and no more', async () => {
  const thrice = gzipSync(zip({ 'a.csv.gz': gzipSync(TEXT) }));
  expect((await readInput(write('three', thrice))).rows.used).toBe(40);
  await expect(readInput(write('four', gzipSync(thrice)))).rejects.toThrow(/nested over 3 deep/);
});

test.each([
  ['<!DOCTYPE html>\n<html>', /web page/],
  ['// points\n[{"lat": 1, "lon": 2}]\n', /line 1.*JSON/],
  ['<?xml version="1.0"?>\n<osm>', /XML other than KML or GPX/],
  ['version https://git-lfs.github.com/spec/v1\n', /git lfs pull/],
])('%j is refused by name', async (content, message) => {
  await expect(readInput(write('other.csv', content))).rejects.toThrow(message);
});

describe('several files', () => {
  test('a folder gives its parts in natural order, without bookkeeping files', async () => {
    mkdirSync(path('parts'));
    const parts = {
      'part-10': '3.5,3.5\n',
      'part-2': gzipSync('2.5,2.5\n'),
      'part-1': '1.5,1.5\n',
      'part-3': '',
      _SUCCESS: '',
      '.part-1.crc': 'x',
    };
    for (const [name, content] of Object.entries(parts)) write(`parts/${name}`, content);
    for (const input of [path('parts'), path('parts/part-*')]) {
      const { points, places, notices } = await readInput(input);
      expect(points.map(([lat]) => lat)).toEqual([1.5, 2.5, 3.5]);
      expect(places).toEqual([1, 2, 3]);
      expect(notices.match(/no header/g)).toHaveLength(1);
    }
  });

  test('columns are matched by name, whatever the order, case and format', async () => {
    const files = [
      write('a.csv', 'id,lat,lon\n7,1,2\n8,,\n'),
      write('b.csv', 'LON;note;LAT;id\n4;hi;3;x9\n'),
      write('c.jsonl', '{"lon": 6, "lat": 5}\n'),
    ];
    const { points, fields, records, warnings } = await readInput(files, { lat: 2, lon: 3 }, { records: 'typed' });
    expect(points).toEqual([
      [1, 2],
      [3, 4],
      [5, 6],
    ]);
    expect(fields).toEqual(['id:text', 'lat:number', 'lon:number', 'note:text']);
    expect(records).toEqual([
      [1, '7', '1', '2', null],
      [3, 'x9', '3', '4', 'hi'],
      [4, null, '5', '6', null],
    ]);
    expect(warnings).toContain('a.csv line 3');
  });

  test('a file that lacks a needed column is named', async () => {
    const files = [write('full.csv', 'x,y\n1,2\n'), write('short.csv', 'x,z\n1,2\n')];
    await expect(readInput(files, { columns: 'x,y' })).rejects.toThrow(/short\.csv has no column "y"/);
  });

  test('later parts take the header of the first', async () => {
    const { points } = await readInput([write('xaa', 'lon,lat\n1.5,2.5\n'), write('xab', '3.5,4.5\n')]);
    expect(points).toEqual([
      [2.5, 1.5],
      [4.5, 3.5],
    ]);
  });

  test('later parts take the preset of the first with its header', async () => {
    const files = [
      write('haa', '#ZTIME,LON,LAT,SEVPROB,PROB,MAXSIZE\n'),
      write('hab', '20150301120000,1.5,2.5,-999,-999,-999\n20150301120000,1.5,2.5,0,0,1\n'),
    ];
    expect((await readInput(files)).rows).toEqual({ read: 2, used: 1, filtered: 1, rejected: 0 });
  });

  test('parts with no rows change nothing', async () => {
    const empty = [write('none.json', '{"type":"FeatureCollection","features":[]}'), write('none.csv', 'n,spot\n')];
    const { fields, points } = await readInput(
      [...empty, write('some.csv', 'n,spot\n1,POINT (2 3)\n')],
      {},
      { records: 'typed' },
    );
    expect({ fields, points }).toEqual({ fields: ['n:number', 'spot:text'], points: [[3, 2]] });
  });

  test('files that are read side by side keep their order, and the first fault is the one reported', async () => {
    const rows = (file) => `${file}.5,1.5\n`.repeat(file % 2 ? 10 : 30_000);
    const files = Array.from({ length: 6 }, (_, file) =>
      write(`year-${file}.gz`, gzipSync(`lat,lon\n${rows(file)}${file > 1 ? 'x,y\n' : ''}`)),
    );
    const lats = (await readInput(files)).points.map(([lat]) => lat);
    expect(lats).toHaveLength(90_030);
    expect(lats.every((lat, row) => row === 0 || lat >= lats[row - 1])).toBe(true);
    await expect(readInput(files, { strict: true })).rejects.toThrow(/year-2\.gz, line 30002/);
  });
});

test.each([
  ['absent.csv', /no such file/],
  ['absent-*.csv', /No files match/],
])('%s is an error that says so', async (name, message) => {
  await expect(readInput(path(name))).rejects.toThrow(message);
});

test('standard input may be compressed, and leaves nothing behind', () => {
  mkdirSync(path('tmp'));
  const options = { input: ARCHIVES.gzip, env: { TMPDIR: path('tmp') }, cwd: folder };
  expect(geoclusterJson(['kmeans', '-', '-k', 2], options).rows.used).toBe(40);
  expect(geocluster(['kmeans', '-', '-k', 2], { ...options, input: '' }).stderr).toContain('standard input is empty');
  expect(readdirSync(path('tmp'))).toEqual([]);
});
