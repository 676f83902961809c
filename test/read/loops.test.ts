import { expect, test } from 'vitest';
import { compare, countIds, countOnes, eachOutside, NO_GROUP, numberValues } from '../../src/read/loops/rows.js';
import { seededRandom } from '../support/random.js';

const VALUES = [0, -0, 1, -1.5, 7, 1e300, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];

test.each([0, 1, 17, 32_769])('each loop over %i rows equals a plain one', (length) => {
  const random = seededRandom(length + 1);
  const draw = () => Float64Array.from({ length }, () => VALUES[Math.floor(random() * VALUES.length)]);
  const [a, b] = [draw(), draw()];
  const rows = [...a.keys()];
  const same = (actual, expected) => expect(actual.join()).toBe(expected.join());

  const truths = new Uint8Array(length);
  const truthOf = (x, y, holds) => (Number.isNaN(x) || Number.isNaN(y) ? 1 : 3 * holds);
  compare(a, '<', b, truths);
  same(
    truths,
    a.map((x, row) => truthOf(x, b[row], x < b[row])),
  );
  compare(0, '=', b, truths);
  same(
    truths,
    b.map((y) => truthOf(0, y, y === 0)),
  );

  const outside = [];
  eachOutside(a, -1.5, 7, (row) => outside.push(row));
  same(
    outside,
    rows.filter((row) => !(a[row] >= -1.5 && a[row] <= 7)),
  );

  const keys = [];
  const idOf = (value) => (keys.includes(value) ? keys.indexOf(value) : keys.push(value) - 1);
  const ids = new Uint32Array(length);
  numberValues(a, 2, idOf, ids);
  same(
    ids,
    rows.map((row) => (Number.isNaN(a[row]) ? NO_GROUP : keys.indexOf(Math.floor(a[row] / 2)))),
  );

  const mask = Uint8Array.from(b, (value) => value > 0);
  expect(countOnes(mask)).toBe(b.filter((value) => value > 0).length);
  same(
    countIds(ids, keys.length, mask),
    keys.map((_, id) => rows.filter((row) => ids[row] === id && mask[row]).length),
  );
});
