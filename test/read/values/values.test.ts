import { describe, expect, test } from 'vitest';
import { parseCoordinate } from '../../../src/read/values/coordinate.js';
import { isMissing } from '../../../src/read/values/missing.js';
import { decimalMarkOf, isCode, parseNumber } from '../../../src/read/values/number.js';
import { parsePoint } from '../../../src/read/values/point.js';
import { readAs } from '../../../src/read/values/read-as.js';
import { dateOrderOf, parseTime } from '../../../src/read/values/time.js';
import { textColumn } from '../../../src/table/cells.js';

const NONE = Number.NaN;

describe('numbers', () => {
  test.each([
    ['.5', undefined, 0.5],
    [' 1e3 ', undefined, 1000],
    ['−2.5', undefined, -2.5],
    ['(2.5)', undefined, -2.5],
    ['2.5-', undefined, -2.5],
    ['１２．５', undefined, 12.5],
    ['12,5', undefined, 12.5],
    ['1.234', undefined, 1.234],
    ['1,234', undefined, NONE],
    ['1,234', '.', 1234],
    ['1,234', ',', 1.234],
    ['1.234', ',', 1234],
    ['1.234,5', undefined, 1234.5],
    ['1\u00a0234,5', ',', 1234.5],
    ["1'234.5", '.', 1234.5],
    ['12,34,567', '.', 1234567],
    ['1,5e3', ',', 1500],
    ['12,5', '.', NONE],
    ['12.5', ',', NONE],
    ['-Inf', undefined, -Infinity],
    ['0x10', undefined, NONE],
    ['', undefined, NONE],
    ['--5', undefined, NONE],
    ['(-5)', undefined, NONE],
    ['10²', undefined, NONE],
    ['1 2', undefined, NONE],
    ['192.168.100.200', undefined, NONE],
    ['$1,300.50', undefined, 1300.5],
    ['-$5', undefined, -5],
    ['(£5)', undefined, -5],
    ['1.234,5 €', undefined, 1234.5],
    ['$1,234', undefined, NONE],
    ['$5€', undefined, NONE],
    ['$', undefined, NONE],
    ['about 5', undefined, NONE],
  ])('%j with decimal %j is %d', (text, decimal, value) => expect(parseNumber(text, decimal)).toBe(value));

  test('a cell proves a decimal mark only when the other cannot read it', () => {
    const cells = ['1.5', '1,5', '1,234', '0,234', '1,234,567', '1.234,5', '12', 'a,b'];
    expect(cells.map(decimalMarkOf)).toEqual(['.', ',', 'either', ',', '.', ',', undefined, undefined]);
  });

  test('digits that a number would change are a code', () => {
    expect(['07009', '+4912', '9007199254740993', '$5', '0', '0.5', '-12'].filter(isCode)).toEqual([
      '07009',
      '+4912',
      '9007199254740993',
      '$5',
    ]);
  });

  test('missing has many spellings, and zero is not one', () => {
    expect(
      ['', ' NA ', 'n/a', '#N/A', 'NULL', 'NaN', '\\N', '0', '#DIV/0!'].filter((text) => !isMissing(text)),
    ).toEqual(['0', '#DIV/0!']);
  });
});

