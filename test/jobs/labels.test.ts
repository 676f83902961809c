import { readFileSync } from 'node:fs';
import { tableFromIPC } from 'apache-arrow';
import { parquetMetadata } from 'hyparquet';
import { expect, test } from 'vitest';
import { convert, kmeans } from '../../src/index.js';
import { blobs, CITIES, csv } from '../support/blobs.js';
import { fixturePath } from '../support/formats.js';
import { scratch } from '../support/scratch.js';
import { describeWithWasm } from '../support/wasm.js';

const { path, write } = scratch();

async function labels(input, name, options = {}) {
  await kmeans(input, { k: 1, labels: path(name), ...options });
  return readFileSync(path(name));
}

/** The input's columns after the position. */
const cellsIn = (text) =>
  String(text)
    .trim()
    .split('\n')
    .map((line) => line.split(',').slice(3, -2).join());

const WIDE = ['signed,unsigned,wait', `${-(2n ** 127n)},${2n ** 128n - 1n},1500`, ',,', '258,258,-2'];

test.each([
  ['wide-polars.parquet', WIDE],
  ['wide-polars.arrow', WIDE],
  ['intervals.parquet', ['span', 'P14M2DT1H3.5S', '', 'PT0S']],
])('the rarer types of %s keep their values and types through every format', async (name, cells) => {
  const keep = ['lat', 'lon', ...cells[0].split(',')];
  const typesOf = async (input) => tableFromIPC(await labels(input, 'types.arrow', { keep })).schema.fields.map(String);
  const types = await typesOf(fixturePath(name));
  expect(types.join()).toMatch(/Duration<MILLISECOND>|Interval<MONTH_DAY_NANO>/);
  for (const format of ['arrow', 'parquet']) {
    await labels(fixturePath(name), `rare.${format}`);
    expect(cellsIn(await labels(path(`rare.${format}`), 'rare.csv', { keep }))).toEqual(cells);
    expect(await typesOf(path(`rare.${format}`))).toEqual(types);
  }
});

test('128-bit integers and durations can be clustered', async () => {
  const { clusters } = await kmeans(fixturePath('wide-polars.parquet'), {
    k: 1,
    columns: ['signed', 'wait'],
    where: 'wait < 0',
  });
  expect(clusters[0].center).toEqual([258, -2]);
});

const arrowGeo = (bytes) => JSON.parse(tableFromIPC(bytes).schema.metadata.get('geo'));
const parquetGeo = (bytes) => JSON.parse(parquetMetadata(new Uint8Array(bytes).buffer).key_value_metadata[0].value);

test('--geometry adds the points, longitude first and within 180', async () => {
  const input = write('two.csv', 'lat,lon,geometry\n10,350,a\n-20.5,30,b\n');
  const geo = { primary_column: 'geometry', columns: { geometry: { encoding: 'WKB', geometry_types: ['Point'] } } };
  expect(arrowGeo(await labels(input, 'points.arrow', { geometry: true }))).toMatchObject(geo);
  expect(parquetGeo(await labels(input, 'points.parquet', { geometry: true }))).toMatchObject(geo);
  const again = await labels(path('points.parquet'), 'points.csv', { keep: ['geometry_input', 'geometry'] });
  expect(String(again)).toMatch(/\n1,a,POINT \(-10 10\),0,.*\n2,b,POINT \(30 -20.5\),0,/);
});

test.each([
  [{ labels: path('a.csv') }, '--geometry needs --labels'],
  [{}, '--geometry needs --labels'],
  [{ labels: path('a.arrow'), columns: ['a'] }, '--geometry writes positions'],
])('--geometry with %j is refused before the input is opened', async (options, message) => {
  await expect(kmeans(path('absent.csv'), { k: 1, geometry: true, ...options })).rejects.toThrow(message);
});

test('a geometry keeps its geo metadata through convert and labels, with the system that --crs names', async () => {
  await convert(fixturePath('points-wkb.parquet'), { output: path('kept.arrow'), crs: 'EPSG:4258' });
  const all = [
    arrowGeo(readFileSync(path('kept.arrow'))),
    arrowGeo(await labels(path('kept.arrow'), 'kept-labels.arrow')),
    parquetGeo(await labels(fixturePath('points-wkb.parquet'), 'kept.parquet', { crs: 'EPSG:4258' })),
  ];
  for (const { columns, primary_column } of all) expect(columns[primary_column].crs.id).toMatchObject({ code: 4258 });
});

const rowsOf = (count) => blobs(CITIES, count, 3).map((row, at) => [...row, `n${at % 500}`, at % 7 ? at : '']);

async function outputsOf(input, options) {
  await convert(input, { output: path('all.arrow'), where: 'lat < 50', ...options });
  const outputs = [readFileSync(path('all.arrow'))];
  for (const format of ['csv', 'parquet', 'arrow', 'geojson']) {
    outputs.push(await labels(path('all.arrow'), `all-labels.${format}`, { k: 3, init: 'random', ...options }));
  }
  return outputs;
}

const agreeing = (these, those) => these.map((bytes, at) => bytes.equals(those[at]));

test('every output has the same bytes on one thread and on many, which write through a mapping', async () => {
  const input = write('many.csv', csv('lat,lon,name,n', rowsOf(Math.ceil(220_000 / CITIES.length))));
  const one = await outputsOf(input, { threads: 1 });
  expect(agreeing(one, await outputsOf(input, { threads: 9 }))).not.toContain(false);
  expect(tableFromIPC(one[3]).batches.length).toBeGreaterThan(1);
});

test('the time of writing is reported, and is 0 with nothing to write', async () => {
  const input = write('one.csv', 'lat,lon\n1,2\n');
  expect((await kmeans(input, { k: 1 })).run.seconds.write).toBe(0);
  const { load, fit, write: writing, total } = (await kmeans(input, { k: 1, labels: path('one.arrow') })).run.seconds;
  expect(writing).toBeGreaterThan(0);
  expect(load + fit + writing).toBeLessThanOrEqual(total);
});

describeWithWasm('WASM', () => {
  test('writes the same bytes as the addon', async () => {
    const input = write('some.csv', csv('lat,lon,name,n', rowsOf(500)));
    const native = await outputsOf(input, { backend: 'native' });
    expect(agreeing(native, await outputsOf(input, { backend: 'wasm' }))).not.toContain(false);
    const rare = (backend) => labels(fixturePath('intervals.parquet'), 'wasm.parquet', { backend });
    expect(await rare('wasm')).toEqual(await rare('native'));
  });
});
