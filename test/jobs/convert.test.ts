import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { tableFromIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { convert, kmeans } from '../../src/index.js';
import { packagePath } from '../../src/package-path.js';
import { readLayout } from '../../src/table/layout.js';
import { geocluster } from '../support/cli.js';
import { seededRandom } from '../support/random.js';
import { scratch } from '../support/scratch.js';

const { folder, path, write } = scratch();
const SAMPLE = packagePath('test', 'fixtures', 'converted-1.csv');
const withoutRun = ({ run, ...result }) => result;

function stored(file) {
  const table = tableFromIPC(readFileSync(file));
  const rows = table.toArray().map((row) => row.toJSON());
  return {
    rows,
    layout: readLayout(table.schema.metadata, file),
    inOrder: rows.toSorted((a, b) => Number(a.source_row - b.source_row)),
  };
}

async function converted(input, options = {}) {
  const result = await convert(input, { output: path('out.arrow'), ...options });
  return { result, ...stored(path('out.arrow')) };
}

const random = seededRandom(1);
const lines = Array.from(
  { length: 30_000 },
  (_, id) => `${id},${(random() * 160 - 80).toFixed(5)},${(random() * 360).toFixed(5)},place ${id}\n`,
);
const WORLD = write('world.csv', `id,lat,lon,name\n${lines.join('')}`);

describe('convert', () => {
  test('keeps the used rows with every column, its type, and their place in the input', async () => {
    const { result, inOrder } = await converted(SAMPLE, { dropZero: true });
    expect(result.rows).toEqual({ read: 6, used: 4, filtered: 1, rejected: 1 });
    expect(result.bytes).toBe(readFileSync(result.output).length);
    expect(inOrder.map((row) => row.source_row)).toEqual([1n, 2n, 3n, 6n]);
    expect(inOrder[0]).toEqual({
      name: 'Alder',
      zip: '07009',
      seen: Date.UTC(2020, 0, 2, 3, 4, 5),
      lat: 10,
      lon: 20,
      size: 1,
      source_row: 1n,
    });
    expect(inOrder[2].seen).toBeNull();
  });

  test('puts neighbours on the map next to each other in the file', async () => {
    const { rows } = await converted(WORLD);
    const steps = rows.slice(1).map((row, at) => Math.hypot(row.lat - rows[at].lat, row.lon - rows[at].lon));
    expect(steps.sort((a, b) => a - b)[steps.length >> 1]).toBeLessThan(3);
    expect(rows.filter((row) => row.name !== `place ${row.id}` || Number(row.source_row) !== row.id + 1)).toEqual([]);
  });

  test.each([
    ['positions', {}],
    ['a filter and a weight whose columns are not kept', { where: 'id > 99', weight: 'id / 7', keep: 'name' }],
    ['scaled columns', { columns: 'id,lat', scale: 'standard' }],
  ])('remembers %s, and gives the same result with no flags', async (_, options) => {
    await converted(WORLD, options);
    const { keep, ...flags } = options;
    expect(withoutRun(await kmeans(path('out.arrow'), { k: 4 }))).toEqual(
      withoutRun(await kmeans(WORLD, { k: 4, ...flags })),
    );
  });

  test('writes the same bytes from an archive, and from its own file', async () => {
    const bytes = readFileSync((await convert(WORLD, { output: path('a.arrow'), threads: 1 })).output);
    for (const input of [write('world.csv.gz', gzipSync(readFileSync(WORLD))), path('a.arrow')]) {
      expect(readFileSync((await convert(input, { output: path('b.arrow') })).output).equals(bytes)).toBe(true);
    }
  });

  test('keeps every cell when threads parse into buffers that it gave back', async () => {
    const copies = 30;
    const input = write('long.csv', `id,lat,lon,name\n${lines.join('').repeat(copies)}`);
    const { output } = await convert(input, { output: path('long.arrow'), threads: 2, where: 'id != 7' });
    const table = tableFromIPC(readFileSync(output));
    const [ids, lats, places] = ['id', 'lat', 'source_row'].map((name) => table.getChild(name).toArray());
    const latOf = lines.map((line) => Number(line.split(',')[1]));
    const names = table.getChild('name');
    const isWrong = (id, row) =>
      id !== Number(places[row] - 1n) % lines.length ||
      lats[row] !== latOf[id] ||
      (row % 50 === 0 && names.get(row) !== `place ${id}`);
    expect([ids.length, ids.findIndex(isWrong)]).toEqual([copies * (lines.length - 1), -1]);
  });

  test('adds positions that it worked out under names that are free', async () => {
    const { rows, layout } = await converted(write('dms.csv', "Lat,Lon,source_row\n10°30'N,20°W,x\n"));
    expect(rows).toEqual([{ Lat: "10°30'N", Lon: '20°W', source_row: 'x', lat_2: 10.5, lon_2: -20, source_row_2: 1n }]);
    expect(layout).toMatchObject({ pointFields: ['lat_2', 'lon_2'], sourceRowField: 'source_row_2' });
  });

  test('loses nothing when a column changes its type late', async () => {
    const { inOrder } = await converted(write('late.csv', `zip,lat,lon\n${'10001,1,2\n'.repeat(1000)}07009,3,4\n`));
    expect([inOrder[0].zip, inOrder[1000].zip]).toEqual(['10001', '07009']);
  });

  test('leaves the old file, and nothing else, when the input turns out bad', async () => {
    const output = write('old.arrow', 'old');
    await expect(convert(write('cut.csv', `${readFileSync(WORLD)}1,2,3,"cut`), { output })).rejects.toThrow(
      /unclosed quote/,
    );
    expect(readFileSync(output, 'utf8')).toBe('old');
    expect(readdirSync(folder).filter((name) => name.startsWith('.'))).toEqual([]);
  });

  test('refuses to write over its input, or under the name of another format', async () => {
    await converted(SAMPLE);
    await expect(convert(path('out.arrow'), { output: path('out.arrow') })).rejects.toThrow(/Will not overwrite/);
    await expect(convert(SAMPLE, { output: path('out.parquet') })).rejects.toThrow(/\.arrow/);
  });

  test('the command says what it wrote, and can write to a pipe', () => {
    expect(geocluster(['convert', SAMPLE, '-o', path('cli.arrow')]).stdout).toMatch(/5 rows, 7 columns/);
    const piped = geocluster(['convert', SAMPLE, '-o', '-'], { encoding: 'buffer' });
    expect(piped.stdout.equals(readFileSync(path('cli.arrow')))).toBe(true);
  });
});

describe('the stored format', () => {
  test('a file of version 1 still opens', async () => {
    const { rows, clusters } = await kmeans(packagePath('test', 'fixtures', 'converted-1.arrow'), {
      k: 2,
      distance: 'euclidean',
    });
    expect(rows).toEqual({ read: 6, used: 4, filtered: 1, rejected: 1 });
    expect(clusters.map(({ center, weight }) => [...center, weight])).toEqual([
      [-30.5, 150, 6],
      [11.5, 20, 4],
    ]);
  });

  test('a later version and damaged metadata are refused by name', () => {
    const read = (json) => () => readLayout(new Map([['geocluster', json]]), 'a.arrow');
    expect(read('{"format":3}')).toThrow(/a.arrow has format 3.*Upgrade/);
    for (const json of ['{', 'null', '{"format":1}']) expect(read(json)).toThrow(/a.arrow is damaged/);
  });
});
