import * as arrow from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { cellText, concatColumns, takeRows, textColumn, usedRows } from '../../src/table/cells.js';

const texts = (column, length) => Array.from({ length }, (_, row) => cellText(column, row));
const child = (name, type) => new arrow.Field(name, type, true);
const column = (values, type) => ({ type: 'arrow', data: arrow.vectorFromArray(values, type).data[0] });

describe('columns of any Arrow type', () => {
  const long = 'longer than twelve bytes';
  test.each([
    ['int64', [2n ** 62n + 1n, null, -1n], new arrow.Int64(), ['4611686018427387905', null, '-1']],
    ['float32', [0.1, null, 2.5], new arrow.Float32(), ['0.1', null, '2.5']],
    ['float16', [0.5, null, -2], new arrow.Float16(), ['0.5', null, '-2']],
    ['bool', [true, null, false], new arrow.Bool(), ['true', null, 'false']],
    ['date', [new Date(864e5), null, new Date(0)], new arrow.DateDay(), ['1970-01-02', null, '1970-01-01']],
    [
      'timestamp',
      [-1, null, 1000],
      new arrow.TimestampMicrosecond(),
      ['1969-12-31T23:59:59.999Z', null, '1970-01-01T00:00:01Z'],
    ],
    [
      'decimal',
      [Uint32Array.of(1205, 0, 0, 0), null, new Uint32Array(4).fill(-1)],
      new arrow.Decimal(2, 9, 128),
      ['12.05', null, '-0.01'],
    ],
    ['large text', ['a', null, ''], new arrow.LargeUtf8(), ['a', null, '']],
    ['view', [long, null, 'b'], new arrow.Utf8View(), [long, null, 'b']],
    ['binary', [Uint8Array.of(1, 255), null, Uint8Array.of(0)], new arrow.Binary(), ['01ff', null, '00']],
    ['dictionary', ['x', null, 'y'], new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8()), ['x', null, 'y']],
    ['list', [[1, 2], null, []], new arrow.List(child('item', new arrow.Int32())), ['[1,2]', null, '[]']],
    [
      'pair',
      [[1, 2], null, [3, 4]],
      new arrow.FixedSizeList(2, child('xy', new arrow.Float64())),
      ['[1,2]', null, '[3,4]'],
    ],
    [
      'struct',
      [{ a: 'x' }, null, { a: null }],
      new arrow.Struct([child('a', new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32()))]),
      ['{"a":"x"}', null, '{"a":null}'],
    ],
  ])('%s survives slicing, joining and taking', async (_, values, type, expected) => {
    const whole = column(values, type);
    expect(texts(whole, 3)).toEqual(expected);
    const joined = concatColumns([{ type: 'arrow', data: whole.data.slice(1, 2) }, whole]);
    const taken = takeRows(joined, Uint32Array.of(1, 2, 0, 4));
    expect(texts(taken, 4)).toEqual([2, 0, 1, 2].map((row) => expected[row]));
  });
});

describe('taking and joining rows', () => {
  test('keeps text and its nulls', () => {
    const joined = concatColumns([textColumn(['a', null]), textColumn(['é'.repeat(40), ''])]);
    expect(texts(takeRows(joined, usedRows(Uint8Array.of(0, 1, 1, 1))), 3)).toEqual([null, 'é'.repeat(40), '']);
  });

  test('keeps the text of unreadable numbers', () => {
    const part = { type: 'number', values: Float64Array.of(1, Number.NaN), unreadable: new Map([[1, 'abc']]) };
    expect(texts(takeRows(concatColumns([part, part]), Uint32Array.of(3, 0)), 2)).toEqual(['abc', '1']);
  });
});
