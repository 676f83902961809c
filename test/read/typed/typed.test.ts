// Arrow and Parquet files that pyarrow, Polars and DuckDB wrote: see test/fixtures/formats/make.py.
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { DataError } from '../../../src/errors.js';
import { openArrow } from '../../../src/read/arrow/open.js';
import { declaredBy, findSystem } from '../../../src/read/crs/declared.js';
import { openParquet } from '../../../src/read/parquet/open.js';
import { FlatTable } from '../../../src/table/open/flatbuffer.js';
import { cellsOf, columnsOf, faultsOf, fixture, fixturePath, mutations, openBytes } from '../../support/formats.js';

const MUTATIONS = Number(process.env.MUTATIONS ?? 100);

const open = (name, bytes = fixture(name)) => openBytes(name.endsWith('.parquet') ? openParquet : openArrow, bytes);
const named = (prefix) => readdirSync(fixturePath('.')).filter((name) => name.startsWith(prefix));
const rows = (make) => Array.from({ length: 40 }, (_, row) => make(row));

describe.each(named('places'))('%s', (name) => {
  test('gives every number, null and text', async () => {
    const reader = await open(name);
    expect(reader.fields.map((field) => field.type)).toEqual(['arrow', 'number', 'number', 'text']);
    expect(await cellsOf(reader, 'id', 'number')).toEqual(rows((row) => row));
    expect(await cellsOf(reader, 'lat', 'latitude')).toEqual(rows((row) => (row === 7 ? null : 40 + row / 8)));
    expect(await cellsOf(reader, 'lon', 'longitude')).toEqual(rows((row) => -100 + row / 4));
    const names = ['07009', 'a name longer than twelve bytes', 'Zürich'];
    expect(await cellsOf(reader, 'name', 'own')).toEqual(rows((row) => (row === 3 ? null : names[row % 3])));
    expect(reader.preview[39]).toEqual(['39', '44.875', '-90.25', '07009']);
  });

  test('cut at any length, is an error', async () => {
    const bytes = fixture(name);
    for (let length = 0; length < bytes.length; length += length > bytes.length - 20 ? 1 : 8) {
      await expect(open(name, bytes.subarray(0, length))).rejects.toThrow(
        /^input: this \w+ file is cut short or corrupt/,
      );
    }
  });
});

describe.each(['types.arrow', 'types.parquet'])('%s', (name) => {
  test('loses nothing of any type', async () => {
    const columns = await columnsOf(await open(name), 'own');
    expect(Object.values(columns).map((cells) => cells[1])).toEqual(Array(19).fill(null));
    expect(Object.fromEntries(Object.entries(columns).map(([key, [first, , last]]) => [key, [first, last]]))).toEqual({
      int8: ['-128', '127'],
      uint16: ['65535', '0'],
      uint32: ['4294967295', '1'],
      int64: ['-9007199254740993', '5'],
      uint64: ['18446744073709551615', '6'],
      half: ['1.5', '-2'],
      single: ['48.1', '-0.25'],
      decimal: ['-77.036500', '0.000001'],
      wide: ['123456789012345678901234567890123456789.5', '-1.0'],
      flag: ['true', 'false'],
      day: ['2024-02-29', '1969-12-31'],
      moment: ['2024-02-29T12:30:15.123456Z', '1970-01-01T00:00:00Z'],
      clock: ['12:30:15.123456', '00:00:00'],
      large: ['=1+1', ''],
      blob: ['00ff', ''],
      uuid: [`${'0'.repeat(31)}1`, `${'0'.repeat(31)}2`],
      list: ['[1,null,3]', '[]'],
      'where.lat': ['1.5', null],
      'where.tags': ['["a"]', null],
    });
  });

  test('reads every numeric type as numbers, and dates as times', async () => {
    const reader = await open(name);
    const firsts = {
      int8: -128,
      uint32: 2 ** 32 - 1,
      uint64: 2 ** 64,
      half: 1.5,
      single: Math.fround(48.1),
      decimal: -77.0365,
    };
    for (const [field, first] of Object.entries(firsts)) {
      expect((await cellsOf(reader, field, 'number')).slice(0, 2)).toEqual([first, null]);
    }
    expect(await cellsOf(reader, 'day', 'time')).toEqual([Date.UTC(2024, 1, 29), null, -86_400_000]);
  });
});

test("Spark's old timestamps are times", async () => {
  expect((await cellsOf(await open('int96.parquet'), 'moment'))[0]).toMatch(/^2024-02-29T12:30:15.123456/);
});

test.each(named('points'))('%s declares its points, longitude first', async (name) => {
  const reader = await open(name);
  expect(reader.geometry).toBe(0);
  expect(await cellsOf(reader, 'shape', 'point-latitude')).toEqual([52.5, null, -33.4]);
  expect(await cellsOf(reader, 'shape', 'point-longitude')).toEqual([13.4, null, -70.6]);
  expect(await cellsOf(reader, 'shape')).toEqual(['POINT (13.4 52.5)', null, 'POINT (-70.6 -33.4)']);
});

test.each(named('mercator'))('%s declares its CRS', async (name) => {
  const reader = await open(name);
  expect(findSystem(declaredBy(reader.fields[reader.geometry])).code).toBe('EPSG:3857');
});

test('a line among points counts as its centroid', async () => {
  const reader = await open('line.parquet');
  expect((await cellsOf(reader, 'shape', 'point-latitude'))[1]).toBe(0.5);
  expect(await faultsOf(reader, [{ field: 0, as: 'point-latitude' }])).toEqual([]);
  expect((await cellsOf(reader, 'shape'))[1]).toBe('LINESTRING (0 0, 1 1)');
});

test.each(['places.arrow', 'places-polars.arrow'])('%s with a footer that lists no batch is an error', async (name) => {
  const bytes = fixture(name);
  const size = Buffer.from(bytes).readInt32LE(bytes.length - 10);
  const footer = FlatTable.root(bytes.subarray(bytes.length - 10 - size));
  footer.view.setUint32(footer.vector(3, 24).start - 4, 0);
  await expect(open(name, bytes)).rejects.toThrow('its footer does not list the batches that it holds');
});

test('a changed value in a Parquet page with a checksum is an error', async () => {
  const bytes = fixture('places-checksums.parquet');
  bytes[60] ^= 1;
  await expect(columnsOf(await open('.parquet', bytes))).rejects.toThrow(/checksum of a page is wrong/);
});

test.each([...named('places'), ...named('types'), ...named('points')])(
  '%s with changed bytes gives a sentence or all its rows',
  async (name) => {
    const { length } = (await open(name)).preview;
    let refused = 0;
    for (const bytes of mutations(fixture(name), MUTATIONS, 1)) {
      let counts = [];
      try {
        const reader = await open(name, bytes);
        const columns = await columnsOf(reader, 'own');
        if (reader.geometry !== undefined) await faultsOf(reader, [{ field: reader.geometry, as: 'point-latitude' }]);
        counts = [reader.preview, ...Object.values(columns)].map((cells) => cells.length);
      } catch (error) {
        if (!(error instanceof DataError)) throw error;
        refused++;
      }
      for (const count of counts) expect(count).toBe(length);
    }
    expect(refused).toBeGreaterThan(0);
  },
);
