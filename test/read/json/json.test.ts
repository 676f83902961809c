import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DataError } from '../../../src/errors.js';
import { declaredBy, findSystem } from '../../../src/read/crs/declared.js';
import { openJson } from '../../../src/read/json/open.js';
import { MAX_JSON_COLUMNS } from '../../../src/read/json/records.js';
import { MAX_JSON_DEPTH } from '../../../src/read/json/syntax.js';
import { testContext } from '../../support/context.js';
import { cellsOf, columnsOf, faultsOf, mutations, openBytes } from '../../support/formats.js';

const open = (content, settings) => openBytes(openJson, content, settings);
const read = async (content, settings) => columnsOf(await open(content, settings));
const json = JSON.stringify;
const lines = (records) => `${records.map((record) => json(record)).join('\n')}\n`;
const point = (x, y) => ({ type: 'Point', coordinates: [x, y] });
const feature = (geometry, properties = {}) => ({ type: 'Feature', geometry, properties });
const collection = (features, more) => json({ type: 'FeatureCollection', features, ...more });
const MERCATOR = { crs: { type: 'name', properties: { name: 'urn:ogc:def:crs:EPSG::3857' } } };

const RECORDS = [
  { lat: 1.5, name: 'Zürich "]},\\' },
  { lat: -2, name: '07009' },
];
const [NAME] = RECORDS.map((record) => record.name);

describe.each([1, 1000])('in chunks of %i bytes', (chunkSize) => {
  test.each([
    ['an array', json(RECORDS)],
    ['an indented array', json(RECORDS, null, 2)],
    ['lines', lines(RECORDS)],
    ['lines with blanks, CRLF and no last break', `\r\n${json(RECORDS[0])}\r\n\r\n${json(RECORDS[1])}`],
    ['a text sequence', RECORDS.map((record) => `\x1e${json(record)}\n`).join('')],
    ['indented values one after another', RECORDS.map((record) => json(record, null, 1)).join('')],
    ['an array on each line', lines(RECORDS.map((record) => [record]))],
    ["an API's wrapper", json({ links: [{ next: 1 }], result: { total: 2, records: RECORDS } })],
    ['columns', json({ lat: [1.5, -2], name: [NAME, '07009'] })],
    ["pandas' default", json({ lat: { 0: 1.5, 1: -2 }, name: { 0: NAME, 1: '07009' } })],
    ["pandas' split", json({ columns: ['lat', 'name'], index: [0, 1], data: RECORDS.map(Object.values) })],
    ['rows under a header', json([['lat', 'name'], ...RECORDS.map(Object.values)])],
    ['a comma after the last item', json(RECORDS).replace(/\}\]$/, ',},\n]')],
    ['a comma after each line', lines(RECORDS).replaceAll('\n', ',\n')],
    ['a byte-order mark', `\ufeff${json(RECORDS)}`],
    ['UTF-16', Buffer.from(`\ufeff${lines(RECORDS)}`, 'utf16le')],
    ['Windows-1252', Buffer.from(json(RECORDS), 'latin1')],
  ])('%s gives the same table', async (_, content) => {
    expect(await read(content, { chunkSize })).toEqual({ lat: ['1.5', '-2'], name: [NAME, '07009'] });
  });
});

test('any text survives any cut into chunks', async () => {
  const texts = fc.array(fc.string({ unit: fc.constantFrom(...'"\\{}[],:\n é😀N1') }), { minLength: 2 });
  const layout = fc.constantFrom(json, lines, (records) => records.map((record) => json(record, null, 1)).join(' '));
  await fc.assert(
    fc.asyncProperty(texts, layout, fc.integer({ min: 1, max: 9 }), async (cells, write, chunkSize) => {
      expect(await read(write(cells.map((text) => ({ text }))), { chunkSize })).toEqual({ text: cells });
    }),
    { seed: 1, numRuns: 100 },
  );
});

test('nested objects become dotted columns, lists stay JSON, and types follow the cells', async () => {
  const reader = await open(
    lines([
      { at: { lat: 1 }, tags: ['a'], ok: true, mixed: 1 },
      { at: null, mixed: 'x' },
    ]),
  );
  expect(reader.fields.map(({ name, type }) => `${name}:${type}`)).toEqual([
    'at.lat:number',
    'tags:text',
    'ok:arrow',
    'mixed:text',
  ]);
  expect(await columnsOf(reader, 'own')).toEqual({
    'at.lat': ['1', null],
    tags: ['["a"]', null],
    ok: ['true', null],
    mixed: ['1', 'x'],
  });
});

test("long integers keep their digits, and Python's NaN is missing", async () => {
  expect(
    await read('[{"id":1234567890123456789,"x":NaN,"s":"NaN"},{"id":1,"x":0.12345678901234567,"s":-Infinity}]'),
  ).toEqual({
    id: ['1234567890123456789', '1'],
    x: [null, String(Number('0.12345678901234567'))],
    s: ['NaN', null],
  });
});

test('a long string that is cut after a backslash fails at once', async () => {
  await expect(open(`{"a":1}\n{"a":NaN,"b":"${'x'.repeat(1000)}\\`)).rejects.toThrow('ends in the middle of line 2');
});

test('a fault of syntax is placed', async () => {
  await expect(open('\n[{"a":1},\n{"a":2 "b":3}]')).rejects.toThrow(/on line 3, after .*"a":2/);
});

test('a list that is left out is named', async () => {
  const context = testContext();
  expect((await open(json({ test: [{ a: 1 }], train: RECORDS }), { context })).preview).toHaveLength(2);
  expect(context.warnings).toEqual([expect.stringContaining('Left out: test.')]);
});

