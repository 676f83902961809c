import { expect, test } from 'vitest';
import { lines, runner } from '../../support/remedy.js';
import { scratch } from '../../support/scratch.js';

const run = runner(scratch());
const days = (values, name = 't') =>
  run(`${name},n\n${values.map((value) => `${value},1\n`).join('')}`, { columns: 'n', by: `day(${name})` });
const DAYS = ['1969-12-30', '1970-03-01', '2016-06-01'];
const LATER = ['2015-06-01', '2016-06-01', '2017-06-01'];
const counted = (dates, epoch, unit) => dates.map((date) => (Date.parse(date) - Date.parse(epoch)) / unit);

test.each([
  ['seconds', DAYS, counted(DAYS, '1970', 1000)],
  ['milliseconds', DAYS, counted(DAYS, '1970', 1)],
  ['microseconds', DAYS, counted(DAYS, '1970', 1).map((ms) => `${ms}000`)],
  ['nanoseconds', DAYS, counted(DAYS, '1970', 1).map((ms) => `${ms}000000`)],
  ['serial days', LATER, counted(LATER, '1899-12-30', 86_400_000)],
  ['Julian days', LATER, [2457174.5, 2457540.5, 2457905.5]],
  ["a browser's history", LATER, counted(LATER, '1601', 1).map((ms) => `${ms}000`)],
  ['YYYYMMDDHH', LATER, [2015060112, 2016060100, 2017060123]],
  ['YYYYMMDDHHMM', LATER, [201506011230, 201606011230, 201706011230]],
  ['YYYYMMDD and a fraction', LATER, [20150601.5, 20160601.25, 20170601]],
  ['YYYYDDD', LATER, [2015152, 2016153, 2017152]],
  ['years and fractions', LATER, [2015.415, 2016.417, 2017.415]],
])('a column of %s is told by its values', async (_, keys, values) => {
  expect(await days(values)).toMatchObject({ error: undefined, keys });
});

test("a column's name chooses among the units that fit", async () => {
  expect((await days([57174, 57540, 57905], 'mjd')).keys).toEqual(LATER);
});

test('late milliseconds below what passed for seconds stop the run', async () => {
  const values = lines(500, (row) => (row < 450 ? 200_000_001 + row : 1_464_739_200_000)).split('\n', 500);
  expect((await days(values)).error).toMatch(/--time-unit ms/);
});

test('a unit that no column needs gets a warning', async () => {
  expect((await run('lat,lon\n1,2\n', { timeUnit: 'ms' })).warnings).toMatch(/--time-unit has no effect/);
  expect((await run('t,lat,lon\n5,1,2\n', { timeUnit: 'ms', by: 'year(t)' })).warnings).toBe('');
});
