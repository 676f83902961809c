// crates/writer against independent spellings and readers of the same cells.
import { readFileSync } from 'node:fs';
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { csvLine } from '../../src/files/csv-cell.js';
import { writeFiles } from '../../src/output/files.js';
import { cellText, columnLength, textColumn } from '../../src/table/cells.js';
import { testContext } from '../support/context.js';
import { scratch } from '../support/scratch.js';
import { rowsWith } from '../support/writing.js';

const { path } = scratch();
const result = { kind: 'kmeans', k: 1, input: { kind: 'position' }, clusters: [{ id: 0 }] };
const sample = (arbitrary, numRuns = 4000) => fc.sample(arbitrary, { seed: 1, numRuns });
const numbers = (values, type = 'number') => ({
  type,
  values: Float64Array.from(values, (value) => value ?? Number.NaN),
});
const typed = (type, data, length = data.length) => ({ type: 'arrow', data: arrow.makeData({ type, data, length }) });

async function written(column, extension) {
  const field = { name: 'a', type: column.type, arrowType: column.data?.type };
  const rows = rowsWith([field], [column], columnLength(column));
  await writeFiles({ result, rows, inputs: [] }, { labels: path(`a.${extension}`) }, testContext());
  return readFileSync(path(`a.${extension}`));
}

const powers = Array.from({ length: 60 }, (_, at) => 10 ** (at - 30)).flatMap((power) => [
  power,
  -power * (1 - 2 ** -53),
]);
const decimals = sample(fc.tuple(fc.integer(), fc.nat(12))).map(([digits, places]) => digits / 10 ** places);
const doubles = [
  ...powers,
  ...decimals,
  ...sample(fc.double()),
  0,
  -0,
  9999,
  10_000,
  2 ** 53,
  Number.POSITIVE_INFINITY,
];
const longs = BigInt64Array.from(
  sample(fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(-(2n ** 42n), 2n ** 42n))),
);

test.each([
  ['doubles', numbers(doubles)],
  ['singles', typed(new arrow.Float32(), Float32Array.from([...doubles, ...sample(fc.float())]))],
  ['signed integers', typed(new arrow.Int64(), longs)],
  ['unsigned integers', typed(new arrow.Uint64(), new BigUint64Array(longs.buffer))],
  ['bytes', typed(new arrow.Int8(), new Int8Array(longs.buffer, 0, 500))],
  ['decimals', typed(new arrow.Decimal(5, 38, 128), new Uint32Array(longs.buffer), longs.length / 2)],
  [
    'times',
    numbers([...sample(fc.integer({ min: -9e15, max: 9e15 })), ...decimals.map((value) => 1000 * value), null], 'time'),
  ],
  ['nanoseconds', typed(new arrow.TimestampNanosecond(), longs)],
  ['dates', typed(new arrow.DateDay(), Int32Array.from(sample(fc.integer({ min: -4e6, max: 4e6 }))))],
  [
    'text',
    textColumn(
      sample(
        fc.option(fc.string({ unit: fc.constantFrom(...'=+-@＝－ \t\n\r\u00a0",;.%°12ae'), maxLength: 6 })),
        20_000,
      ),
    ),
  ],
])('CSV spells and guards %s as TypeScript does', async (_, column) => {
  const lines = Array.from({ length: columnLength(column) }, (_, row) => {
    const text = cellText(column, row) ?? '';
    const isNumber = text !== '' && column.type !== 'text' && !Number.isNaN(Number(text));
    return `${row + 1},${isNumber ? text : csvLine([text]).slice(0, -1)},0,0\n`;
  });
  const found = String(await written(column, 'csv')).split('\n');
  const expected = `source_row,a,cluster,cluster_distance\n${lines.join('')}`.split('\n');
  expect(found.flatMap((line, at) => (line === expected[at] ? [] : [[line, expected[at]]])).slice(0, 5)).toEqual([]);
  expect(found.length).toBe(expected.length);
});

describe('Parquet', () => {
  const many = (valueAt, length = 5000) => Array.from({ length }, (_, row) => valueAt(row));
  const integers = (values) => ({ type: 'arrow', data: arrow.vectorFromArray(values, new arrow.Int64()).data[0] });

  test.each([
    ['one value', many(() => 1.5), numbers, 'RLE_DICTIONARY'],
    [
      'runs among changes',
      many((row) => (row % 400 < 90 ? -7 : row % 3 ? row % 301 : null)),
      numbers,
      'RLE_DICTIONARY',
    ],
    ['distinct numbers', many((row) => Math.sin(row + 1)), numbers, 'PLAIN'],
    ['rising integers', many((row) => (row % 11 ? BigInt(row * row - 9) : null)), integers, 'DELTA_BINARY_PACKED'],
    ['jumping integers', [...longs], integers, 'PLAIN'],
    ['repeated text', many((row) => (row % 9 ? `é${row % 70}` : null)), textColumn, 'RLE_DICTIONARY'],
    [
      'short repeated text',
      many((row) => ['', '\0', 'a', 'a\0', 'seven77', 'eight888'][row % 6]),
      textColumn,
      'RLE_DICTIONARY',
    ],
    ['distinct text', many((row) => `order ${row}`), textColumn, 'PLAIN'],
  ])('%s read back, with their bounds', async (_, values, columnOf, encoding) => {
    const file = new Uint8Array(await written(columnOf(values), 'parquet')).buffer;
    expect((await parquetReadObjects({ file })).map(({ a }) => a)).toEqual(values);
    const { encodings, statistics } = parquetMetadata(file).row_groups[0].columns[1].meta_data;
    const sorted = values.filter((value) => value !== null).sort((a, b) => (a < b ? -1 : Number(a > b)));
    expect(encodings.at(-1)).toBe(encoding);
    expect(statistics).toMatchObject({
      min_value: sorted[0],
      max_value: sorted.at(-1),
      null_count: BigInt(values.length - sorted.length),
    });
  });

  test('a column of nulls has no bounds', async () => {
    const file = new Uint8Array(await written(numbers([null, null]), 'parquet')).buffer;
    expect((await parquetReadObjects({ file })).map(({ a }) => a)).toEqual([null, null]);
    expect(parquetMetadata(file).row_groups[0].columns[1].meta_data.statistics.min_value).toBeUndefined();
  });
});
