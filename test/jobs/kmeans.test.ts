import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { DataError, InterruptedError, kmeans, UsageError } from '../../src/index.js';
import { blobs, CITIES, csv, positions } from '../support/blobs.js';
import { scratch } from '../support/scratch.js';

const { path, write } = scratch();
const rows = blobs(CITIES, 100, 0.5);
const points = write('points.csv', csv('lat,lon', rows));
const table = write(
  'table.csv',
  csv(
    'size,b,flat',
    blobs(
      [
        [0, 0],
        [10, 0],
        [0, 5000],
      ],
      100,
      1,
    ).map((row) => [...row, 7]),
  ),
);
const centersOf = ({ clusters }) => clusters.map(({ center }) => center);

describe('the library', () => {
  test('a path and arrays give the same clusters, and nothing is printed', async () => {
    const spies = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, 'write'));
    const [fromPath, fromArrays] = await Promise.all([kmeans(points, { k: 3 }), kmeans(positions(rows), { k: 3 })]);
    expect(spies.flatMap((spy) => spy.mock.calls)).toEqual([]);
    expect(fromArrays.clusters).toEqual(fromPath.clusters);
  });

  test('labels: true gives each data row its cluster, or -1', async () => {
    const input = { lat: [10, 50, Number.NaN, 10.1, 10.2], lon: [10, 50, 0, 10, 10] };
    const { labels } = await kmeans(input, { k: 2, labels: true, model: path('m.json') });
    expect(labels).toEqual(Int32Array.of(0, 1, -1, 0, 0));
    expect(JSON.parse(readFileSync(path('m.json'), 'utf8'))).not.toHaveProperty('labels');
  });

  test('progress and warnings reach their callbacks', async () => {
    const [onProgress, onMessage] = [vi.fn(), vi.fn()];
    await kmeans(table, { k: 3, columns: ['size', 'b'], onProgress, onMessage });
    expect(onProgress).toHaveBeenCalledWith(expect.objectContaining({ phase: 'fit' }));
    expect(onMessage).toHaveBeenCalledWith({ level: 'warning', text: expect.stringMatching(/--scale/) });
  });

  test('a signal stops the run, before it starts or in its course', async () => {
    await expect(kmeans(points, { k: 3, signal: AbortSignal.abort() })).rejects.toThrow(InterruptedError);
    const stop = new AbortController();
    const options = { k: 3, signal: stop.signal, onProgress: ({ phase }) => phase === 'search' && stop.abort() };
    await expect(kmeans(points, options)).rejects.toThrow(InterruptedError);
  });

  test('errors are typed, and always rejections', async () => {
    await expect(kmeans(points, { k: 3, maxiter: 5 })).rejects.toThrow(/Did you mean maxIter\?/);
    await expect(kmeans(42, { k: 3 })).rejects.toThrow(UsageError);
    await expect(kmeans(points, { k: 301 })).rejects.toThrow(DataError);
  });
});

test('a profile names the columns that set a cluster apart, in standard deviations whatever the scaling', async () => {
  for (const scale of ['standard', 'minmax']) {
    const { clusters } = await kmeans(table, { k: 3, columns: 'size,b,flat', scale });
    const { center, profile } = clusters.find((cluster) => cluster.center[1] > 100);
    expect(center[1]).toBeCloseTo(5000, 0);
    expect(profile.map(({ column }) => column)).toEqual(['b', 'size']);
    expect(profile[0].deviations).toBeCloseTo(Math.SQRT2, 2);
  }
});

