import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DataError } from '../../../src/errors.js';
import { readAs } from '../../../src/read/values/read-as.js';
import { textColumn } from '../../../src/table/cells.js';
import { seededRandom } from '../../support/random.js';
import { scratch } from '../../support/scratch.js';
import { pathSource, readTable, streamSource } from './support.js';

const { write } = scratch();
const pickWith = (random) => (choices) => choices[Math.floor(random() * choices.length)];

/** The cells as the first column of a file, read one way. */
async function readCells(cells, as, options = {}) {
  const text = `a\tb\n${cells.map((cell) => `${cell}\t1\n`).join('')}`;
  const { rows } = await readTable(text, { delimiter: 'tab', header: true, requests: [{ field: 0, as }], ...options });
  expect(rows.length).toBe(cells.length);
  return rows.map(([value]) => value);
}

function expectSame(cells, values, expected) {
  const wrong = cells.findIndex((_, row) => !Object.is(values[row], expected[row]));
  expect([cells[wrong], values[wrong]]).toEqual([undefined, expected[wrong]]);
}

describe('against csv-parse', () => {
  const unit = fc.constantFrom('a', '7', ' ', ',', ';', '\t', '"', '\n', '\r\n', 'é', '😀', '#', '\\', 'x'.repeat(23));
  const tables = fc.record({
    rows: fc.integer({ min: 1, max: 5 }).chain((width) =>
      fc.array(fc.array(fc.string({ unit, maxLength: 6 }), { minLength: width, maxLength: width }), {
        minLength: 1,
        maxLength: 40,
      }),
    ),
    delimiter: fc.constantFrom(',', ';', '\t', '|'),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
    quoteAll: fc.boolean(),
    closed: fc.boolean(),
    segmentBytes: fc.integer({ min: 4, max: 300 }),
    onDisk: fc.boolean(),
  });

  test('cells agree wherever the segments are cut', async () => {
    const property = fc.asyncProperty(
      tables,
      async ({ rows, delimiter, lineEnd, quoteAll, closed, segmentBytes, onDisk }) => {
        const written = (cell) =>
          quoteAll || /["\r\n#]/.test(cell) || cell.includes(delimiter) ? `"${cell.replaceAll('"', '""')}"` : cell;
        const names = rows[0].map((_, column) => `c${column}`);
        // The last cell is never blank, and none starts with a space: blank rows and padding have rules of their own.
        const filled = rows.map((cells) =>
          cells.map((cell, column) => (column === cells.length - 1 ? `${cell}z` : cell).replace(/^ /, '_')),
        );
        // Under given names, lines above the first that starts with a number would be titles.
        const text =
          [names.map((_, column) => String(column)), ...filled]
            .map((cells) => cells.map(written).join(delimiter))
            .join(lineEnd) + (closed ? lineEnd : '');
        const source = onDisk ? pathSource(write('table.csv', text)) : streamSource(text, 1 + (segmentBytes % 17));
        const table = await readTable(source, { delimiter, layout: { names }, segmentBytes });
        expect(table.rows).toEqual(parse(text, { delimiter, record_delimiter: lineEnd }));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe('against Number()', () => {
  const random = seededRandom(2);
  const pick = pickWith(random);
  const digits = (count) => Array.from({ length: count }, () => Math.floor(random() * 10)).join('');
  const double = () => (random() + random() * 2 ** -32) * 10 ** pick([-7, -2, 0, 1, 2, 3, 9, 17]);

  /** The exact decimal digits of the point halfway to the next double, cut short and perhaps raised by one. */
  function nearTie() {
    const shift = BigInt(pick([1, 2, 5, 30, 46, 50, 53]));
    const odd = 2n ** 53n + 2n * BigInt(Math.floor(random() * 2 ** 32)) * BigInt(Math.floor(random() * 2 ** 20)) + 1n;
    const exact = String(odd * 5n ** shift);
    const kept = Math.min(exact.length, pick([17, 18, 19, 20, 25, 80]));
    const near = String(BigInt(exact.slice(0, kept)) + BigInt(pick([0, 1])));
    const point = exact.length - Number(shift);
    return `${near.slice(0, point)}.${near.slice(point)}`;
  }

  test('every bit agrees, for short, long, scientific and nearly tied numbers', async () => {
    const forms = [
      () => `${digits(pick([0, 1, 2, 3, 8]))}.${digits(1 + Math.floor(random() * 22))}`,
      () => digits(1 + Math.floor(random() * 22)) + pick(['', '.']),
      () => String(double()),
      () => double().toExponential(pick([0, 5, 16, 18])),
      () => `${digits(3)}E${pick(['', '+', '-'])}${pick([0, 22, 23, 307, 325])}`,
      nearTie,
    ];
    const cells = Array.from({ length: 120_000 }, () => pick(['', '', '-', '+', ' ']) + pick(forms)());
    const expected = cells.map(Number);
    expectSame(cells, await readCells(cells, 'number', { decimal: '.' }), expected);
    const commas = cells.slice(0, 20_000).map((cell) => cell.replace('.', ','));
    expectSame(commas, await readCells(commas, 'number', { decimal: ',' }), expected);
  });
});

describe('the fast parsers agree with the full ones on damaged cells', () => {
  test.each([
    ['number', ['-12.5', '1e5', '48.85714001395299', '-122.1234567890123456', '0', '.5', 'NaN', 'null']],
    ['latitude', ['-12.5', '48.85714001395299', '7']],
    [
      'time',
      ['2020-02-29T20:58:51.057Z', '1900-02-28 23:59:59+05:30', '20160101000213', '0001-12-31', '2014-03-15:10:10:20'],
    ],
    ['point-latitude', ['POINT (-73.99 40.73)', '48.85, 2.4', '(1,2)']],
    ['point-longitude', ['POINT(-73.99 40.73)', '48.85,-2.4', '(1, 2)']],
  ])('%s', async (reading, seeds) => {
    const random = seededRandom(3);
    const pick = pickWith(random);
    const damage = (cell) => {
      const at = Math.floor(random() * (cell.length + 1));
      return cell.slice(0, at) + pick(['', ...'0123456789', ...'.,-+e: /()Z']) + cell.slice(at + pick([0, 1, 1, 4]));
    };
    const cells = [
      ...seeds,
      ...Array.from({ length: 15_000 }, () => damage(random() < 0.5 ? pick(seeds) : damage(pick(seeds)))),
    ];
    const options = { decimal: '.', dateOrder: 'dmy' };
    expectSame(cells, await readCells(cells, reading, options), readAs(textColumn(cells), reading, options).values);
  });
});

describe('mutated files', () => {
  const seeds = [
    `#note\nname,lat,lon\n${'"a ""b"", c",1.5,2.5\r\nKöln,3,4\n"two\nlines",5,6\n'.repeat(4)}`,
    `x y\n${'  1.5   2\n'.repeat(12)}`,
    Buffer.from(`\ufeffa;b\n${'1,5;2020-01-02\n'.repeat(8)}`, 'utf16le'),
  ].map((seed) => Buffer.from(seed));

  test('give rows or a clear error, and the same wherever the segments are cut', async () => {
    const random = seededRandom(4);
    const pick = pickWith(random);
    const outcome = (source, segmentBytes) =>
      readTable(source, { segmentBytes }).then(
        ({ rows, lines, malformed }) => ({ rows, lines, malformed }),
        (error) => {
          expect(error).toBeInstanceOf(DataError);
          return error.message;
        },
      );
    const kinds = new Set();
    for (let run = 0; run < 600; run++) {
      const bytes = [...pick(seeds)];
      for (let edit = pick([1, 2, 6]); edit > 0; edit--) {
        const byte = pick([...Buffer.from('",;\n\r# \\\0'), Math.floor(random() * 256)]);
        bytes.splice(Math.floor(random() * bytes.length), pick([0, 1, 1, 9]), ...pick([[], [byte], [byte]]));
      }
      const whole = await outcome(streamSource(bytes));
      kinds.add(typeof whole);
      expect(await outcome(streamSource(bytes, 5), 16)).toEqual(whole);
      expect(await outcome(pathSource(write('mutant.csv', Buffer.from(bytes))), 11)).toEqual(whole);
    }
    expect(kinds).toEqual(new Set(['object', 'string']));
  });
});
