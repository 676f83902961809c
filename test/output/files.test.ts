import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { tableFromIPC } from 'apache-arrow';
import { parse } from 'csv-parse/sync';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { fileOutputs, recordsNeeded, writeFiles } from '../../src/output/files.js';
import { openArrow } from '../../src/read/arrow/open.js';
import { openParquet } from '../../src/read/parquet/open.js';
import { textColumn } from '../../src/table/cells.js';
import { LabelRules } from '../../src/write/rules.js';
import { testContext } from '../support/context.js';
import { columnsOf, fixture, openBytes } from '../support/formats.js';
import { describeIf } from '../support/requires.js';
import { scratch } from '../support/scratch.js';
import { kernel, ruleOf } from '../support/writing.js';

const { folder, path, write } = scratch();
const text = (name) => readFileSync(path(name), 'utf8');
const arrayBuffer = (name) => new Uint8Array(readFileSync(name)).buffer;
const leftovers = (place = folder) => readdirSync(place).filter((name) => name.startsWith('.'));

const cluster = (id, more) => ({ id, center: [id + 0.5, -id], size: 2, weight: 2.5, sse: 3, radius: 4, ...more });
const fit = (k, more) => ({
  kind: 'kmeans',
  k,
  columns: ['lat', 'lon'],
  input: { kind: 'position' },
  clusters: Array.from({ length: k }, (_, id) => cluster(id)),
  ...more,
});

/** One batch for each list of `[source_row, name, value, cluster]`. */
function labelled(lists, { names = ['name', 'value'], extend = () => {}, groupKeys, rules } = {}) {
  const batchOf = (rows) => ({
    length: rows.length,
    count: rows.length,
    sourceRows: BigInt64Array.from(rows, (row) => BigInt(row[0])),
    columns: [
      textColumn(rows.map((row) => row[1])),
      { type: 'number', values: Float64Array.from(rows, (row) => row[2] ?? Number.NaN) },
    ],
    points: [new Float64Array(rows.length).fill(10), new Float64Array(rows.length).fill(350)],
  });
  return {
    fields: [
      { name: names[0], type: 'text' },
      { name: names[1], type: 'number' },
    ],
    count: lists.flat().length,
    groupKeys,
    kernel,
    rules: new LabelRules(rules ?? [ruleOf(lists.flat().map((row) => [row[0], row[3]]))]),
    async *batches() {
      for (const rows of lists) yield { ...batchOf(rows), ...extend(rows) };
    },
  };
}

const run = (options, rows, { result = fit(2), inputs = [], context = testContext() } = {}) =>
  writeFiles({ result, rows, inputs }, options, context);

/** Each format read back by code that is not ours, as text with '' for null. */
const READERS = {
  csv: (name) => parse(readFileSync(name), { columns: true }),
  arrow: (name) =>
    tableFromIPC(readFileSync(name))
      .toArray()
      .map((row) => row.toJSON()),
  parquet: (name) => parquetReadObjects({ file: arrayBuffer(name) }),
  geojson: (name) => JSON.parse(readFileSync(name, 'utf8')).features.map((feature) => feature.properties),
};
const readBack = async (name) =>
  (await READERS[name.split('.').at(-1)](name)).map((row) =>
    Object.entries(row).map(([key, value]) => [key, String(value ?? '')]),
  );
const valuesOf = (rows) => rows.map((row) => row.map(([, value]) => value));
const expected = (rows) => rows.map((row) => [...row, 0.1].map((value) => String(value ?? '')));

const ROWS = [
  [
    [1, '07009', -1.5, 1],
    [3, 'a,"b"\r\n\\\u0001é', null, 0],
  ],
  [],
  [[2 ** 32 + 5, null, 1e-7, 1]],
];