describe('coordinates', () => {
  test.each([
    ['49°30\'36"N', 49.51],
    ['49° 30′ 36″ S', -49.51],
    ['S 49 30.6', -49.51],
    ['-0:30:00', -0.5],
    ['49d30m36s', 49.51],
    ['49d30m36sS', -49.51],
    ['49,51° N', 49.51],
    ['49.51s', -49.51],
    ['49.51 South', -49.51],
    ['49,510', 49.51],
    ["49º30'36''", 49.51],
    ['(49.51)', -49.51],
    ['49-30-36N', 49.51],
  ])('%s is latitude %d', (text, value) => expect(parseCoordinate(text, 'latitude')).toBeCloseTo(value, 12));

  test.each(['49.5E', '-49.5N', "49°61'", "49.5°30'", 'N', '', '1,234,5', '2020-02-26', '12-30'])(
    '%j is no latitude',
    (text) => expect(parseCoordinate(text, 'latitude')).toBeNaN(),
  );

  test.each([
    '48.5, -2.25',
    '48.5,-2.25',
    '(48.5 -2.25)',
    '48,5; -2,25',
    '48,5, -2,25',
    '2.25W 48.5N',
    '48.5 N 2.25 W',
    'N 48.5 W 2.25',
    "48°30'N 2°15'W",
    "48° 30' N, 2° 15' W",
    'POINT (-2.25 48.5)',
    'SRID=4326;POINT Z(-2.25 48.5 9)',
    'SRID=4171;POINT(-2.25 48.5)',
    '1 Rue Haute\nDinan\n(48.5, -2.25)',
    'geo:48.5,-2.25',
    '{"type": "Point", "coordinates": [-2.25, 48.5]}',
    '0101000020E610000000000000000002C00000000000404840',
  ])('%s is one position', (text) => expect(parsePoint(text)).toEqual([48.5, -2.25]));

  test('the order applies to bare pairs only', () => {
    expect(['1, 2', 'POINT(1 2)', '2N 1E'].map((text) => parsePoint(text, 'lonlat'))).toEqual([
      [2, 1],
      [2, 1],
      [2, 1],
    ]);
  });

  test.each(['48.5', '48.5 N', "48° 30'", '1,2,3', 'SRID=4978;POINT(1 2)', 'LINESTRING(1 2, 3)', '{'])(
    '%s is no position',
    (text) => expect(parsePoint(text)).toBeUndefined(),
  );
});

describe('times', () => {
  test.each([
    '2014-03-15T22:10:00Z',
    '2014-03-15 22:10',
    '2014-03-15:22:10:00',
    '2014-03-16T03:40:00+05:30',
    '2014/3/15 17:10:00 -0500',
    '20140315221000',
    '20140315221000.0',
    '2.0140315221e13',
    '20140315T221000Z',
    '3/15/2014 10:10 PM',
    '15.03.14 22:10',
    '15-Mar-2014 22:10:00',
    'Sat, 15 Mar 2014 22:10:00 GMT',
    'March 15, 2014 6:10 pm EDT',
    '15. März 2014 22:10',
    '2014年3月15日 22:10',
    '1394921400',
    '1394921400000',
  ])('%s is the same instant', (text) => expect(parseTime(text)).toBe(Date.UTC(2014, 2, 15, 22, 10)));

  test('dates lose their leading zero, and years stand alone', () => {
    expect(['3172010', '1880', '1 Oct 2020'].map((text) => parseTime(text))).toEqual([
      Date.UTC(2010, 2, 17),
      Date.UTC(1880, 0),
      Date.UTC(2020, 9),
    ]);
  });

  test.each(['2021-02-29', '2020-01-01 25:00', '13/13/2020', '01/02/2020', '2020-01-01 noon', '12', '5 Foo 2020'])(
    '%s is no time',
    (text) => expect(parseTime(text)).toBeNaN(),
  );

  test('a date proves its order only when the other gives no date', () => {
    expect(['13/01/2020', '01/13/2020', '01/02/2020', '01.02.2020', '01/01/2020'].map(dateOrderOf)).toEqual([
      'dmy',
      'mdy',
      'either',
      'dmy',
      undefined,
    ]);
  });
});

describe('readAs', () => {
  test('tells missing cells from unreadable ones', () => {
    const { values, unreadable } = readAs(textColumn(['1', 'NA', null, 'abc', 'abc']), 'number');
    expect([...values]).toEqual([1, NONE, NONE, NONE, NONE]);
    expect([...unreadable]).toEqual([
      [3, 'abc'],
      [4, 'abc'],
    ]);
  });

  test('takes the order of dates from the column, or names the flag', () => {
    expect(readAs(textColumn(['01/02/2020', '01/13/2020']), 'time').values[0]).toBe(Date.UTC(2020, 0, 2));
    expect(readAs(textColumn(['01/02/2020']), 'time', { dateOrder: 'dmy' }).values[0]).toBe(Date.UTC(2020, 1, 1));
    expect(() => readAs(textColumn(['01/02/2020']), 'time')).toThrow(/01\/02\/2020.*--date-order/);
  });

  test('reads a number column as packed times', () => {
    expect(readAs({ type: 'number', values: Float64Array.of(20160101000213) }, 'time').values[0]).toBe(
      Date.UTC(2016, 0, 1, 0, 2, 13),
    );
  });
});
