// Every kind of picture and page for sites, limits, attributes and categories.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compare, kmeans, sweep } from '../../src/index.js';
import { blobs, CITIES, csv } from '../support/blobs.js';
import { scratch } from '../support/scratch.js';
import { column, describeWithBrowser, useBrowser } from './browser.js';

const { path, write } = scratch();
const rows = blobs(CITIES, 60, 2).map((row, at) => [
  ...row,
  1 + (at % 7),
  5 + (at % 4),
  ['AA', 'UA', '<b>'][at % 3],
  at % 2,
]);
const input = write('rows.csv', csv('lat,lon,size,delay,carrier,half', rows));
const fixed = write('built.csv', 'name,lat,lon\nOld depot,48,2\n');
const sites = write('plots.csv', 'name,lat,lon\nHarbour,40,-74\nBay,35,139\nDesert,25,10\n');
const outputs = { plot: path('plot.svg'), report: path('page.html') };

function words() {
  const svg = readFileSync(outputs.plot, 'utf8');
  expect(svg.replace(/base64,[^"]*/g, '')).not.toMatch(/NaN|undefined/);
  return svg.match(/<desc>(.*)<\/desc>/)[1];
}

const RUNS = [
  [{ with: 'size', categories: 'carrier' }, /position \(geo weight 0\.5\) and 2 columns.*no borders.*carrier AA/],
  [{ with: 'size', by: 'half' }, /no borders.*Profile/],
  [{ columns: 'size', categories: 'carrier' }, /Rows in each.*carrier UA/],
  [{ columns: 'size,delay,lat', categories: 'carrier' }, /Component 1.*carrier UA/],
  [{ columns: 'none', categories: 'carrier', by: 'half' }, /carrier AA 100%/],
  [{ columns: 'size,delay', distance: 'cosine' }, /cosine distance/],
  [
    { fixed, sites, maxRadius: 1500, minimize: 'distance' },
    /100% within 1,500 km.*Old depot.*Squares.*diamonds.*Circles/,
  ],
  [{ balance: true, load: 'size' }, /equal loads.*load \d+ · mean/],
  [{ k: undefined, maxRadius: 400, by: 'half' }, /Circles have a radius of 400 km/],
];

test.each(RUNS)('the picture of %j', async (options, expected) => {
  await kmeans(input, { k: 3, ...options, plot: outputs.plot });
  expect(words()).toMatch(expected);
});

test('a sweep charts the mean distance', async () => {
  await sweep(input, { k: '2..4', minimize: 'distance', plot: outputs.plot });
  expect(words()).toMatch(/Cost \(km\).*Mean distance \(km\)/);
});

test.each([{ with: 'size' }, { columns: 'none', categories: 'carrier' }])(
  'models of %j are compared',
  async (options) => {
    const [a, b] = [await kmeans(input, { k: 2, ...options }), await kmeans(input, { k: 3, ...options })];
    await compare(a, b, { input, plot: outputs.plot });
    expect(words()).toMatch(/2 pairs of centres.* apart/);
  },
);

describeWithBrowser('the page', () => {
  const open = useBrowser();

  test.each([
    [RUNS[0][0], /Centre size carrier Rows/],
    [RUNS[4][0], /Id carrier Rows/],
    [{ ...RUNS[6][0], load: 'size', summarize: 'max(delay)' }, /Load Mean distance Radius Cost \(km\) max\(delay\)/],
  ])('lists and isolates the clusters of %j', async (options, headings) => {
    await kmeans(input, { k: 3, ...options, report: outputs.report });
    const page = await open(outputs.report);
    expect((await page.locator('th').allTextContents()).join(' ')).toMatch(headings);
    expect(await column(page, 1)).toEqual(['0', '1', '2']);
    await page.locator('tbody tr').first().click();
    expect(await page.locator('tr.chosen').count()).toBe(1);
  });
});
