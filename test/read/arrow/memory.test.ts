import { Bool, Float32, Table, tableFromArrays, tableFromIPC, Utf8, vectorFromArray } from 'apache-arrow';
import { expect, test } from 'vitest';
import { openMemory } from '../../../src/read/arrow/memory.js';
import { openArrow } from '../../../src/read/arrow/open.js';
import { cellsOf, columnsOf, fixture, openBytes } from '../../support/formats.js';

test('null, empty text and holes are missing, never zero', async () => {
  const reader = await openMemory({ lat: [1.5, null, '', undefined, '2.5', true], lon: new Float32Array(6) }, {});
  expect(await cellsOf(reader, 'lat', 'latitude')).toEqual([1.5, null, null, null, 2.5, null]);
});

test("the caller's doubles are not copied, and an Arrow vector serves as an array", async () => {
  const lat = new Float64Array([9, 1, 2]).subarray(1);
  const reader = await openMemory({ lat, lon: vectorFromArray([3, null]) }, {});
  const { value } = await reader.read([{ field: 0, as: 'latitude' }]).next();
  expect(value.column(0).values.buffer).toBe(lat.buffer);
  expect(await columnsOf(reader)).toEqual({ lat: ['1', '2'], lon: ['3', null] });
});

test('anything else is bad usage', async () => {
  await expect(openMemory({ lat: [1, 2], lon: [1] }, {})).rejects.toThrow('lat has 2 values and lon has 1');
  for (const input of [null, 5, {}, { lat: 1, lon: 2 }, { lat: '12', lon: '34' }]) {
    await expect(openMemory(input, {})).rejects.toMatchObject({ code: 'USAGE' });
  }
});

test('a slice of a table keeps its nulls in place', async () => {
  const cells = (make) => Array.from({ length: 20 }, (_, row) => (row % 4 === 0 ? null : make(row)));
  const table = new Table({
    single: vectorFromArray(cells(Number), new Float32()),
    text: vectorFromArray(cells(String), new Utf8()),
    dictionary: vectorFromArray(cells(String)),
    flag: vectorFromArray(
      cells((row) => row > 11),
      new Bool(),
    ),
  });
  const expected = ['11', null, '13'];
  expect(await columnsOf(await openMemory(table.slice(11, 14), {}))).toEqual({
    single: expected,
    text: expected,
    dictionary: expected,
    flag: ['false', null, 'true'],
  });
});

test.each(['types.arrow', 'places-polars.arrow', 'points-interleaved.arrow'])(
  '%s as a table reads as its file does',
  async (name) => {
    const fromFile = await columnsOf(await openBytes(openArrow, fixture(name)));
    const sliced = await columnsOf(await openMemory(tableFromIPC(fixture(name)).slice(1), {}));
    expect(sliced).toEqual(Object.fromEntries(Object.entries(fromFile).map(([key, cells]) => [key, cells.slice(1)])));
  },
);

test('a date in any batch settles the order of day and month for all', async () => {
  const times = async (...days) => {
    const table = new Table(days.flatMap((day) => new Table({ day: vectorFromArray([day], new Utf8()) }).batches));
    return cellsOf(await openMemory(table, {}), 'day', 'time');
  };
  expect(await times('01/02/2024', '13/02/2024', '02/03/2024')).toEqual([
    Date.UTC(2024, 1, 1),
    Date.UTC(2024, 1, 13),
    Date.UTC(2024, 2, 2),
  ]);
  expect(await times('01/02/2024', '02/13/2024')).toEqual([Date.UTC(2024, 0, 2), Date.UTC(2024, 1, 13)]);
  await expect(times('2024-01-01', '01/02/2024')).rejects.toThrow('--date-order');
});

test('a table with no rows has its fields', async () => {
  expect(await columnsOf(await openMemory(tableFromArrays({ lat: new Float64Array(0) }), {}))).toEqual({ lat: [] });
});
