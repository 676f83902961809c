// Each message is tested by doing what it says.
import { spawnSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { RUN_JS } from '../support/cli.js';
import { lines, remediesIn, runner } from '../support/remedy.js';
import { scratch } from '../support/scratch.js';

const folder = scratch();
const run = runner(folder);
const near = (values) => values.map((value) => expect.closeTo(value, 1));
const ROME = { center: near([41.9, 12.5]) };
const inRome = (row) => [41.88 + ((row * 7) % 61) / 1500, 12.48 + ((row * 3) % 61) / 1500];
const romeWith = (odd) => `lat,lon\n${lines(60, (row) => (row % 12 ? inRome(row) : odd(row)))}`;
const columns = { columns: 'n' };
const times = (...values) => `t,lat,lon\n${values.map((value) => `${value},41.9,12.5\n`).join('')}`;
const byYear = { by: 'year(t)' };
const YEARS = { keys: ['2015', '2016'] };

/** The part of a run in which the remedy stands, the input, its options, the right result, and which remedy. */
const CASES = {
  'swapped beyond 90': ['error', 'lat,lon\n139.7,35.7\n', {}, { center: near([35.7, 139.7]) }],
  'swapped within 90': ['warnings', 'lat,lon\n12.48,41.88\n12.52,41.92\n', {}, ROME],
  'swapped, with spaces in the names': ['warnings', "site's lat,site's lon\n12.48,41.88\n12.52,41.92\n", {}, ROME],
  'a swapped geometry': ['warnings', 'wkt\nPOINT (41.88 12.48)\nPOINT (41.92 12.52)\n', {}, ROME],
  'a pair against its name': ['warnings', 'n,lat_lon\n1,"12.48, 41.88"\n2,"12.52, 41.92"\n', {}, ROME],
  'a pair that was turned round wrongly': [
    'notices',
    'n,spot\n1,"12.5, 41.9"\n',
    {},
    { center: near([12.5, 41.9]) },
    1,
  ],
  'names that say nothing': ['error', 'n,u,v\na,12.5,41.9\n', {}, ROME],
  'two pairs': ['error', 'a_lat,a_lon,b_lat,b_lon\n1.5,2.5,41.9,12.5\n', {}, ROME, 1],
  'a second geometry': [
    'notices',
    [{ from: { type: 'Point', coordinates: [9.2, 45.5] }, to: { type: 'Point', coordinates: [12.5, 41.9] } }],
    {},
    ROME,
    1,
  ],
  'metres, as they are': ['error', 'x,y\n583960,4507523\n', {}, { center: [583960, 4507523] }, -1],
  'a heap in a national grid': [
    'warnings',
    `x,y\n${lines(60, (row) => (row % 12 ? [530_000 + 7 * row, 180_000 + 11 * row] : '1,1'))}`,
    { crs: 'EPSG:27700' },
    { used: 55 },
  ],
  'metres, with their system': ['error', 'x,y\n530000,180000\n', {}, { center: near([51.5, -0.13]) }],
  'the letter O': ['error', "lat;lon\n30°N;140°30'O\n", {}, { center: near([30, -140.5]) }],
  'a heap at -1,-1': ['warnings', romeWith(() => '-1,-1'), {}, ROME],
  'a heap at the middle of a country': ['warnings', romeWith(() => '39.8283,-98.5795'), {}, ROME],
  'a heap in a column of pairs': [
    'warnings',
    `spot\n${lines(60, (row) => `"${row % 12 ? inRome(row) : '1.5,1.5'}"`)}`,
    {},
    ROME,
  ],
  'a rare heap in a long file': [
    'warnings',
    `lat,lon\n${lines(40_000, (row) => (row % 8000 === 7 ? '36.6194,-91.6866' : `41.${(80_000 + row / 2) | 0},12.5`))}`,
    {},
    { used: 39_995 },
  ],
  'a total at the end of a packed file': [
    'warnings',
    gzipSync(`name,n\n${lines(30_000, (row) => `r${row},${row % 5}`)}Nation,60000\n`),
    columns,
    { center: [2] },
  ],
  'one row at 1,1': ['warnings', `${romeWith(inRome)}1,1\n`, {}, ROME],
  'rows at 0,0': ['warnings', romeWith(() => '0,0'), {}, ROME],
  'some rows swapped': ['warnings', romeWith((row) => inRome(row + row / 12).reverse()), {}, ROME],
  'some rows with the wrong sign': ['warnings', romeWith((row) => `41.9${row},-12.5`), {}, ROME],
  'some rows with no longitude': ['warnings', romeWith((row) => `41.9${row},0`), {}, ROME],
  'a fill value': ['warnings', 'n\n10\n14\n12\n-9999\n', columns, { center: [12] }],
  "NetCDF's fill value": [
    'warnings',
    'n 2\n10\n14\n12\n9.96921e36\n',
    { columns: '1', header: true, delimiter: ',' },
    { center: [12] },
  ],
  'a total on top': ['warnings', 'name,n\nAll,120\na,20\nb,30\nc,70\n', columns, { center: [40] }],
  'a total in JSON': [
    'warnings',
    [
      ['a', 20],
      ['b', 30],
      ['c', 70],
      ['Overall', 120],
    ].map(([name, n]) => ({ name, n })),
    columns,
    { center: [40] },
  ],
  'a total after each group': [
    'warnings',
    "area,n\nA's,10\nA's,20\nA's Total,30\nB,30\nB,40\nB Total,70\n",
    columns,
    { center: [25] },
  ],
  'numbers that may be a header': ['notices', '0,1\n3,7\n5,1\n', { columns: '1,2' }, { center: [4, 4] }],
  'numbers that were no header': ['notices', '2019,2020\n1,1\n4,4\n4,3\n', { columns: '1,2' }, { center: [507, 507] }],
  'a quote that never closes': ['error', 'name,lat,lon\n"a,41.9,12.5\nb,41.9,12.5\n', {}, { used: 2 }],
  'rows between stray quotes': [
    'warnings',
    'name\tlat\tlon\n"x"\t41.9\t12.5\n"a\t41.9\t12.5\nb\t41.9\t12.5\nc"\t41.9\t12.5\n',
    {},
    { used: 4 },
  ],
  'a comma that may group thousands': ['error', 'name;n\na;1,500\nb;2,500\n', columns, { center: [2000] }, 1],
  'day or month first': ['error', times('01/02/2016'), { by: 'month(t)' }, { keys: ['2016-02'] }],
  'hours of one day, or seconds': ['error', times(2015060112, 2015060113), byYear, { keys: ['2015'] }],
  'days since 1970': ['error', times(16587, 16953), byYear, YEARS, 1],
  'modified Julian days': ['error', times(57174, 57540), byYear, YEARS, 2],
  'two-digit years': ['error', times(150601, 160601), byYear, YEARS],
  ticks: ['error', times('635687136000000000', '636003360000000000'), byYear, YEARS],
  'file time': ['error', times('130776336000000000', '131092560000000000'), byYear, YEARS],
  'seconds and milliseconds in one column': ['error', times(1433160000, 1464782400000), byYear, YEARS, 1],
};

test.each(Object.entries(CASES))('%s', async (_, [part, input, options, wanted, which = 0]) => {
  const first = await run(input, options);
  expect(first).not.toMatchObject(wanted);
  const remedy = remediesIn(first[part] ?? '').at(which);
  expect(remedy, JSON.stringify(first)).toBeDefined();
  const again = await run(input, { ...options, ...remedy });
  expect(again, JSON.stringify(remedy)).toMatchObject({ error: undefined, ...wanted });
  if (part !== 'notices') expect(again.warnings).toBe('');
});

describe('a header that leaves something out is mended by the renaming that is asked for', () => {
  const cities = [
    [41.88, -87.63],
    [40.75, -73.99],
    [29.76, -95.37],
    [34.05, -118.24],
  ];
  test.each([
    ['the west', ([lat, lon]) => [lat, -lon]],
    ['radians', (point) => point.map((degrees) => (degrees * Math.PI) / 180)],
  ])('%s', async (_, spoil) => {
    const text = (points) => `lat,lon\n${points.join('\n')}\n`;
    const input = text(cities.map(spoil));
    const renames = [...(await run(input)).warnings.matchAll(/"(\w+)" to "(.*?)"/g)];
    const mended = renames.reduce((done, [, from, to]) => done.replace(from, to), input);
    expect(await run(mended)).toMatchObject({ center: near((await run(text(cities))).center), warnings: '' });
  });
});

test.skipIf(process.platform === 'win32')('a shell takes a remedy as it is printed', async () => {
  const input = `$(the) "area",n\nA's Total,120\na,20\nb,30\nc,70\n`;
  const [flags] = /--where .*(?=\.$)/.exec((await run(input, columns)).warnings);
  const command = `"$0" "$1" kmeans "$2" -k 1 --columns n --json ${flags}`;
  const { stdout } = spawnSync('sh', ['-c', command, process.execPath, RUN_JS, folder.write('areas.csv', input)]);
  expect(JSON.parse(stdout).clusters[0].center).toEqual([40]);
});