test('--decimal applies to text, and leaves JSON numbers alone', async () => {
  const reader = await open(json([{ x: 1.234 }, { x: '1,234' }]), { options: { decimal: ',' } });
  expect(await cellsOf(reader, 'x', 'number')).toEqual([1.234, 1.234]);
});

test('a bad line is a broken row with its number, but a cut last line is an error', async () => {
  expect(await faultsOf(await open('{"a":1}\n\n{"a":\n7\n{"a":2}\n'))).toEqual([
    [3, 'the line is not valid JSON'],
    [4, 'the value is not an object or an array'],
  ]);
  await expect(open('{"a":1}\n{"a":2}\n{"a"')).rejects.toThrow('it ends in the middle of line 3');
});

describe('GeoJSON', () => {
  const polygon = {
    type: 'Polygon',
    coordinates: [
      [
        [0, 0],
        [1, 0],
        [0, 1],
        [0, 0],
      ],
    ],
  };
  const features = [
    { ...feature({ type: 'Point', coordinates: [13.4, 52.5, 30] }, { name: 'a' }), id: 7 },
    feature(null, null),
    feature(polygon),
    feature({ type: 'MultiPoint', coordinates: [[1, 2]] }),
    feature(point('3.5', '4.5')),
  ];

  test.each([collection(features), lines(features), json(features)])(
    'has longitude first, and takes a polygon for its centroid',
    async (content) => {
      const reader = await open(content);
      expect(reader.fields[reader.geometry].name).toBe('geometry');
      expect(await cellsOf(reader, 'geometry', 'point-latitude')).toEqual([52.5, null, 1 / 3, 2, 4.5]);
      expect(await cellsOf(reader, 'geometry', 'point-longitude')).toEqual([13.4, null, 1 / 3, 1, 3.5]);
      const faults = await faultsOf(reader, [{ field: reader.geometry, as: 'point-latitude' }]);
      expect(faults).toEqual([]);
      expect((await cellsOf(reader, 'geometry')).slice(0, 3)).toEqual([
        'POINT Z (13.4 52.5 30)',
        null,
        'POLYGON ((0 0, 1 0, 0 1, 0 0))',
      ]);
      expect(reader.preview[0].slice(0, 2)).toEqual(['7', 'a']);
    },
  );

  test("Esri's features are read, with their spatial reference", async () => {
    const esri = (wkid) =>
      open(json({ spatialReference: { wkid }, features: [{ attributes: { a: 1 }, geometry: { x: 3, y: 4 } }] }));
    expect(await cellsOf(await esri(4326), 'geometry', 'point-latitude')).toEqual([4]);
    expect(declaredBy((await esri(102100)).fields[1])).toEqual({ wkid: 102100 });
  });

  describe('too large to parse at once', () => {
    const count = 70_000;
    const many = Array.from({ length: count }, (_, row) =>
      feature(point(1, row), row === count - 1 ? { late: '],' } : {}),
    );

    test('streams every feature, and a key that only the last one has', async () => {
      const reader = await open(collection(many), { chunkSize: 65_521 });
      expect((await cellsOf(reader, 'geometry', 'point-latitude')).join()).toBe(many.map((_, row) => row).join());
      expect((await cellsOf(reader, 'late')).slice(-2)).toEqual([null, '],']);
    });

    test('declares a CRS that comes after its features', async () => {
      const reader = await open(collection(many.slice(0, 20_000), MERCATOR));
      expect(findSystem(declaredBy(reader.fields[reader.geometry])).code).toBe('EPSG:3857');
    });

    test.each([1, 2, 3, 500])('is an error without its last %i bytes', async (lost) => {
      await expect(open(collection(many.slice(0, 20_000)).slice(0, -lost))).rejects.toThrow('cut short or corrupt');
    });
  });

  test('with changed bytes gives a sentence, or what JSON.parse sees', async () => {
    let refused = 0;
    for (const bytes of mutations(Buffer.from(collection(features)), 500, 2)) {
      const reader = await open(bytes).catch((error) => {
        if (!(error instanceof DataError)) throw error;
        refused++;
      });
      if (!reader) continue;
      const { features: seen } = JSON.parse(
        Buffer.from(bytes)
          .toString()
          .replace(/,\s*(?=[\]}])/g, ''),
      );
      await columnsOf(reader, 'point-latitude');
      if (seen) expect(reader.preview).toHaveLength(seen.length);
    }
    expect(refused).toBeGreaterThan(250);
  });
});

describe('limits', () => {
  const nested = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;

  test.each(['', '{"b":1}\n'])('nesting is read up to the limit and refused past it, after %j', async (before) => {
    expect((await open(`${before}${nested(MAX_JSON_DEPTH)}\n`)).fields.at(-1).name).toHaveLength(
      2 * MAX_JSON_DEPTH - 1,
    );
    await expect(open(`${before}${nested(MAX_JSON_DEPTH + 1)}\n`)).rejects.toThrow('nests values over 100 deep');
    await expect(open(`${before}${'['.repeat(1e6)}\n`)).rejects.toThrow('nests values over 100 deep');
  });

  test('keys are read up to the limit and refused past it', async () => {
    const keyed = (count) =>
      open(json([Object.fromEntries(Array.from({ length: count }, (_, key) => [`k${key}`, 1]))]));
    expect((await keyed(MAX_JSON_COLUMNS)).fields).toHaveLength(MAX_JSON_COLUMNS);
    await expect(keyed(MAX_JSON_COLUMNS + 1)).rejects.toThrow('different keys');
  });
});
