import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { kmeans, predict, sweep } from '../../src/index.js';
import { packagePath } from '../../src/package-path.js';
import { geoclusterJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { clumps, csvOf, expectSound, labelsIn, total } from './support.js';

const { path, write } = scratch();
const rows = clumps(200, 3);
const input = write('rows.csv', csvOf(rows));

test('the command line takes every flag', () => {
  const fixed = write(
    'fixed.geojson',
    '{"type":"Feature","properties":{"name":"Hub"},"geometry":{"type":"Point","coordinates":[-100,40]}}',
  );
  const flags = `-k 4 --minimize distance --sites rows --load l --balance --capacity 90 --min-load 9 --max-radius 400km --cover 90%`;
  const result = geoclusterJson(['kmeans', input, ...flags.split(' '), '--fixed', fixed, '--labels', path('all.csv')]);
  expect(result).toMatchObject({
    format: 2,
    load: 'l',
    limits: { balance: true, capacity: 90, minLoad: 9, maxRadius: 400, cover: 0.9 },
  });
  expect(result.clusters[0].site).toEqual({ row: 1, name: 'Hub' });
  const options = { ...result.limits, k: 4, minimize: 'distance', sites: 'rows', load: 'l' };
  expectSound(rows, options, result, labelsIn(path('all.csv')));
});

test('a row with no usable load is rejected, and a chosen row is named by its place in the input', async () => {
  const named = write('named.csv', 'name,lat,lon,l\nA,1,1,-1\nB,1,2,\nC,1,3,1\nD,1,4,1\nE,1,5,1\nF,9,9,1\n');
  const result = await kmeans(named, { k: 1, load: 'l', sites: 'rows', where: 'lat < 5' });
  expect(result.rows).toEqual({ read: 6, used: 3, filtered: 1, rejected: 2 });
  expect(result.clusters).toMatchObject([{ center: [1, 4], load: 3, site: { row: 4, name: 'D' } }]);
});

test.each(['squares', 'distance'])(
  'predict follows the borders of a balanced fit, and says what it does not enforce (%s)',
  async (minimize) => {
    const fit = await kmeans(input, { k: 5, balance: true, minimize, labels: true, model: path('model.json') });
    const messages = [];
    const predicted = await predict(path('model.json'), input, {
      labels: true,
      onMessage: ({ text }) => messages.push(text),
    });
    expect(predicted.labels).toEqual(fit.labels);
    expect(predicted.cost / fit.cost).toBeCloseTo(1, 12);
    expect(predicted.clusters.map(({ load }) => load)).toEqual([40, 40, 40, 40, 40]);
    expect(messages.join()).toMatch(/not enforced on new rows/);
  },
);

test('a stored model with borders gives the labels that it always gave', async () => {
  const stored = packagePath('test', 'fixtures', 'model-2-borders.json');
  const line = write('line.csv', 'x,y\n0,0\n2.9,0\n3.1,0\n10,0\n-9,0\n4.5,7\n0,-7.9\n4,5\n');
  const { labels, covered } = await predict(stored, line, { labels: true });
  expect([...labels]).toEqual([0, 0, 1, 1, 0, 1, 0, 0]);
  expect(covered).toBe(5 / 8);
  const model = JSON.parse(readFileSync(stored, 'utf8'));
  model.clusters[1].border.power = 3;
  await expect(predict(model, line)).rejects.toThrow(/cluster 1 has no "border"/);
});

test('a plan without limits on load stays at the first format, and predict measures it alike', async () => {
  const fit = await kmeans(input, { minimize: 'distance', maxRadius: 200, cover: '90%' });
  expect(await predict(fit, input)).toMatchObject({
    format: 1,
    cost: fit.cost,
    covered: fit.covered,
    clusters: fit.clusters,
  });
});

test('sweep gives a falling cost, leaves out each k that cannot meet the limits, and labels the suggested one', async () => {
  const options = { k: '2..5', minimize: 'distance', capacity: 70 };
  const messages = [];
  const { runs, suggested } = await sweep(input, {
    ...options,
    labels: path('sweep.csv'),
    onMessage: ({ text }) => messages.push(text),
  });
  expect(runs.map(({ k }) => k)).toEqual([3, 4, 5]);
  expect(runs.map(({ cost }) => cost)).toEqual(runs.map(({ cost }) => cost).sort((a, b) => b - a));
  expect(messages.join()).toMatch(/Left out k = 2.*--capacity 70 cannot be met/);
  expectSound(rows, { ...options, k: suggested }, runs[suggested - 3], labelsIn(path('sweep.csv')));
});

test('each group of a series meets the limits by its own loads, with its own k', async () => {
  const options = { capacity: 20, load: 'l' };
  const { groups, format } = await kmeans(input, {
    ...options,
    by: 'w',
    where: 'w < 3 and (w > 0 or l < 1)',
    labels: path('by.csv'),
  });
  const labels = labelsIn(path('by.csv'));
  for (const group of groups)
    expectSound(
      rows,
      options,
      group,
      labels.filter(({ row }) => String(rows[row - 1].w) === group.key),
    );
  expect(groups.map(({ k }) => k)).toEqual(
    groups.map(({ clusters }) => Math.ceil(total(clusters.map(({ load }) => load)) / 20)),
  );
  expect([format, groups[1].clusters[0].moved]).toEqual([2, expect.any(Number)]);
  await expect(kmeans(input, { k: 2, capacity: 5, by: 'w' })).rejects.toThrow(/In group 0: --capacity 5 cannot be met/);
});

test('subclusters and summaries follow the rows of a heap that was divided', async () => {
  const heap = write('heap.csv', `lat,lon\n${'1,1\n'.repeat(9)}5,5\n5,6\n6,6\n`);
  const { clusters } = await kmeans(heap, { k: 2, balance: true, subclusters: 2, summarize: 'count(lat)' });
  expect(
    clusters.map(({ subclusters, summary }) => [total(subclusters.map(({ size }) => size)), summary['count(lat)']]),
  ).toEqual([
    [6, 6],
    [6, 6],
  ]);
});

test('--init and --max-iter keep their meaning', async () => {
  const init = write('init.csv', 'lat,lon\n39,-101\n41,-99\n');
  const held = await kmeans(input, { init, balance: true, maxIter: 0 });
  expect(held.clusters).toMatchObject([
    { center: [39, -101], size: 100 },
    { center: [41, -99], size: 100 },
  ]);
  expect((await kmeans(input, { init, balance: true })).cost).toBeLessThan(held.cost);
});

test.each([
  { distance: 'chord' },
  { distance: 'euclidean' },
  { with: 'l' },
  { categories: 'w' },
  { columns: 'lat,lon,l', distance: 'cosine' },
])('balanced sites work with %o', async (options) => {
  const { clusters, labels } = await kmeans(input, { k: 2, balance: true, sites: 'rows', labels: true, ...options });
  expect([clusters[0].size, total([...labels])]).toEqual([100, 100]);
});
