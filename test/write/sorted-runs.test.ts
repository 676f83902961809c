import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textColumn } from '../../src/table/cells.js';
import { kernel, sortedFile } from '../support/writing.js';

const row = fc.record({
  key: fc.integer({ min: -50, max: 50 }),
  time: fc.option(fc.integer({ min: -1e13, max: 1e13 })),
  text: fc.string({ unit: fc.constantFrom('a', 'b', 'é', '😀'), maxLength: 12 }),
  optional: fc.option(fc.string({ maxLength: 3 })),
  small: fc.option(fc.integer({ min: -99, max: 99 })),
  used: fc.boolean(),
});
const FIELDS = [
  { name: 'key', type: 'number' },
  { name: 'time', type: 'time' },
  { name: 'text', type: 'text' },
  { name: 'optional', type: 'text' },
  { name: 'small', type: 'arrow', arrowType: new arrow.Int16() },
];
const FIRST_ROW = 2 ** 32 - 20;

async function* streamed(batches) {
  for (const [index, rows] of batches.entries()) {
    const all = (name) => rows.map((cells) => cells[name]);
    yield {
      length: rows.length,
      count: all('used').filter(Boolean).length,
      points: [Float64Array.from(all('key'))],
      sourceRows: index % 2 ? BigInt64Array.from(all('place')) : Number(rows[0].place),
      used: all('used').includes(false) ? Uint8Array.from(all('used')) : undefined,
      columns: [
        { type: 'number', values: Float64Array.from(all('key')) },
        { type: 'time', values: Float64Array.from(all('time'), (time) => time ?? Number.NaN) },
        textColumn(all('text')),
        textColumn(all('optional')),
        { type: 'arrow', data: arrow.vectorFromArray(all('small'), new arrow.Int16()).data[0] },
      ],
    };
  }
}

test('each record batch is a run of the used rows in curve order, with every cell still in its row', async () => {
  const inputs = fc.array(fc.array(row, { minLength: 1, maxLength: 50, size: 'max' }), { minLength: 1, maxLength: 4 });
  const limits = fc.record({ rows: fc.integer({ min: 1, max: 60 }), bytes: fc.integer({ min: 100, max: 9000 }) });
  const property = fc.asyncProperty(inputs, limits, async (generated, limit) => {
    let place = BigInt(FIRST_ROW);
    const batches = generated.map((rows) => rows.map((cells) => ({ ...cells, place: place++ })));
    const bytes = await sortedFile(FIELDS, streamed(batches), { limit });

    const expected = batches.flat().flatMap(({ used, ...cells }) => (used ? [cells] : []));
    for (const batch of arrow.tableFromIPC(bytes).batches) {
      expect(batch.numRows).toBeLessThanOrEqual(limit.rows);
      const run = expected.splice(0, batch.numRows);
      const order = await kernel.curveOrder([Float64Array.from(run, ({ key }) => key)]);
      expect(batch.toArray().map((cells) => cells.toJSON())).toEqual(Array.from(order, (at) => run[at]));
    }
    expect(expected).toEqual([]);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

const oneBatch = (columns, length) => [{ length, count: length, sourceRows: 1, columns, points: [] }];

test('values start on cache lines, and the footer has the last metadata', async () => {
  const columns = [textColumn(['a']), { type: 'number', values: Float64Array.of(Math.PI) }];
  const metadata = { first: new Map([['at', 'start']]), last: new Map([['at', 'end']]) };
  const bytes = await sortedFile([FIELDS[2], FIELDS[0]], oneBatch(columns, 1), metadata);
  expect(Buffer.from(bytes).indexOf(Buffer.from(Float64Array.of(Math.PI).buffer)) % 64).toBe(0);
  expect(arrow.tableFromIPC(bytes).schema.metadata.get('at')).toBe('end');
});

const child = (name, type) => new arrow.Field(name, type, true);

test.each([
  ['booleans', [true, null, false], new arrow.Bool()],
  ['lists', [[1, null], null, []], new arrow.List(child('item', new arrow.Int32()))],
  [
    'pairs',
    [
      [1, 2],
      [5, 6],
      [3, 4],
    ],
    new arrow.FixedSizeList(2, child('xy', new arrow.Float64())),
  ],
  ['pairs with gaps', [[1, null], null, [3, 4]], new arrow.FixedSizeList(2, child('xy', new arrow.Float64()))],
  ['structures', [{ a: 'x' }, null, { a: null }], new arrow.Struct([child('a', new arrow.Utf8())])],
])('%s are gathered from several batches', async (_, values, arrowType) => {
  const [batch] = oneBatch([{ type: 'arrow', data: arrow.vectorFromArray(values, arrowType).data[0] }], 3);
  const batches = [
    { ...batch, count: 2, used: Uint8Array.of(0, 1, 1) },
    { ...batch, order: Uint32Array.of(2, 0, 1) },
  ];
  const table = arrow.tableFromIPC(await sortedFile([{ name: 'a', type: 'arrow', arrowType }], batches));
  const plain = (value) => JSON.parse(JSON.stringify(value));
  expect(plain([...table.getChild('a')])).toEqual([1, 2, 2, 0, 1].map((row) => values[row]));
});

test.each([
  ['scattered points', (row) => [Math.sin(row), Math.cos(row * row)], 0.2],
  ['one heap', () => [1, 2], 0],
])('a long run of %s keeps every used row, in tight blocks', async (_, pointAt, mostSide) => {
  const length = 80_000;
  const used = Uint8Array.from({ length }, (_, row) => row % 10 > 0);
  const batches = [0, length].map((first) => {
    const points = [0, 1].map((axis) =>
      Float64Array.from(used, (is, row) => (is ? pointAt(first + row)[axis] : Number.NaN)),
    );
    return {
      length,
      count: 0.9 * length,
      used,
      sourceRows: first,
      points,
      columns: points.map((values) => ({ type: 'number', values })),
    };
  });
  const table = arrow.tableFromIPC(
    await sortedFile(
      ['x', 'y'].map((name) => ({ name, type: 'number' })),
      batches,
    ),
  );
  const [x, y, places] = ['x', 'y', 'place'].map((name) => table.getChild(name).toArray());
  expect([table.batches.length, places.length, new Set(places).size]).toEqual([1, 1.8 * length, 1.8 * length]);
  expect(places.every((place, at) => String(pointAt(Number(place))) === String([x[at], y[at]]))).toBe(true);
  const side = (values) => Math.max(...values) - Math.min(...values);
  const sides = Array.from({ length: x.length / 128 }, (_, block) =>
    Math.max(...[x, y].map((all) => side(all.subarray(128 * block, 128 * block + 128)))),
  );
  expect(sides.reduce((sum, one) => sum + one) / sides.length).toBeLessThanOrEqual(mostSide);
});