describe.each(Object.keys(READERS))('%s', (format) => {
  const labels = path(`labels.${format}`);

  test('labels hold every row, with text unchanged', async () => {
    await run({ labels }, labelled(ROWS));
    const rows = await readBack(labels);
    expect(rows[0].map(([name]) => name)).toEqual(['source_row', 'name', 'value', 'cluster', 'cluster_distance']);
    expect(valuesOf(rows)).toEqual(expected(ROWS.flat()));
  });

  test('many rows and one huge cell cross the chunks and pages whole', async () => {
    const name = (row) => (row === 20_000 ? '"'.repeat(3e6) : row % 7 ? `n${row}` : null);
    const rows = Array.from({ length: 33_000 }, (_, row) => [row + 1, name(row), row % 5 ? row / 7 : null, row % 2]);
    await run({ labels }, labelled([rows]));
    expect(valuesOf(await readBack(labels)).join() === expected(rows).join()).toBe(true);
  });

  test('subclusters and groups follow, and a skipped group has no cluster', async () => {
    const result = {
      kind: 'series',
      groups: [fit(1, { key: 'x', clusters: [cluster(0, { subclusters: [cluster(0)] })] })],
    };
    const extend = () => ({ sourceRows: 2 ** 32 - 1, groups: Uint32Array.of(0, 1) });
    const rows = labelled(
      [
        [
          [0, 'a', 1, 0],
          [0, 'b', 2, -1],
        ],
      ],
      { extend, groupKeys: ['x', 'y'], rules: [ruleOf([[2 ** 32 - 1, 0]], [ruleOf([[2 ** 32 - 1, 4]])]), undefined] },
    );
    await run({ labels, split: path('groups'), splitFormat: format }, rows, { result });
    const both = [
      ['4294967295', 'a', '1', '0', '0.1', '4', 'x'],
      ['4294967296', 'b', '2', '', '', '', 'y'],
    ];
    expect(valuesOf(await readBack(labels))).toEqual(both);
    expect(valuesOf(await readBack(path(`groups/cluster-none.${format}`)))).toEqual([both[1]]);
  });

  test('a split has a file for each cluster, empty ones too, and the centres', async () => {
    const split = path(`deep/${format}`);
    await run({ split, splitFormat: format }, labelled(ROWS), { result: fit(3) });
    const files = [0, 1, 2].map((id) => `cluster-${id}.${format}`);
    expect(readdirSync(split).sort()).toEqual([format === 'geojson' ? 'centers.geojson' : 'centers.csv', ...files]);
    for (const [id, file] of files.entries()) {
      expect(valuesOf(await readBack(`${split}/${file}`))).toEqual(
        expected(ROWS.flat().filter((row) => row[3] === id)),
      );
    }
  });

  test('an interrupt leaves the old file, and no other', async () => {
    writeFileSync(labels, 'old');
    for (const options of [{ labels }, { split: path('interrupted/inner'), splitFormat: format }]) {
      const stop = new AbortController();
      const context = testContext({ signal: stop.signal, progress: () => stop.abort() });
      await expect(run(options, labelled(ROWS), { context })).rejects.toMatchObject({ code: 'INTERRUPTED' });
    }
    expect([readFileSync(labels, 'utf8'), leftovers(), existsSync(path('interrupted'))]).toEqual(['old', [], false]);
  });
});

describe.each([
  ['arrow', openArrow],
  ['parquet', openParquet],
])('%s labels', (format, openAgain) => {
  async function labelFixture(name) {
    const reader = await openBytes(openArrow, fixture(name));
    const { value } = await reader.read(reader.fields.map((_, field) => ({ field, as: 'own' }))).next();
    const extend = () => ({ columns: reader.fields.map((_, index) => value.column(index)) });
    const rows = { ...labelled([[1, 2, 3].map((row) => [row, '', 0, 0])], { extend }), fields: reader.fields };
    await run({ labels: path(`typed.${format}`) }, rows);
    return [reader, await openBytes(openAgain, new Uint8Array(arrayBuffer(path(`typed.${format}`))))];
  }

  test('carry every type of column', async () => {
    const [before, after] = await labelFixture('types.arrow');
    expect(await columnsOf(after)).toMatchObject(await columnsOf(before));
  });

  test('carry a geometry with its CRS', async () => {
    const [, after] = await labelFixture('mercator.arrow');
    expect(after.preview.map((row) => row[after.geometry])).toEqual(['POINT (13.4 52.5)', null, 'POINT (-70.6 -33.4)']);
    expect(after.fields[after.geometry].metadata.get('ARROW:extension:metadata')).toContain('3857');
  });
});

test('Parquet labels declare their types', async () => {
  await run({ labels: path('declared.parquet') }, labelled(ROWS));
  const { schema } = parquetMetadata(arrayBuffer(path('declared.parquet')));
  expect(schema.slice(1).map((element) => element.converted_type ?? element.type)).toEqual([
    'INT64',
    'UTF8',
    'DOUBLE',
    'INT32',
    'DOUBLE',
  ]);
});

