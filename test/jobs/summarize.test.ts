import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { convert, kmeans, predict, sweep } from '../../src/index.js';
import { summaryItems } from '../../src/input/expression/summary-items.js';
import { describeClusters } from '../../src/terminal/clusters.js';
import { blobs, CITIES, csv } from '../support/blobs.js';
import { seededRandom } from '../support/random.js';
import { scratch } from '../support/scratch.js';
import { describeWithWasm } from '../support/wasm.js';

const { path, write } = scratch();
const random = seededRandom(5);

/** Shewchuk's partial sums, rounded once by adding from the smallest. */
function exactSum(values) {
  let partials = [];
  for (let value of values) {
    const kept = [];
    for (const partial of partials) {
      const [large, small] = Math.abs(value) > Math.abs(partial) ? [value, partial] : [partial, value];
      value = large + small;
      if (small !== value - large) kept.push(small - (value - large));
    }
    partials = [...kept, value];
  }
  return partials.reduce((sum, partial) => sum + partial, 0);
}

// Positions everywhere, so that many blocks lie on a border. Amounts span 30 powers of ten and have gaps.
const ROWS = Array.from({ length: 40_000 }, (_, row) => [
  row % 997 === 0 ? '' : 170 * random() - 85,
  360 * random() - 180,
  row % 11 === 0 ? '' : (random() - 0.5) * 10 ** Math.floor(30 * random() - 10),
  Math.floor(9 * random()),
  2000 + (row % 3),
]);
const input = write('rows.csv', csv('lat,lon,amount,units,year', ROWS));
const summarize = 'count, count(amount), sum(amount), min(amount), max(amount), mean(units * 2)';

function expected(isOwn) {
  const rows = ROWS.filter((row, at) => isOwn(at, row));
  const amounts = rows.map((row) => row[2]).filter((amount) => amount !== '');
  return {
    count: rows.length,
    'count(amount)': amounts.length,
    'sum(amount)': exactSum(amounts),
    'min(amount)': Math.min(...amounts),
    'max(amount)': Math.max(...amounts),
    'mean(units * 2)': rows.reduce((sum, row) => sum + 2 * row[3], 0) / rows.length,
  };
}

function expectSummaries({ clusters, labels }) {
  expect(clusters.map(({ summary }) => summary)).toEqual(clusters.map(({ id }) => expected((at) => labels[at] === id)));
}

const quick = { k: 7, init: 'random', maxIter: 3, summarize, labels: true };

describe('a summary is that of the labelled rows, to the last bit', async () => {
  const converted = path('rows.arrow');
  await convert(input, { output: converted });

  test.each([
    ['of text', input, {}],
    ['of a converted file', converted, { threads: 3 }],
    ['with many clusters', converted, { k: 150 }],
    ['with a filter, and weights that it ignores', converted, { where: 'units > 2', weight: 'units' }],
    ['in plain degrees', converted, { distance: 'euclidean' }],
    ['of a sample', input, { sample: 5000 }],
    ['of columns', converted, { columns: 'lon,lat', scale: 'standard' }],
    ['of a position with a column', converted, { with: 'year' }],
  ])('%s', async (_, file, options) => expectSummaries(await kmeans(file, { ...quick, ...options })));

  test('of rows that outgrow memory', async () => {
    vi.stubEnv('GEOCLUSTER_MEMORY_MB', '0.5');
    expectSummaries(await kmeans(input, { ...quick, weight: 'units' }).finally(() => vi.unstubAllEnvs()));
  });

  test('of each group and subcluster', async () => {
    const { groups, labels, subclusterLabels } = await kmeans(converted, {
      ...quick,
      k: 2,
      by: 'year',
      subclusters: 2,
    });
    for (const { key, clusters } of groups) {
      for (const { id, summary, subclusters } of clusters) {
        const isOwn = (at, row) => labels[at] === id && `${row[4]}` === key;
        expect(summary).toEqual(expected(isOwn));
        expect(subclusters[1].summary).toEqual(expected((at, row) => isOwn(at, row) && subclusterLabels[at] === 1));
      }
    }
  });

  describeWithWasm('WASM', () => {
    test('gives the same', async () => expectSummaries(await kmeans(converted, { ...quick, backend: 'wasm' })));
  });
});

async function summaryOf(values, list, options = {}) {
  const file = write(
    'values.csv',
    csv(
      'lat,lon,v',
      values.map((value) => [1, 1, value]),
    ),
  );
  return (await kmeans(file, { k: 1, summarize: list, ...options })).clusters[0].summary;
}

test.each([
  [[1e100, 1, -1e100], 1],
  [[1.7e308, 1.7e308, -1.7e308, 5e-324, -1.7e308], 5e-324],
  [[2 ** 53, 1, 2 ** -200], 2 ** 53 + 2],
  [[2 ** 53, 1], 2 ** 53],
  [Array(10).fill(0.1), 1],
])('the sum of %j is %d, alone and among a block of zeros', async (values, sum) => {
  expect(await summaryOf(values, 'sum(v)')).toEqual({ 'sum(v)': sum });
  expect(await summaryOf([...values, ...Array(200).fill(0)], 'sum(v)')).toEqual({ 'sum(v)': sum });
});

