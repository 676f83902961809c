import { expect, test } from 'vitest';
import { fitRows, sizesOf } from '../support/fitting.js';

test('a small far group among a few thousand wide rows gets its centre', async () => {
  const noise = (row, axis) => Math.sin(row * 12.9898 + axis * 78.233) / 4;
  const group = (row) => (row < 3 ? 8 : row % 8);
  const rows = Array.from({ length: 3203 }, (_, row) =>
    Array.from({ length: 40 }, (_, axis) => noise(row, axis) + (axis === group(row) ? (row < 3 ? 100 : 3) : 0)),
  );
  expect(sizesOf(await fitRows(rows, { k: 9 }))).toEqual([...Array(8).fill(400), 3]);
});