describe('--init FILE', () => {
  test("a CSV implies k, is read by column name, and keeps its rows' order", async () => {
    const init = write('start.csv', 'name,Longitude,LAT\nTokyo,140,35\nParis,2,48\n');
    expect(centersOf(await kmeans(points, { init, maxIter: 0 }))).toEqual([
      [35, 140],
      [48, 2],
    ]);
  });

  test('saved centres start the fit that wrote them, even if a column is called size', async () => {
    const options = { columns: 'size,b', scale: 'standard', tol: 0 };
    const first = await kmeans(table, { ...options, k: 3, centers: path('centers.csv') });
    expect(centersOf(await kmeans(table, { ...options, init: path('centers.csv'), maxIter: 0 }))).toEqual(
      centersOf(first),
    );
  });

  test('a model gives its columns and kind of scaling, unless flags name columns', async () => {
    const init = await kmeans(table, { k: 3, columns: 'size,b', scale: 'standard' });
    expect(await kmeans(table, { init })).toMatchObject({ columns: ['size', 'b'], scaling: init.scaling });
    const swapped = await kmeans(table, { init, columns: 'b,size', maxIter: 0 });
    expect(centersOf(swapped)).toEqual(centersOf(init).map((center) => center.toReversed()));
    await expect(kmeans(table, { init, columns: 'size,flat' })).rejects.toThrow(/the columns size, b, but this run/);
  });

  test.each([
    ['lat,lon\n1,2\n3,x\n', /line 3: "lon" holds no usable number/],
    ['lat,lon\n100,2\n', /line 2: 100,2 is no latitude and longitude/],
    ['a,b\n1,2\n', /no column "lat".*header lat,lon/],
    ['{"format": 1', /not a usable model/],
  ])('%j is refused', async (content, message) => {
    await expect(kmeans(points, { init: write('bad.csv', content) })).rejects.toThrow(message);
  });
});

describe('--subclusters', () => {
  test('each cluster is split as a fit of its own rows would split it', async () => {
    const { clusters, labels, subclusterLabels } = await kmeans(points, { k: 3, subclusters: 4, labels: true });
    for (const { id, subclusters } of clusters) {
      const alone = await kmeans(positions(rows.filter((_, row) => labels[row] === id)), { k: 4, labels: true });
      expect(subclusters).toEqual(alone.clusters);
      expect(subclusterLabels.filter((_, row) => labels[row] === id)).toEqual(alone.labels);
    }
  });

  test('a cluster with too few distinct points gets fewer', async () => {
    const input = { lat: [1, 1, 1, 1, 1, 50, 51, 52, 53], lon: [1, 1, 1, 1, 2, 50, 50, 50, 50] };
    const { clusters } = await kmeans(input, { k: 2, subclusters: 3 });
    expect(clusters.map(({ subclusters }) => subclusters.map(({ size }) => size))).toEqual([
      [4, 1],
      [2, 1, 1],
    ]);
  });
});

test('restarts beside a start file are accepted, and said to have no effect', async () => {
  const rows = { lat: [10, 11, 50, 51], lon: [0, 0, 0, 0] };
  const init = await kmeans(rows, { k: 2 });
  const heard = [];
  const { clusters } = await kmeans(rows, { init, restarts: 3, onMessage: ({ text }) => heard.push(text) });
  expect(clusters.map(({ center }) => center)).toEqual(init.clusters.map(({ center }) => center));
  expect(heard).toContainEqual(expect.stringContaining('--restarts has no effect'));
});

describe('a flag with nothing to act on', () => {
  const rows = { lat: [10, 11, 50, 51], lon: [0, 0, 0, 0] };
  async function idleFlags(input, options) {
    const heard = [];
    await kmeans(input, { k: 2, ...options, onMessage: ({ text }) => heard.push(text) });
    return heard.flatMap((text) => /^(\S+) has no effect/.exec(text)?.[1] ?? []);
  }

  test.each([
    ['--title', { title: 'Hail' }],
    ['--keep', { keep: 'lat', labels: true }],
    ['--raw-text', { rawText: true }],
    ['--sheet', { sheet: 2 }],
    ['--delimiter', { delimiter: ';' }],
    ['--quote', { quote: 'none' }],
    ['--no-header', { header: false }],
    ['--encoding', { encoding: 'latin1' }],
    ['--decimal', { decimal: ',' }],
    ['--date-order', { dateOrder: 'dmy' }],
    ['--point-order', { pointOrder: 'lonlat' }],
  ])('%s says so, and the run goes on', async (flag, options) => {
    expect(await idleFlags(rows, options)).toEqual([flag]);
  });

  test('and the same flags are silent where they act', async () => {
    const input = write('pairs.csv', 'day;place\n01/02/2020;2,5 48,5\n01/02/2020;3,5 49,5\n');
    const reading = { delimiter: ';', quote: 'none', header: true, encoding: 'latin1', decimal: ',', dropZero: true };
    const cells = { point: 'place', pointOrder: 'lonlat', dateOrder: 'dmy', by: 'month(day)' };
    const writing = { labels: `${input}.out.csv`, keep: 'day', rawText: true, plot: `${input}.svg`, title: 'Hail' };
    expect(await idleFlags(input, { ...reading, ...cells, ...writing })).toEqual([]);
  });
});