test('arithmetic gives what it gives in a filter, and a division by zero is missing', async () => {
  const list = 'sum(1 / v), count(1 / v), sum(0.1 - v * (2 + 3)), max(-v ^ 2 + abs(v)), min(7.5)';
  expect(Object.values(await summaryOf([3, 0, -4], list))).toEqual([
    1 / 3 - 1 / 4,
    2,
    exactSum([0.1 - 15, 0.1, 0.1 + 20]),
    0,
    7.5,
  ]);
});

test('a mean is exact where the sum is too large to hold, and that sum is an error', async () => {
  expect(await summaryOf([1.7e308, 1.7e308], 'mean(v)')).toEqual({ 'mean(v)': 1.7e308 });
  await expect(summaryOf([1.7e308, 1.7e308], 'sum(v)')).rejects.toThrow(/sum\(v\) is too large/);
});

test('with no values a sum is 0 and the others are null', async () => {
  const summary = await summaryOf(['', 'NA'], ['sum(v)', 'mean(v), min(v)']);
  expect(summary).toEqual({ 'sum(v)': 0, 'mean(v)': null, 'min(v)': null });
});

test('text is counted, conditions give shares, and times stay times', async () => {
  expect(await summaryOf(['a', '', 'b', 'a'], "count(v), mean(v = 'a')")).toEqual({
    'count(v)': 3,
    "mean(v = 'a')": 0.5,
  });
  const { 'MAX(v)': latest } = await summaryOf(['2016-01-05', '2016-03-01', ''], 'MAX(v)');
  expect(latest).toMatch(/^2016-03-01/);
});

test('a column that one of several files leaves empty adds nothing', async () => {
  const files = [write('full.csv', 'lat,lon,v,day\n1,1,5,2016-01-05\n'), write('gaps.csv', 'lat,lon,v,day\n1,1,,\n')];
  const { clusters } = await kmeans(files, { k: 1, summarize: 'count, count(v), sum(v), min(day)' });
  expect(Object.values(clusters[0].summary)).toEqual([2, 1, 5, expect.stringMatching(/^2016-01-05/)]);
});

test('a cell that is no number is skipped with a warning, and its row stays', async () => {
  const messages = [];
  const values = [...Array(300).fill(2), 'lots'];
  const summary = await summaryOf(values, 'count, sum(v)', { onMessage: ({ text }) => messages.push(text) });
  expect(summary).toEqual({ count: 301, 'sum(v)': 600 });
  expect(messages.join()).toMatch(/skips 1 cell of "v" .* "lots"/);
});

test.each([
  ['sum(w)', /no column "w", which --summarize asks for/],
  ['avg(v)', /no statistic "avg". Did you mean "mean"/],
  ['sum(lat) / sum(lon)', /is not one statistic/],
  ['sum(lat', /brackets/],
  ['sum()', /sum needs a column/],
  [' , ', /the list is empty/],
  ['mean(v)', /"v" holds text, such as "red"/],
])('%s is refused', async (list, message) => {
  await expect(summaryOf(['red', 'green'], list)).rejects.toThrow(message);
});

test('commas in brackets and quotes do not end an item', () => {
  const texts = ['max(min(a, b))', "sum(c in ('x)', 'y,'))", 'mean(`d, e`)', 'count(*)'];
  expect(summaryItems(texts.join(' ,')).map(({ text }) => text)).toEqual(texts);
});

test('a damaged list is read or refused, and never fails in another way', () => {
  const whole = "count, sum(a * (b + 1)), mean(`c d` = 'e,f')";
  for (let trial = 0; trial < 2000; trial++) {
    const [at, mark] = [Math.floor(random() * whole.length), '(),\'`" x'[Math.floor(random() * 8)]];
    try {
      expect(summaryItems(whole.slice(0, at) + mark + whole.slice(at + (trial % 3))).length).toBeGreaterThan(0);
    } catch (error) {
      expect(error.message).toMatch(/^--summarize: /);
    }
  }
});

test('every run of a sweep, predict, the table and the centres file have it', async () => {
  const file = write(
    'cities.csv',
    csv(
      'lat,lon,pills',
      blobs(CITIES, 10, 1).map((row) => [...row, 1000]),
    ),
  );
  const swept = await sweep(file, { k: '1..3', summarize: 'sum(pills)' });
  const totals = swept.runs.map(({ clusters }) => exactSum(clusters.map(({ summary }) => summary['sum(pills)'])));
  expect(totals).toEqual([30_000, 30_000, 30_000]);
  expect((await predict(swept, file)).clusters[0].summary).toBeUndefined();
  const centers = path('centers.csv');
  const predicted = await predict(swept.runs[2], file, { summarize: 'sum(max(pills, 0))', centers });
  expect(describeClusters(predicted)).toMatch(/ sum\(max\(pills, 0\)\) .*\n0 .* 10,000 /);
  expect(readFileSync(centers, 'utf8')).toMatch(/,place,"sum\(max\(pills, 0\)\)"\n0,.*,10000\n/);
});
