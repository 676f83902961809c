import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { csvLine } from '../../src/files/csv-cell.js';

const roundTrip = (cell, rawText) => parse(csvLine([1, cell, 2], rawText), { record_delimiter: '\n' })[0][1];

test('with --raw-text, any text comes back unchanged', () => {
  const text = fc.string({ unit: fc.constantFrom(...'",\r\n\t =+-@\'0é😀') });
  fc.assert(
    fc.property(text, (cell) => roundTrip(cell, true) === cell),
    { seed: 1, numRuns: 500 },
  );
});

test.each(['=1+1', '+A1', '-2+3', '@SUM(A1)', '\t1', '\r1', ' =cmd', '=HYPERLINK("a","b")', '＝1', '-1 -2', '-inf'])(
  '%j would run as a formula, and is guarded',
  (cell) => expect(roundTrip(cell, false)).toBe(`'${cell}`),
);

test.each([
  '-77.03',
  '+5',
  '-1e-5',
  '-77,03',
  '-1,234.5',
  '-33.9, -70.6',
  '-33.9,-70.6',
  '-5%',
  '-',
  '07009',
  'a=b',
  ' x',
  'ｱ',
])('%j would not, and is left alone', (cell) => expect(roundTrip(cell, false)).toBe(cell));