test('GeoJSON has longitude first and within 180, and is refused for other columns', async () => {
  await run({ labels: path('l.geojson'), centers: path('c.geojson') }, labelled(ROWS));
  expect(JSON.parse(text('l.geojson')).features[0].geometry).toEqual({ type: 'Point', coordinates: [-10, 10] });
  expect(JSON.parse(text('c.geojson')).features[1]).toEqual({
    type: 'Feature',
    geometry: { type: 'Point', coordinates: [-1, 1.5] },
    properties: { cluster: 1, size: 2, weight: 2.5, sse: 3, radius: 4 },
  });
  expect(() => fileOutputs({ columns: 'a,b', centers: 'c.geojson' })).toThrow('--centers: GeoJSON holds positions');
  const result = fit(2, { input: { kind: 'columns' } });
  await expect(run({ labels: path('l.geojson') }, labelled(ROWS), { result })).rejects.toMatchObject({ code: 'USAGE' });
});

test('the formula guard covers names and cells, and --raw-text lifts it', async () => {
  const rows = labelled([[[1, '=1+1', -2, 0]]], { names: ['@name', 'value'] });
  await run({ labels: path('guard.csv') }, rows);
  expect(text('guard.csv')).toBe("source_row,'@name,value,cluster,cluster_distance\n1,'=1+1,-2,0,0.1\n");
  await run({ labels: path('guard.csv'), rawText: true }, rows);
  expect(text('guard.csv')).toBe('source_row,@name,value,cluster,cluster_distance\n1,=1+1,-2,0,0.1\n');
});

test.each([
  [['Cluster', 'source_row'], 'Cluster_input,source_row_input'],
  [['cluster', 'cluster_input'], 'cluster_input_2,cluster_input'],
  [['a', 'A'], 'a,A_2'],
])('the columns %j become %s, with a notice', async (names, renamed) => {
  const context = testContext();
  await run({ labels: path('clash.csv') }, labelled(ROWS, { names }), { context });
  expect(text('clash.csv').split('\n')[0]).toBe(`source_row,${renamed},cluster,cluster_distance`);
  expect(context.notices).toHaveLength(1);
});

test('centres and the model are written without the rows', async () => {
  const result = fit(1, { clusters: [cluster(0, { place: 'Lakewood, NJ', subclusters: [cluster(1)] })] });
  await run({ centers: path('c.csv'), model: path('m.json') }, undefined, { result });
  expect(text('c.csv')).toBe(
    'cluster,lat,lon,size,weight,sse,radius,place,subcluster\n0,0.5,0,2,2.5,3,4,"Lakewood, NJ",\n0,1.5,-1,2,2.5,3,4,,1\n',
  );
  expect(JSON.parse(text('m.json')).clusters[0].place).toBe('Lakewood, NJ');
});

test('only CSV outputs want cells as they were written', () => {
  const options = [
    { labels: true },
    { labels: '-' },
    { split: 'x' },
    { labels: 'a.csv', split: 'x', splitFormat: 'arrow' },
  ];
  expect(options.map(recordsNeeded)).toEqual([undefined, 'text', 'text', 'typed']);
});

test('a second split removes the clusters that are gone, and nothing else', async () => {
  await run({ split: path('again') }, labelled(ROWS), { result: fit(3) });
  write('again/notes.csv', 'mine');
  await run({ split: path('again') }, labelled(ROWS));
  expect(readdirSync(path('again')).sort()).toEqual(['centers.csv', 'cluster-0.csv', 'cluster-1.csv', 'notes.csv']);
});

test('no output replaces an input, even through a link or inside a split', async () => {
  mkdirSync(path('inputs'));
  const inputs = [write('inputs/cluster-7.csv', 'input')];
  symlinkSync(inputs[0], path('link.csv'));
  for (const options of [{ labels: path('link.csv') }, { centers: inputs[0] }, { split: path('inputs') }]) {
    await expect(run(options, labelled(ROWS), { inputs })).rejects.toThrow('Will not overwrite');
  }
  expect([readdirSync(path('inputs')), text('inputs/cluster-7.csv')]).toEqual([['cluster-7.csv'], 'input']);
});

describeIf(existsSync('/dev/full'), 'it needs /dev/full, which Linux has.')('a full disk', () => {
  test('is a sentence, and the model is not written after it', async () => {
    const failure = run({ labels: '/dev/full', model: path('never.json') }, labelled(ROWS));
    await expect(failure).rejects.toThrow('Cannot write /dev/full: the disk is full.');
    expect(existsSync(path('never.json'))).toBe(false);
  });
});
